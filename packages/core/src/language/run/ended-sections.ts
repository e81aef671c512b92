import { Ratio } from '../../time/ratio.ts';

/** All that an edit needs of a section that is over. It never changes, so copies of a take share it. */
export class EndedSection {
  constructor(
    readonly placement: number,
    readonly tight: boolean,
    readonly beganAtBeat: Ratio,
    readonly beganAtSecond: Ratio,
  ) {}
}

const NUMBERS_FOR_EACH = 7;

/** The sections of a script that are over, by the number of their body among the program's parts. */
export class EndedSections {
  readonly byPart = new Map<number, EndedSection>();

  /** A long piece has thousands, so a snapshot stores them as one list of numbers. */
  pack(): number[] {
    const numbers: number[] = [];
    for (const [part, { placement, tight, beganAtBeat: beat, beganAtSecond: second }] of this.byPart)
      numbers.push(part, placement, Number(tight), beat.num, beat.den, second.num, second.den);
    return numbers;
  }

  static unpack(numbers: number[]): EndedSections {
    const sections = new EndedSections();
    for (let from = 0; from < numbers.length; from += NUMBERS_FOR_EACH) {
      const at = (index: number) => numbers[from + index] ?? 0;
      sections.byPart.set(
        at(0),
        new EndedSection(at(1), at(2) === 1, Ratio.of(at(3), at(4)), Ratio.of(at(5), at(6))),
      );
    }
    return sections;
  }
}
