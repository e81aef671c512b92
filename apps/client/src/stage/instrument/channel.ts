import { type Patch, patchOf } from '@attacca/audio';
import type { Voice } from './voice.ts';

const GLIDE_SECONDS = 0.015;
const BEND_CENTS = 200;

/** One MIDI channel of one output: its program, level, pan, pitch wheel and sustain pedal. */
export class Channel {
  patch: Patch = patchOf(0);
  readonly input: GainNode;
  readonly bend: ConstantSourceNode;
  private readonly panner: StereoPannerNode;
  private volume = 100;
  private expression = 127;
  /** Defined while the pedal is down. */
  private sustained: Voice[] | undefined;

  constructor(into: AudioNode) {
    const { context } = into;
    this.input = new GainNode(context);
    this.panner = new StereoPannerNode(context);
    this.bend = new ConstantSourceNode(context, { offset: 0 });
    this.input.connect(this.panner).connect(into);
    this.bend.start();
  }

  lift(voice: Voice, time: number): void {
    if (this.sustained) this.sustained.push(voice);
    else voice.end(time);
  }

  receive([status = 0, first = 0, second = 0]: readonly number[], time: number): void {
    const glide = (parameter: AudioParam, value: number) =>
      parameter.setTargetAtTime(value, time, GLIDE_SECONDS);
    if (status >> 4 === 0xc) this.patch = patchOf(first);
    if (status >> 4 === 0xe) glide(this.bend.offset, ((second * 128 + first) / 8192 - 1) * BEND_CENTS);
    if (status >> 4 !== 0xb) return;
    if (first === 64) this.pedal(second >= 64, time);
    else if (first === 10) glide(this.panner.pan, Math.max(-1, (second - 64) / 63));
    else if (first === 7 || first === 11) {
      this[first === 7 ? 'volume' : 'expression'] = second;
      glide(this.input.gain, ((this.volume / 100) * (this.expression / 127)) ** 2);
    }
  }

  pedal(isDown: boolean, time: number): void {
    if (!isDown) for (const voice of this.sustained ?? []) voice.end(time);
    this.sustained = isDown ? (this.sustained ?? []) : undefined;
  }
}
