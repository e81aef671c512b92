import {
  type AudioArgument,
  channelOf,
  type Equation,
  inputsOf,
  type NodeSignature,
  parameterAt,
  signatureOf,
  type Wiring,
} from '@attacca/core';
import { type BufferType, STREAM, streamAt, typeName } from '../links/buffer-type.ts';
import type { ResamplerName } from '../links/rate-adapter.ts';
import { makeUnit, nodeRate } from '../nodes/units.ts';
import { Handover } from './handover.ts';
import { type Change, Linker } from './linker.ts';
import type { Port, Source } from './port.ts';
import type { Tail } from './tail.ts';
import { Continuous, ContinuousUnit, Terminal } from './terminals.ts';
import type { Surroundings } from './unit.ts';
import { Vertex } from './vertex.ts';

export interface GraphSurroundings extends Surroundings {
  /** The device's input, a slice at a time. */
  inputs: readonly Float64Array[];
  /** How many outputs the device has. */
  channels: number;
  resampler?: ResamplerName | undefined;
  variable(name: string): Continuous;
}

export interface Rewiring extends Change {
  wiring: Wiring;
  chased: boolean;
  tails: readonly Tail[];
}

/** Makes the vertices that a wiring needs, from its sinks backwards, taking over those of the last that still fit. */
export class Builder {
  readonly linker: Linker;
  readonly handover: Handover;
  private readonly nodes = new Map<Equation, Vertex>();
  private readonly lost = new Map<Equation, boolean>();

  constructor(
    private readonly around: GraphSurroundings,
    private readonly earlier: ReadonlyMap<string, Vertex>,
    private readonly change: Rewiring,
  ) {
    this.linker = new Linker(earlier, change, around.block, around.resampler);
    this.handover = new Handover(change.tails, this.linker, change, around.rate);
  }

  /** A node that has lost an input does not run. A mixer does, while it has any. */
  isLost(equation: Equation): boolean {
    let lost = this.lost.get(equation);
    if (lost === undefined) {
      const gone = inputsOf(equation).filter((link) => {
        const producer = this.change.wiring.producer(link);
        return producer && this.isLost(producer);
      }).length;
      lost = equation.node === 'off' || gone >= (equation.node === 'mix' ? equation.args.length : 1);
      this.lost.set(equation, lost);
    }
    return lost;
  }

  /** The device's outputs, in step with each other. One stays when its link is gone, to fade out. */
  speakers(channels: readonly number[]): Vertex[] {
    const vertices = channels.map((channel) => this.linker.plain(`dac ${channel}`, () => new Terminal(), 1));
    const sources = vertices.map((vertex, at) => {
      const link = `dac${channels[at]}`;
      return this.deliver(this.change.wiring.producer(link) && this.link(link, STREAM), STREAM, vertex);
    });
    for (const [at, source] of this.linker.align(sources).entries())
      this.linker.feed(vertices[at] as Vertex, vertices[at]?.ports[0] as Port, source);
    return vertices;
  }

