import type { EventSound, Program } from '../language/program.ts';
import type { Body } from '../language/syntax/tree.ts';
import { DEFAULTS } from '../score/items.ts';
import { LIMITS } from '../score/limits.ts';
import { compareNodes, type ScoreNode } from '../score/node.ts';
import type { Problem } from '../score/problem.ts';
import type { Beats } from '../time/ratio.ts';
import { firstIndex } from '../time/search.ts';
import { spanOf } from '../time/span.ts';
import type { TempoMap } from '../time/tempo-map.ts';
import type { Placement } from './placements.ts';

/** Something the musician plays or cues, from an `event` item or a script. */
export interface ScoreEvent extends EventSound {
  /** Its place among the score's events, from 0. People count from 1. */
  index: number;
  beat: Beats;
  duration: Beats;
  /** The written tempo there. */
  bpm: number;
  /** The first of `labels`, by which it is reported. */
  label: string | undefined;
  labels: readonly string[];
  /** False where its timing must not change the inferred tempo. */
  infers: boolean;
  /** The inferred tempo starts again from the written one here. */
  seeds: boolean;
  node: ScoreNode;
  /** The serial of the placement that it belongs to. 0 is the written one. */
  placement: number;
  /** For a script's event: where it stands in the text, and the actions after it. */
  at?: number;
  body?: Body;
}

/** The start of a script, where the actions before its first event run. */
export interface Opening {
  beat: Beats;
  node: ScoreNode;
  placement: number;
}

/** One event or script item, with the dates at which it plays; undefined if they are too many. */
export interface EventSource {
  node: ScoreNode;
  program: Program | undefined;
  starts: Placement[] | undefined;
}

/** The date that lies `length` of a script's own beats after `start`. */
export const dateInScript = (node: ScoreNode, start: Beats, length: Beats, tempo: TempoMap): Beats =>
  tempo.after(start, { unit: 'beats', length }, node.bpm);

const inOrder = (a: Opening, b: Opening) => a.beat.value - b.beat.value || compareNodes(a.node, b.node);

/** The events of a score in order, and the starts of its scripts. */
export class EventList {
  readonly events: ScoreEvent[] = [];
  readonly openings: Opening[] = [];
  readonly problems: Problem[] = [];
  private readonly byLabel = new Map<string, ScoreEvent[]>();

  constructor(sources: Iterable<EventSource>, tempo: TempoMap) {
    for (const { node, program, starts } of sources) {
      if (!starts || this.events.length + starts.length * (program?.events.length ?? 1) > LIMITS.events) {
        const message = `a score may hold ${LIMITS.events} events at most, so a loop around this item needs a "count"`;
        this.problems.push({ severity: 'error', message, item: node.id });
      } else for (const start of starts) this.add(node, program, start, tempo);
    }
    this.openings.sort(inOrder);
    for (const [index, event] of this.events.sort(inOrder).entries()) {
      event.index = index;
      for (const label of event.labels) {
        const same = this.byLabel.get(label);
        if (same) same.push(event);
        else this.byLabel.set(label, [event]);
      }
    }
  }

  /** The index of the first event at or after `beat`. */
  indexFrom(beat: number): number {
    return firstIndex(0, this.events.length, (index) => (this.events[index]?.beat.value ?? 0) >= beat);
  }

  labelled(label: string): readonly ScoreEvent[] {
    return this.byLabel.get(label) ?? [];
  }

  private add(
    node: ScoreNode,
    program: Program | undefined,
    { start, serial: placement }: Placement,
    tempo: TempoMap,
  ): void {
    const { item } = node;
    if (item.type === 'event') {
      const { pitches = [], tied = [], ornament, rest = false, fermata = false, jump = [], label } = item;
      const duration = tempo.after(start, spanOf(item.duration ?? DEFAULTS.duration), node.bpm).minus(start);
      const labels = label === undefined ? [] : [label];
      const sound = { pitches, tied, ornament, rest, fermata, jump };
      this.events.push({
        ...sound,
        index: 0,
        beat: start,
        duration,
        bpm: 0,
        label,
        labels,
        infers: item.infer ?? true,
        seeds: false,
        node,
        placement,
      });
    } else if (program) {
      this.openings.push({ beat: start, node, placement });
      for (const event of program.events) {
        const beat = dateInScript(node, start, event.beat, tempo);
        const duration =
          node.bpm === undefined
            ? event.duration
            : dateInScript(node, beat, event.duration, tempo).minus(beat);
        // Field by field, since spreading costs ten times as much, and a script may have thousands.
        const { pitches, tied, ornament, members, rest, fermata, jump, labels, infers, seeds, at, body } =
          event;
        this.events.push({
          pitches,
          tied,
          ornament,
          members,
          rest,
          fermata,
          jump,
          labels,
          infers,
          seeds,
          at,
          body,
          index: 0,
          beat,
          duration,
          bpm: 0,
          label: event.labels[0],
          node,
          placement,
        });
      }
    }
  }
}

/** The event item on which this one hangs loosely: in follow mode it then plays from that event, at the inferred tempo. */
export function looseAnchor(node: ScoreNode): ScoreNode | undefined {
  let sync: 'loose' | 'tight' | undefined;
  for (let each: ScoreNode | undefined = node.parent; each; each = each.parent) {
    const { item } = each;
    if ('sync' in item) sync ??= item.sync;
    if (item.type === 'event') return sync === 'tight' ? undefined : each;
  }
  return undefined;
}

/** Whether the item is dropped, instead of played at once, when the musician passes it. */
export function isLocal(node: ScoreNode): boolean {
  for (let each: ScoreNode | undefined = node; each; each = each.parent)
    if ('scope' in each.item && each.item.scope) return each.item.scope === 'local';
  return false;
}
