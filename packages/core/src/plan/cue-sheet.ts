import { ForkableMap } from '../score/forkable-map.ts';
import { LIMITS } from '../score/limits.ts';
import { compareNodes, type ScoreNode } from '../score/node.ts';
import type { Beats } from '../time/ratio.ts';
import type { TempoMap } from '../time/tempo-map.ts';
import { dateInScript, EventList, type EventSource, type ScoreEvent } from './event-list.ts';
import { startOnly } from './item-steps.ts';
import { type Dating, Occurrences } from './occurrences.ts';
import { unlessTooDense } from './plan.ts';
import { Scripts } from './scripts.ts';

/** Keeps a score's scripts compiled and its events listed. The list is made again only when it is asked for. */
export class CueSheet {
  readonly scripts: Scripts;
  private readonly nodes: ForkableMap<string, ScoreNode>;
  private readonly scriptNodes: Map<string, ScoreNode>;
  private readonly sources: ForkableMap<string, EventSource>;
  private built: EventList | undefined;
  private tempoOfEvents: TempoMap | undefined;

  /** With a `source`, it is a fork of that. */
  constructor(
    private readonly dating: Dating,
    source?: CueSheet,
  ) {
    this.scripts = new Scripts(source?.scripts);
    this.nodes = new ForkableMap(source?.nodes);
    this.scriptNodes = new Map(source?.scriptNodes);
    this.sources = new ForkableMap(source?.sources);
    this.built = source?.list;
  }

  get list(): EventList {
    if (!this.built) {
      const sources = Array.from(this.nodes.values(), (node) => this.sourceOf(node));
      this.built = new EventList(sources, this.dating.tempo);
      this.tempoOfEvents = undefined;
    }
    return this.built;
  }

  /** With the written tempo of each filled in. */
  get events(): readonly ScoreEvent[] {
    const [{ events }, { tempo }] = [this.list, this.dating];
    if (this.tempoOfEvents !== tempo) for (const event of events) event.bpm = tempo.bpmAt(event.beat);
    this.tempoOfEvents = tempo;
    return events;
  }

  index(id: string, node: ScoreNode | undefined): void {
    const item = node?.item;
    this.touch(id);
    this.nodes.delete(id);
    this.scriptNodes.delete(id);
    this.scripts.update(id, item?.type === 'script' ? item : undefined);
    if (!node || node.muted || (item?.type !== 'script' && item?.type !== 'event')) return;
    this.nodes.set(id, node);
    if (item.type === 'script') this.scriptNodes.set(id, node);
    this.built = undefined;
  }

  /** Call when an item's dates may have changed. */
  touch(id: string): void {
    if (!this.nodes.has(id)) return;
    this.sources.delete(id);
    this.built = undefined;
  }

  /** The scripts that are not muted. */
  playableScripts(): ScoreNode[] {
    return [...this.scriptNodes.values()].filter(({ id }) => this.scripts.program(id)).sort(compareNodes);
  }

  /** The first date from `from` on of a script's event with this label; infinite if there is none. */
  labelFrom(label: string, from: number): number {
    let date = Infinity;
    for (const node of this.scriptNodes.values()) {
      const offset = this.scripts.program(node.id)?.labels.get(label)?.beat;
      // As for any label, no loop is ended by one here, so that two loops cannot wait for each other.
      const starts = offset && startsOf(node, { ...this.dating, labelFrom: () => Infinity }, LIMITS.events);
      for (const { start } of starts ?? []) {
        const beat = offset ? dateInScript(node, start, offset, this.dating.tempo).value : Infinity;
        if (beat >= from) date = Math.min(date, beat);
      }
    }
    return date;
  }

  setsTempo(id: string): boolean {
    return this.scriptNodes.has(id) && (this.scripts.program(id)?.tempi.length ?? 0) > 0;
  }

  /** Each `BPM` of each script, at its date. A group's own tempo overrides those of a script inside it. */
  tempi(dating: Dating): { beat: Beats; bpm: number; node: ScoreNode }[] {
    return [...this.scriptNodes.values()].flatMap((node) => {
      const tempi = (node.bpm === undefined && this.scripts.program(node.id)?.tempi) || [];
      const starts = tempi.length === 0 ? [] : startsOf(node, dating, LIMITS.tempoChanges / tempi.length);
      return (starts ?? []).flatMap(({ start }) =>
        tempi.map(({ beat, bpm }) => ({ beat: start.plus(beat), bpm, node })),
      );
    });
  }

  private sourceOf(node: ScoreNode): EventSource {
    let source = this.sources.get(node.id);
    if (!source) {
      source = {
        node,
        program: this.scripts.program(node.id),
        starts: startsOf(node, this.dating, LIMITS.events),
      };
      this.sources.set(node.id, source);
    }
    return source;
  }
}

const startsOf = (node: ScoreNode, dating: Dating, most: number) =>
  unlessTooDense(() => new Occurrences(node, dating, startOnly).placedStarts(most));
