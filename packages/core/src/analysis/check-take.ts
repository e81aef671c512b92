import { Engine } from '../engine/engine.ts';
import { retrace } from '../take/replay.ts';
import type { Take } from '../take/take.ts';
import type { Analysis, Constraint } from './analyze.ts';
import { rounded } from './model.ts';

export interface TakeCheck {
  /** Each event that was followed by the next: its length in beats at the tempo inferred then, against its band. */
  events: {
    index: number;
    label: string | number;
    length: number;
    inside: boolean;
    audibleInside: boolean;
  }[];
  /** With `beats`, what was played between their two events. */
  broken: (Constraint & { beats: number })[];
}

/** The events of a take in turn, each with the beats that had gone by. */
export function playedEvents(take: Take): { index: number; pulse: number }[] {
  const played: { index: number; pulse: number }[] = [];
  const engine: Engine = new Engine({
    send() {},
    problem() {},
    event({ index }, time) {
      const late = ((engine.now.value - time.value) * engine.timeMap.bpmAt(engine.position)) / 60;
      played.push({ index, pulse: engine.performance.time.pulse.value - late });
    },
  });
  for (const _step of retrace(engine, take));
  return played;
}

const isWithin = (beats: number, { min, max }: Pick<Constraint, 'min' | 'max'>) =>
  beats >= min - 1e-6 && beats <= (max ?? Infinity) + 1e-6;

/** Where a passage was played more than once, the last time counts. */
export function checkTake({ events, constraints }: Analysis, take: Take): TakeCheck {
  const dates = new Map<number, { pulse: number; run: number }>();
  let [run, latest] = [0, -1];
  for (const { index, pulse } of playedEvents(take)) {
    if (index <= latest) run++;
    dates.set(index, { pulse, run });
    latest = index;
  }
  const between = (from: number, to: number) => {
    const [a, b] = [dates.get(from), dates.get(to)];
    return a && b && a.run === b.run ? rounded(b.pulse - a.pulse) : undefined;
  };
  return {
    events: events.flatMap((event, index) => {
      const length = between(index, index + 1);
      return length === undefined
        ? []
        : {
            index,
            label: event.label,
            length,
            inside: isWithin(length, event),
            audibleInside: isWithin(length, event.audible),
          };
    }),
    broken: constraints.flatMap((constraint) => {
      const beats = between(constraint.fromIndex, constraint.toIndex);
      return beats === undefined || isWithin(beats, constraint) ? [] : { ...constraint, beats };
    }),
  };
}
