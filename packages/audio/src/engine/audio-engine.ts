import type { AudioCommand, Effect, Problem } from '@attacca/core';
import { BLOCK_FRAMES, Slice } from '../graph/block.ts';
import type { GraphSurroundings } from '../graph/builder.ts';
import type { Stopwatch } from '../graph/stopwatch.ts';
import { buffers } from '../graph/unit.ts';
import { Instrument } from '../instrument/instrument.ts';
import type { ResamplerName } from '../links/rate-adapter.ts';
import { Library, type Supply } from './library.ts';
import { OutputChannel } from './output-channel.ts';
import { Patchbay } from './patchbay.ts';
import { Readings } from './readings.ts';
import { SoundVoices } from './sound-voices.ts';
import { Strip } from './strip.ts';

/** Anything louder is a driver's fault, as NaN is. */
const LOUDEST_INPUT = 1000;

export interface AudioEngineOptions {
  /** With no SoundFont, notes sound by their program, and not all as the default voice. */
  generalMidi?: boolean | undefined;
  rate: number;
  inputs: number;
  outputs: number;
  /** The most frames that are computed in one go. It changes the speed, never the sound. Default: 128. */
  block?: number;
  /** Default: true. */
  limiter?: boolean;
  /** Default: band-limited. */
  resampler?: ResamplerName | undefined;
}

/** Turns dated effects into sound, each on its own sample. It has no clock: the caller says when each block is heard. */
export class AudioEngine {
  /** The frame that comes next, and its date. Whoever follows a sound card sets `time` and `secondsPerFrame`. */
  readonly slice: Slice;
  readonly library: Library;
  readonly readings: Readings;
  readonly channels: OutputChannel[];
  /** The highest level of each input since it was last set to 0. */
  readonly inputPeaks: Float64Array;
  readonly strips: Strip[] = [];
  /** While this is set, each node is timed by it. */
  stopwatch: Stopwatch | undefined;
  private readonly around: Omit<GraphSurroundings, 'variable'>;
  private readonly instrument: Instrument;
  private readonly sounds: SoundVoices;
  private problems: Problem[] = [];
  private queue: { effect: Effect; time: number }[] = [];
  private played = 0;

  constructor(readonly options: AudioEngineOptions) {
    const { rate, inputs, outputs, block = BLOCK_FRAMES, limiter = true } = options;
    this.slice = new Slice(rate);
    this.slice.time = 0;
    this.library = new Library(block);
    this.readings = new Readings(inputs > 0);
    this.instrument = new Instrument(rate, this.library, options.generalMidi);
    this.sounds = new SoundVoices(rate, block, this.library);
    this.channels = Array.from(
      { length: outputs },
      () => new OutputChannel(rate, block, limiter ? 1 : Infinity),
    );
    this.inputPeaks = new Float64Array(inputs);
    this.around = {
      rate,
      block,
      library: this.library,
      inputs: buffers(inputs, block),
      channels: outputs,
      resampler: options.resampler,
      bus: (output) => this.strip(output).bus,
    };
  }

  /** Notes and sounds that can still be heard. */
  get voices(): number {
    return this.instrument.count + this.sounds.count;
  }

  get soundsPlaying(): boolean {
    return this.sounds.count > 0;
  }

  supply(supply: Supply): void {
    this.library.add(
      supply,
      this.strips.flatMap(({ patchbay }) => patchbay.keys()),
    );
    for (const { patchbay } of this.strips) patchbay.admit();
  }

  /** Effects are played in the order given. One whose time has passed is played at once. */
  schedule(effect: Effect, time: number): void {
    this.queue.push({ effect, time });
  }

  /** Computes `frames` from position `from` of the buffers on, or with `toReading`, only until a detector speaks. */
  process(
    inputs: readonly Float32Array[],
    outputs: readonly Float32Array[],
    frames: number,
    from = 0,
    toReading = false,
  ): number {
    const { slice, strips, channels } = this;
    for (let at = from, end = from + frames; at < end; at += slice.frames) {
      const untilNext = this.played < this.queue.length ? this.playDue(end - at) : end - at;
      this.rebuildStale();
      slice.frames = Math.min(untilNext, this.around.block);
      for (let index = 0; index < strips.length; index++)
        slice.frames = (strips[index] as Strip).patchbay.graph.longestSlice(slice.frame, slice.frames);
      this.readInputs(inputs, at);
      this.runSlice();
      for (let channel = 0; channel < channels.length; channel++)
        (channels[channel] as OutputChannel).flush(outputs[channel], at, slice.frames);
      slice.frame += slice.frames;
      slice.time += slice.frames * slice.secondsPerFrame;
      if (toReading && this.readings.count > 0) return at + slice.frames - from;
    }
    return frames;
  }

