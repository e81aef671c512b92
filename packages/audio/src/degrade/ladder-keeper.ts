import { BLOCK_FRAMES } from '../graph/block.ts';
import type { EngineStatus } from '../stage/orders.ts';
import { timeResampler } from './assessor.ts';
import type { Ladder, Rung } from './governor.ts';
import { ladderThrough } from './ladder.ts';
import { DEFAULT_DEGRADED_QUALITY, Model } from './model.ts';
import { costGraphOf } from './wiring-graph.ts';

/** The median of so many statuses is a node's cost, since any one may have been held up. */
const SAMPLES = 7;
/** Below this load, a ladder is made again only when the graph changes. */
const WATCHFUL_LOAD = 0.3;
/** Above this one, an audio thread that has no rung to step to does not wait for a rest to end. */
const URGENT_LOAD = 0.8;
const STATUSES_BETWEEN = 5;
/** Costs must have moved by this share. Planning slows a callback that shares its core, so a steady graph is left in peace. */
const DRIFT = 0.15;
/** A share of real time. Less is not worth hearing. */
const LEAST_SAVING = 0.01;
/** It rests this many times as long as it has worked, since its thread has other things to do. */
const REST = 10;

type Node = EngineStatus['nodes'][number];
const keyOf = ({ output, id }: Pick<Node, 'output' | 'id'>) => JSON.stringify([output, id]);

/** Keeps a ladder ready for the audio thread, from the costs that that thread measures. It runs on another. */
export class LadderKeeper {
  private costs = new Map<string, number[]>();
  private resamplerCost = -1;
  private planned = '';
  private plannedCost = 0;
  private sincePlan = 0;
  private restsUntil = -Infinity;

  /** `now` gives milliseconds. */
  constructor(
    private readonly rate: number,
    private readonly now: () => number,
  ) {}

  /** Call with each status. Returns a ladder when there is a new one. */
  update({ nodes, load, overload }: EngineStatus): Ladder | undefined {
    if (!overload) return undefined;
    // The first status comes before the music does.
    if (this.resamplerCost < 0)
      this.resamplerCost = timeResampler(overload.resampler, this.now) / ((1e6 * BLOCK_FRAMES) / this.rate);
    const running = nodes.filter(({ state }) => state === 'running' || state === 'muted');
    const kindOf = (node: Node) => `${keyOf(node)} ${node.node}`;
    this.costs = new Map(
      running.map((node) => {
        const earlier = this.costs.get(kindOf(node)) ?? [];
        return [
          kindOf(node),
          [...earlier.slice(1 - SAMPLES), ...(node.timed ? [node.cost / node.rate] : [])],
        ];
      }),
    );
    const shape = JSON.stringify([
      overload.steps,
      running.map((node) => [kindOf(node), node.inputs, node.outputs, node.degradable]),
    ]);
    const due = ++this.sincePlan >= STATUSES_BETWEEN && (load > WATCHFUL_LOAD || overload.degraded > 0);
    const start = this.now();
    const urgent = load > URGENT_LOAD && overload.reserve === 0 && shape !== this.planned;
    if (!urgent && ((shape === this.planned && !due) || start < this.restsUntil)) return undefined;

    const priced = running.map((node) => {
      const samples = (this.costs.get(kindOf(node)) ?? []).toSorted((a, b) => a - b);
      return { ...node, cost: (samples[(samples.length - 1) >> 1] ?? 0) * (node.degradable ? 1 : node.rate) };
    });
    const total = priced.reduce((sum, { cost }) => sum + cost, 0);
    if (shape === this.planned && Math.abs(total - this.plannedCost) <= DRIFT * this.plannedCost)
      return undefined;
    this.plannedCost = total;
    const ladder = this.plan(priced);
    // The first costs of a node are those of cold code, so its ladder is soon made again.
    const settled = [...this.costs.values()].every(({ length }) => length >= 3);
    [this.planned, this.sincePlan] = [settled ? shape : '', 0];
    this.restsUntil = this.now() + REST * (this.now() - start);
    return { ...ladder, steps: overload.steps };
  }

  /** The graphs of all outputs share the callback, so they are one graph here. */
  private plan(nodes: readonly Node[]): Omit<Ladder, 'steps'> {
    const parts = [...new Set(nodes.map(({ output }) => output))].map((output) => {
      const graph = costGraphOf(nodes.filter((node) => node.output === output));
      const name = (id: string) => keyOf({ output, id });
      return {
        nodes: graph.nodes.map((node) => ({ ...node, id: name(node.id) })),
        edges: graph.edges.map(([from, to]): [string, string] => [name(from), name(to)]),
      };
    });
    const model = new Model({
      resamplerCost: this.resamplerCost,
      degradedQuality: DEFAULT_DEGRADED_QUALITY,
      nodes: parts.flatMap((part) => part.nodes),
      edges: parts.flatMap((part) => part.edges),
    });
    const degraded = new Set(nodes.filter(({ degradable, rate }) => degradable && rate < 1).map(keyOf));
    const present = model.rates(model.free.filter((node) => degraded.has(model.nodes[node]?.id ?? '')));
    const { rungs, at } = ladderThrough(model, present, LEAST_SAVING);
    const rungOf = (version: (typeof rungs)[number]): Rung => ({
      cost: version.cost,
      quality: version.quality,
      degraded: model.degraded(version).map((key) => JSON.parse(key)),
    });
    return { rungs: rungs.map(rungOf), at };
  }
}
