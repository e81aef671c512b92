import {
  Engine,
  type OfflineOptions,
  type Problem,
  Ratio,
  type ScoreEdit,
  startOffline,
} from '@attacca/core';
import { AudioEngine } from '../engine/audio-engine.ts';
import type { Supply } from '../engine/library.ts';
import { BLOCK_FRAMES } from '../graph/block.ts';
import { framesOf, type Sound } from '../sound/sound.ts';

export interface RenderOptions extends OfflineOptions {
  rate: number;
  channels: number;
  block?: number;
  limiter?: boolean;
  supplies?: readonly Supply[];
  /** Stands in for the live input. It must be at `rate`. */
  input?: Sound;
  /** Seconds. Default: until the score has ended and its sound has died away. */
  until?: number;
  onProblem?: (problem: Problem) => void;
}

/** A stretch of the sound. Its channels are written over by the next. */
export interface RenderedChunk {
  channels: Float32Array[];
  frames: number;
  /** From 0 to 1, as far as the length can be told beforehand. */
  progress: number;
}

const CHUNK_FRAMES = 8192;
const ENDLESS_SECONDS = 600;
/** How long a graph that keeps sounding is given after the end of the score. */
const LONGEST_TAIL_SECONDS = 10;
/** Longer than the gap before an echo is likely to be. */
const QUIET_SECONDS = 1;
const SILENCE = 1e-5;

/** Plays a score into the audio engine at full speed. Sample 0 is time 0. */
export function* render(score: ScoreEdit, options: RenderOptions): Generator<RenderedChunk> {
  const { rate, input, inputs = [], block = BLOCK_FRAMES, limiter, until, onProblem = () => {} } = options;
  const audio = new AudioEngine({
    rate,
    block,
    limiter,
    inputs: input?.channels.length ?? 0,
    outputs: options.channels,
  });
  for (const supply of options.supplies ?? []) audio.supply(supply);
  const engine = new Engine({
    send: ({ effect, time }) => audio.schedule(effect, time.value),
    problem: onProblem,
    runJob: options.runJob,
    probe: (link) => audio.sample(link),
  });
  const written = startOffline(engine, score, options);

  const size = Math.ceil(CHUNK_FRAMES / block) * block;
  const channels = Array.from({ length: options.channels }, () => new Float32Array(size));
  const heard = input?.channels.map(() => new Float32Array(size)) ?? [];
  const known = Math.max(written, inputs.at(-1)?.time ?? 0, input ? framesOf(input) / rate : 0);
  const last = Math.round((until ?? known + ENDLESS_SECONDS) * rate);
  const frameOf = (time: number) => Math.round(time * rate + 1e-4);
  /** Lets the score act on all that falls on this frame. Returns the frame on which it next will. */
  const advance = (frame: number): number => {
    if (frameOf(engine.nextTime()) <= frame) engine.advanceTo(Ratio.near((frame + 0.4999) / rate));
    return Math.max(frame + 1, frameOf(engine.nextTime()));
  };

  let next = 0;
  const ending = new Ending(rate);
  for (let start = 0; start < last; start += size) {
    const frames = Math.min(size, last - start);
    for (const [index, buffer] of heard.entries())
      buffer.fill(0).set(input?.channels[index]?.subarray(start, start + frames) ?? []);
    for (let at = 0; at < frames; ) {
      const frame = start + at;
      audio.slice.time = frame / rate;
      if (frame >= next) next = advance(frame);
      const step = Math.min(frames - at, next - frame, block - (frame % block));
      at += audio.process(heard, channels, step, at, true);
      if (audio.readings.count === 0) continue;
      next = 0;
      for (const { variable, value } of audio.readings.take())
        engine.input({ set: variable, value }, Ratio.near((start + at) / rate));
    }
    for (const problem of audio.takeProblems()) onProblem(problem);
    const now = (start + frames) / rate;
    yield { channels, frames, progress: Math.min(1, now / (until ?? known + QUIET_SECONDS)) };
    const busy = engine.nextTime() < Infinity || now < known || audio.soundsPlaying;
    if (until === undefined && ending.isOver(channels, frames, busy, onProblem)) return;
  }
  if (until === undefined)
    onProblem({
      severity: 'warning',
      message: `this score never ends; it was cut at ${Math.round(last / rate)} s`,
    });
}

/** Waits for the sound to die away once nothing more is to come. */
class Ending {
  private quiet = 0;
  private idle = 0;

  constructor(private readonly rate: number) {}

  isOver(
    channels: Float32Array[],
    frames: number,
    busy: boolean,
    onProblem: (problem: Problem) => void,
  ): boolean {
    const silent =
      !busy && channels.every((channel) => channel.every((sample) => Math.abs(sample) < SILENCE));
    this.idle = busy ? 0 : this.idle + frames / this.rate;
    this.quiet = silent ? this.quiet + frames / this.rate : 0;
    if (this.idle < LONGEST_TAIL_SECONDS) return this.quiet >= QUIET_SECONDS;
    const message = `the sound goes on after the score; it was cut ${LONGEST_TAIL_SECONDS} s later`;
    if (!silent) onProblem({ severity: 'warning', message });
    return true;
  }
}