  /** After a break in the stream: ends the sounds and the graphs that `state`, the news of the present, leaves out. */
  keepOnly(state: readonly Effect[]): void {
    const commands = state.flatMap((effect) =>
      effect.kind === 'audio' ? { output: effect.output, ...effect.command } : [],
    );
    this.sounds.end((voice) => !commands.some((command) => 'voice' in command && command.voice === voice));
    for (const { output, patchbay } of this.strips) {
      if (!commands.some((command) => command.op === 'patch' && command.output === output))
        patchbay.patch({ op: 'patch', equations: [], afresh: true });
    }
  }

  /** The latest sample of a link that the score's expressions read. */
  sample(link: string): number | undefined {
    return this.strips
      .map(({ patchbay }) => patchbay.graph.sample(link))
      .find((sample) => sample !== undefined);
  }

  takeProblems(): Problem[] {
    const problems = [
      ...this.problems,
      ...this.strips.flatMap(({ patchbay }) => patchbay.graph.takeFaults()),
    ];
    this.problems = [];
    return problems;
  }

  /** Returns the frames until the next effect, or `most`. */
  private playDue(most: number): number {
    const { slice } = this;
    for (; this.played < this.queue.length; this.played++) {
      const next = this.queue[this.played] as AudioEngine['queue'][number];
      // The small bias settles a date that lies halfway between two samples the same way at any block size.
      const frames = Math.round((next.time - slice.time) / slice.secondsPerFrame + 1e-4);
      if (frames > 0) return Math.min(most, frames) | 0;
      this.play(next.effect, next.time);
    }
    [this.queue, this.played] = [[], 0];
    return most;
  }

  private play(effect: Effect, time: number): void {
    if (effect.kind === 'audio') this.obey(effect.command, effect.output, time);
    else if (effect.kind === 'note-on') this.instrument.noteOn(this.strip(effect.output).part(), effect);
    else if (effect.kind === 'midi') this.instrument.midi(this.strip(effect.output).part(), effect.bytes);
    else if (effect.kind === 'note-off') this.instrument.noteOff(effect.voice);
    else if (effect.kind === 'release') {
      this.instrument.release(this.strips.flatMap(({ channels }) => channels ?? []));
      this.sounds.end(() => true);
    }
  }

  private obey(command: AudioCommand, output: string, time: number): void {
    const strip = this.strip(output);
    if (command.op === 'sound') this.sounds.start(command, time, strip.open());
    else if (command.op === 'sound-off') this.sounds.end((voice) => voice === command.voice);
    else if (command.op === 'patch') strip.patchbay.patch(command);
    else if (command.op === 'control') strip.patchbay.control(command.node, command.argument, command.value);
    else {
      const variable = strip.patchbay.variable(command.variable);
      variable.bridge(this.slice, time);
      if (command.op === 'set') variable.set(command.value);
      else variable.glide(command, time);
    }
  }

  private rebuildStale(): void {
    let rebuilt = false;
    for (let index = 0; index < this.strips.length; index++) {
      const { patchbay } = this.strips[index] as Strip;
      if (!patchbay.stale) continue;
      patchbay.rebuild(this.slice.frame);
      rebuilt = true;
    }
    if (rebuilt) this.routeBuses();
  }

  private routeBuses(): void {
    const taken = new Set(this.strips.flatMap(({ patchbay }) => patchbay.graph.buses()));
    for (const strip of this.strips) strip.route(!taken.has(strip.output), this.slice.frame);
  }

  private readInputs(inputs: readonly Float32Array[], from: number): void {
    const { frames } = this.slice;
    for (let channel = 0; channel < this.around.inputs.length; channel++) {
      const buffer = this.around.inputs[channel] as Float64Array;
      if (channel >= inputs.length) buffer.fill(0);
      else {
        const input = inputs[channel] as Float32Array;
        let peak = this.inputPeaks[channel] as number;
        for (let at = 0; at < frames; at++) {
          const sample = input[from + at] as number;
          buffer[at] = sample;
          if (Math.abs(sample) <= peak) continue;
          if (Math.abs(sample) < LOUDEST_INPUT) peak = Math.abs(sample);
          else buffer[at] = 0;
        }
        this.inputPeaks[channel] = peak;
      }
    }
  }

  private runSlice(): void {
    const { slice, strips, channels } = this;
    for (let index = 0; index < strips.length; index++) (strips[index] as Strip).clear(slice.frames);
    this.instrument.run(slice.frames);
    this.sounds.run(slice);
    for (let index = 0; index < strips.length; index++) {
      const strip = strips[index] as Strip;
      strip.patchbay.graph.run(slice, this.stopwatch);
      this.readings.gather(strip.patchbay.graph.detectors);
      strip.addTo(channels, slice.frames);
    }
  }

  private strip(output: string): Strip {
    let strip = this.strips.find((each) => each.output === output);
    if (!strip) {
      const patchbay = new Patchbay(
        this.around,
        (problem) => void (this.problems.length < 100 && this.problems.push(problem)),
      );
      strip = new Strip(output, patchbay, this.around);
      this.strips.push(strip);
    }
    return strip;
  }
}
