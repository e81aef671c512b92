import type { Equation } from '@attacca/core';
import { isStream, STREAM } from '../links/buffer-type.ts';
import type { Slice } from './block.ts';
import { Port } from './port.ts';
import { BLOW_UP, type Unit } from './unit.ts';

/** A control that is given a link follows it this often. */
export const CONTROL_FRAMES = 32;

/** A unit in its place in the graph: a node of the score, or an adapter, a variable or a channel that joins them. */
export class Vertex {
  private static made = 0;
  /** Tells it from another of the same key, such as one that is still fading out. */
  readonly serial = Vertex.made++;
  readonly ports: Port[];
  /** The links that drive controls, by the position of the argument. */
  readonly followed: { argument: number; port: Port }[] = [];
  /** Set for a node of the score. */
  equation: Equation | undefined;
  controls = new Float64Array(0);
  /** The frame from which it no longer runs. */
  until = 0;
  /** Why it has been muted. */
  fault: string | undefined;
  faultReported = false;
  /** Depends on the device's input. */
  listens = false;
  /** Samples in its outputs since it last ran. */
  written = 0;
  /** Time that it took in the blocks that were measured. */
  milliseconds = 0.0;
  private readonly inputs: Float64Array[];
  private readonly hop: number;
  private started = false;

  /** A `steady` vertex carries a value rather than a sound, so it is not faded in from nothing. */
  constructor(
    readonly key: string,
    readonly unit: Unit,
    inputs: number,
    private readonly block: number,
    readonly steady = false,
  ) {
    this.ports = Array.from({ length: inputs }, () => new Port(unit.takes, block));
    this.inputs = this.ports.map(() => new Float64Array(0));
    this.hop = unit.hop ?? 1;
  }

  /** Slices must end on the multiples of this. */
  get grid(): number {
    const hops = [
      this.hop,
      this.unit.takes.hop,
      this.unit.gives.hop,
      this.followed.length > 0 ? CONTROL_FRAMES : 1,
    ];
    return Math.min(...hops.filter((hop) => hop > 1));
  }

  allPorts(): Port[] {
    return [...this.ports, ...this.followed.map(({ port }) => port)];
  }

  driveByLink(argument: number): void {
    this.followed.push({ argument, port: new Port(STREAM, this.block) });
  }

  run(slice: Slice): void {
    const { unit, ports, inputs } = this;
    if (this.fault !== undefined) {
      this.silence(0);
      return;
    }
    if (this.followed.length > 0) this.readControls(slice);
    if (this.hop > 1 && (slice.frame + slice.frames) % this.hop !== 0) return;
    for (let index = 0; index < ports.length; index++) inputs[index] = (ports[index] as Port).read(slice);
    this.written = isStream(unit.gives) ? slice.framesAt(unit.gives.rate) : 0;
    try {
      unit.process(inputs, slice.framesAt(unit.takes.rate), slice);
    } catch (error) {
      this.fault = `it failed (${error instanceof Error ? error.message : error})`;
      this.silence(0);
    }
    if (unit.isTame !== undefined && !unit.isTame(this.written)) this.guard(this.written);
  }

  private readControls(slice: Slice): void {
    if (this.started && slice.frame % CONTROL_FRAMES !== 0) return;
    this.started = true;
    for (let index = 0; index < this.followed.length; index++) {
      const { argument, port } = this.followed[index] as Vertex['followed'][number];
      const value = port.read(slice)[0] as number;
      if (value === this.controls[argument]) continue;
      this.controls[argument] = value;
      this.unit.controlled?.(argument);
    }
  }

  /** Mutes from the first bad sample on, so that nothing downstream is poisoned. */
  private guard(frames: number): void {
    const { outputs } = this.unit;
    let first = frames;
    for (let index = 0; index < outputs.length; index++) {
      const data = outputs[index] as Float64Array;
      for (let at = 0; at < first; at++) {
        if (Math.abs(data[at] as number) <= BLOW_UP) continue;
        this.fault = Number.isNaN(data[at]) ? 'it gave NaN' : 'it blew up';
        first = at;
      }
    }
    if (first < frames) this.silence(first);
  }

  private silence(from: number): void {
    const { outputs } = this.unit;
    for (let index = 0; index < outputs.length; index++) (outputs[index] as Float64Array).fill(0, from);
  }
}
