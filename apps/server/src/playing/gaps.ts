import { type Effect, isServed, Queue, quote, type Serves } from '@attacca/core';
import type { StageReport } from '@attacca/protocol';

/** The latest actions are kept, to count what a stage has missed. */
const MOST_KEPT = 20_000;
const MOST_NAMED = 5;
const MOST_DEPARTURES = 256;

interface Played {
  time: number;
  /** The commit line at which the stages first heard of it. */
  toldAt: number;
  effect: Effect;
}

/** When a stage was last known to play: on the shared clock, and in the take's time. */
export interface Departure {
  time: number;
  takeTime: number;
}

/** A stage that is started again is known by its name and its devices. */
export const identityOf = ({ name, outputs }: StageReport) =>
  JSON.stringify([name, outputs.map((output) => [output.name, output.device])]);

const isHeard = (effect: Effect) =>
  effect.kind === 'audio'
    ? effect.command.op === 'sound'
    : effect.kind !== 'note-off' && effect.kind !== 'release';

const actions = (count: number) => `${count} action${count === 1 ? '' : 's'}`;

/** Works out what stages have missed while they were away. */
export class Gaps {
  private readonly played = new Queue<Played>();
  private forgottenUpTo = -Infinity;
  private readonly departures = new Map<string, Departure>();

  committed(effect: Effect, time: number, toldAt: number): void {
    if (!isHeard(effect)) return;
    this.played.push({ time, toldAt, effect });
    if (this.played.size > MOST_KEPT) this.forgottenUpTo = this.played.shift()?.time ?? time;
  }

  left(report: StageReport, departure: Departure): void {
    const [oldest = ''] = this.departures.keys();
    if (this.departures.size >= MOST_DEPARTURES) this.departures.delete(oldest);
    this.departures.set(identityOf(report), departure);
  }

  /** When this stage left the running take, if it did. */
  returned(report: StageReport): Departure | undefined {
    const departure = this.departures.get(identityOf(report));
    this.departures.delete(identityOf(report));
    return departure;
  }

  takeEnded(): void {
    this.departures.clear();
    while (this.played.shift());
  }

  /** What to tell of a stage that knew all up to `line` and played until `until`. Undefined if it has missed nothing. */
  loss(
    name: string,
    serves: Serves,
    { line, until }: { line: number; until: number },
    now: number,
  ): string | undefined {
    if (until >= now) return undefined;
    const lost = this.played
      .all()
      .filter(
        ({ time, toldAt, effect }) =>
          time < now && (time > until || toldAt > line) && isServed(effect, serves),
      );
    if (lost.length === 0) return undefined;
    const outputs = [
      ...new Set(lost.flatMap(({ effect }) => ('output' in effect ? quote(effect.output) : []))),
    ];
    const named =
      outputs.slice(0, MOST_NAMED).join(', ') + (outputs.length > MOST_NAMED ? ' and others' : '');
    const count = `${this.forgottenUpTo > until ? 'at least ' : ''}${actions(lost.length)}`;
    return `the stage ${quote(name)} was silent for ${(now - until).toFixed(1)} s and missed ${count} on ${named}; levels have been put right`;
  }
}

export const droppedMessage = (name: string, count: number): string =>
  `${actions(count)} reached the stage ${quote(name)} too late to be played; levels have been put right`;