  node(equation: Equation): Vertex {
    const made = this.nodes.get(equation);
    if (made) return made;
    const signature = signatureOf(equation) as NodeSignature;
    const stream = streamAt(nodeRate(equation));
    const kinds = equation.args.map((_, index) => parameterAt(signature, index)?.kind);
    const sources = equation.args.map((argument) =>
      'link' in argument ? this.link(argument.link, stream) : undefined,
    );
    const source = sources[0]?.vertex.unit.gives ?? STREAM;
    const ported = kinds.flatMap((kind, index) => (kind === 'signal' || kind === 'spectrum' ? index : []));
    const identity = equation.args.flatMap((argument, index): unknown => {
      if (kinds[index] === 'spectrum') return typeName(source);
      if (kinds[index] === 'control') return 'link' in argument ? index : [];
      return kinds[index] === 'signal' ? 0 : argument;
    });
    const { id, node, faust, outputs } = equation;
    const keyAt = (rate: number) => JSON.stringify([id, node, faust, outputs.length, rate, identity]);
    const key = keyAt(stream.rate);

    const before = this.earlier.get(key);
    // Writing a muted node's equation again gives it another chance.
    const kept = before?.fault === undefined || before.equation?.args === equation.args ? before : undefined;
    const controls =
      kept?.controls ?? Float64Array.from(signature.parameters, ({ fallback = 0 }) => fallback);
    const changed = kinds.flatMap((kind, index) => {
      const value = numberIn(equation.args[index]);
      if ((kind !== 'control' && kind !== 'fixed') || value === null || value === controls[index]) return [];
      controls[index] = value;
      return index;
    });
    const { chased } = this.change;
    const setup = { ...this.around, equation, controls, stream, source, chased };
    const vertex = kept ?? new Vertex(key, makeUnit(setup), ported.length, this.around.block);
    if (kept) for (const index of changed) kept.unit.controlled?.(index);
    else
      for (const [index, kind] of kinds.entries())
        if (kind === 'control' && 'link' in (equation.args[index] ?? {})) vertex.driveByLink(index);
    [vertex.equation, vertex.controls, vertex.listens] = [equation, controls, false];
    const { linker } = this;
    linker.live.set(key, vertex);
    this.nodes.set(equation, vertex);

    const feeds = ported.map((index) =>
      'link' in (equation.args[index] ?? {})
        ? sources[index]
        : this.steady(constantOf(equation, index), stream),
    );
    const former =
      this.change.handsOver && !kept ? this.earlier.get(keyAt(stream.rate === 1 ? 0.5 : 1)) : undefined;
    const entries = former?.until === Infinity ? this.handover.begin(former, vertex, feeds) : undefined;
    const delivered = feeds.map((from) => this.deliver(from, vertex.unit.takes, vertex));
    for (const [port, from] of linker.align(delivered).entries())
      linker.feed(vertex, vertex.ports[port] as Port, from, entries?.[port]);
    const isSound = (index: number) => sources[index]?.vertex.steady === false;
    const isFed = node === 'mix' || node === '-' ? ported.every(isSound) : ported.some(isSound);
    if (!kept && !entries && (node === 'play' || isFed)) linker.fromSilence.add(vertex);
    for (const { argument, port } of vertex.followed)
      linker.feed(vertex, port, this.deliver(sources[argument], STREAM, vertex), 0);
    return vertex;
  }

  /** A continuous variable is made at the rate that is `wanted`, so it needs no adapter. */
  private link(name: string, wanted: BufferType): Source | undefined {
    const producer = this.change.wiring.producer(name);
    if (producer)
      return this.isLost(producer)
        ? undefined
        : { vertex: this.node(producer), output: producer.outputs.indexOf(name) };
    const { inputs, block, variable } = this.around;
    const channel = channelOf(name, 'adc');
    if (!channel) return this.steady(variable(name), wanted);
    const vertex = this.linker.plain(
      name,
      () => new Terminal([inputs[channel - 1] ?? new Float64Array(block)]),
      0,
    );
    vertex.listens = true;
    return { vertex, output: 0 };
  }

  private steady(variable: Continuous, type: BufferType): Source {
    const make = () => new ContinuousUnit(variable, type, this.around.block);
    return { vertex: this.linker.plain(`value ${type.rate} ${variable.serial}`, make, 0, true), output: 0 };
  }

  private deliver(source: Source | undefined, wanted: BufferType, consumer: Vertex): Source | undefined {
    return source && this.handover.deliver(source, wanted, consumer);
  }
}

const numberIn = (argument: AudioArgument | undefined) =>
  argument && 'value' in argument ? argument.value : null;

/** By the equation's arguments, which stay the same object when it only loses an output. */
const constants = new WeakMap<AudioArgument[], Continuous[]>();

/** The signal that stands for a number in an equation. Each writing has its own, so a patch that changes one fades. */
export function constantOf({ args }: Equation, index: number): Continuous {
  const own = constants.get(args) ?? [];
  const constant = own[index] ?? new Continuous();
  own[index] = constant;
  constants.set(args, own);
  constant.set(numberIn(args[index]) ?? 0);
  return constant;
}
