import { delayWhenMissed } from '../../time/missed.ts';
import { type Beats, Ratio } from '../../time/ratio.ts';
import { beatLength } from '../../time/tempo-map.ts';
import type { Body, Duration, Statement } from '../syntax/tree.ts';
import type { RunningScript, SectionStart } from './running-script.ts';
import { Sequence } from './sequence.ts';

const NONE: Beats = Ratio.of(0);

/**
 * Launches the section of an event at `date`, which a later event has shown to be missed. A loose block starts
 * now, or is dropped if it is local. A tight one keeps its written dates, and a bare action what is left of its delay.
 */
export function launchMissed(
  script: RunningScript,
  body: Body,
  { date, ...start }: SectionStart & { date: Beats },
): void {
  const { times } = script.runtime;
  const section = script.section({ ...body, statements: [] }, start);
  const inBeats = (delay: Duration): Beats => {
    const span = section.span(delay);
    return span.unit === 'beats' ? span.length : span.length.over(beatLength(script.node.bpm ?? times.bpm()));
  };
  let offset = NONE;
  for (const statement of body.statements) {
    const { delay, attributes, at } = statement;
    if (delay)
      offset = (delay.absolute ? NONE : offset).plus(section.attempt(at, () => inBeats(delay)) ?? NONE);
    const tight =
      attributes.sync === undefined
        ? section.tight
        : attributes.sync === 'tight' && script.node.bpm === undefined;
    if (!tight && attributes.scope === 'local') continue;
    const wait = tight
      ? offset
      : (delayWhenMissed('ending' in statement, offset, times.position.minus(date)) as Beats);
    section.attempt(at, () => {
      const alone = new Sequence(delayed(statement, wait), section);
      Object.assign(alone, { tight, topLevel: true, date: tight ? date : undefined }).start(true);
    });
  }
  section.end();
}

function delayed(statement: Statement, length: Beats): Body {
  const { at, end } = statement;
  const delay: Duration = {
    amount: { kind: 'constant', at, value: length.value },
    unit: 'beats',
    fixed: { unit: 'beats', length },
  };
  return { at, end, locals: [], statements: [{ ...statement, after: undefined, delay }] };
}
