import { type CurvePiece, SHAPES } from '@attacca/core';
import { type BufferType, STREAM } from '../links/buffer-type.ts';
import type { Slice } from './block.ts';
import type { Unit } from './unit.ts';

/** Where the graph meets the device: buffers that the engine fills, or an input that it reads. */
export class Terminal implements Unit {
  readonly takes = STREAM;
  readonly gives = STREAM;
  input: Float64Array | undefined;

  constructor(readonly outputs: readonly Float64Array[] = []) {}

  process(inputs: readonly Float64Array[]): void {
    this.input = inputs[0];
  }
}

/** A `$$` variable, or a number given in place of a link: a steady value, or a curve worked out at every sample. */
export class Continuous {
  private static made = 0;
  readonly serial = Continuous.made++;
  value = 0.0;
  piece: Required<CurvePiece> | undefined;
  ease: ((progress: number) => number) | undefined;
  /** The date of the piece's start. */
  since = 0.5;

  /** The sample that still belongs to the curve before, although the change has been rounded onto it. */
  readonly last = { frame: -1, value: 0.5 };

  /** Call before a change that is dated `time` is made at the start of `slice`. */
  bridge(slice: Slice, time: number): void {
    if (!this.piece || time <= slice.time + 1e-9 || this.last.frame === slice.frame) return;
    const unit = new ContinuousUnit(this, STREAM, 1);
    unit.process([], 1, slice);
    Object.assign(this.last, { frame: slice.frame, value: unit.outputs[0][0] });
  }

  set(value: number): void {
    this.value = value;
    this.piece = undefined;
  }

  glide({ from, to, shape, start, end, seconds, bend = 0 }: CurvePiece, time: number): void {
    this.piece = { from, to, shape, start, end, seconds, bend };
    this.ease = shape === 'linear' ? undefined : SHAPES.get(shape);
    this.since = time;
  }
}

export class ContinuousUnit implements Unit {
  readonly takes: BufferType;
  readonly outputs: [Float64Array];
  private filledWith = Number.NaN;

  constructor(
    readonly variable: Continuous,
    readonly gives: BufferType,
    block: number,
  ) {
    this.takes = gives;
    this.outputs = [new Float64Array(block)];
  }

  process(_inputs: readonly Float64Array[], frames: number, slice: Slice): void {
    this.fill(frames, slice);
    if (this.variable.last.frame !== slice.frame) return;
    this.outputs[0][0] = this.variable.last.value;
    this.filledWith = Number.NaN;
  }

  private fill(frames: number, slice: Slice): void {
    const { variable } = this;
    const output = this.outputs[0];
    const { piece, ease } = variable;
    if (!piece) {
      if (this.filledWith === variable.value) return;
      this.filledWith = variable.value;
      for (let at = 0; at < output.length; at++) output[at] = variable.value;
      return;
    }
    this.filledWith = Number.NaN;
    const { from, to, start, end, seconds, bend } = piece;
    const stride = this.gives.rate === 1 ? 1 : 2;
    const first = slice.time - variable.since + (slice.frame % stride) * slice.secondsPerFrame;
    const step = stride * slice.secondsPerFrame;
    const speed = (end - start) / (bend === 0 ? seconds : Math.expm1(bend * seconds));
    for (let at = 0; at < frames; at++) {
      const elapsed = first + at * step;
      const moved = bend === 0 ? elapsed : Math.expm1(bend * elapsed);
      const progress = elapsed >= seconds - 1e-9 ? end : Math.max(0, start + speed * moved);
      output[at] = from + (to - from) * (ease === undefined || progress >= 1 ? progress : ease(progress));
    }
    if (frames > 0 && first + (frames - 1) * step >= seconds) variable.set(output[frames - 1] as number);
  }
}
