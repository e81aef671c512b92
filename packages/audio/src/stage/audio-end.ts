import { type Batch, Playout, servesOutputs } from '@attacca/core';
import { Governor } from '../degrade/governor.ts';
import { AudioEngine } from '../engine/audio-engine.ts';
import { BLOCK_FRAMES } from '../graph/block.ts';
import { Stopwatch } from '../graph/stopwatch.ts';
import { CallbackLog } from './callback-log.ts';
import type { CardLine } from './card-clock.ts';
import type { AudioNews, AudioOrder, EngineStatus, ProcessorSetup } from './orders.ts';

const STATUS_SECONDS = 0.1;
const READINGS_SECONDS = 0.005;
const TAP_FRAMES = 512;
/** With a fine clock, timing one block in so many is enough. A prime, so as not to fall in step with a hop. */
const TIMED_BLOCKS = 31;

export interface ThreadClock {
  /** Milliseconds. */
  now(): number;
  /** It is exact to microseconds, and is the same in the thread that hears the news. */
  fine: boolean;
}

/**
 * A stage's audio device, as it runs on the audio thread. It holds the stream itself, up to the horizon, so a busy
 * page or a hidden tab delays nothing. `process` allocates only when an action is due; `news` does the telling.
 */
export class AudioEnd {
  readonly engine: AudioEngine;
  /** The card's number for the first frame of the next block. The caller sets it. */
  frame = 0;
  private readonly playout: Playout;
  private readonly blockWatch: Stopwatch;
  private readonly nodeWatch: Stopwatch;
  private readonly callbacks: CallbackLog;
  private readonly governor: Governor | undefined;
  private readonly tapped = new Float32Array(TAP_FRAMES);
  private tappedFrames: number | undefined;
  private serves: (output: string) => boolean;
  private line: CardLine | undefined;
  private nextDue = Infinity;
  private blocks = 0;
  private timedBlocks = 0;
  private busyMs = 0.0;
  private sinceStatus = 0;
  private sinceReadings = 0;

  constructor(
    private readonly rate: number,
    setup: ProcessorSetup,
    private readonly clock: ThreadClock,
  ) {
    const { inputs, outputs, generalMidi, degrade = 'band-limited' } = setup;
    const resampler = degrade === 'off' ? undefined : degrade;
    this.engine = new AudioEngine({ rate, inputs, outputs, resampler, generalMidi });
    this.governor = resampler && new Governor(this.engine, resampler);
    this.blockWatch = new Stopwatch(clock.now);
    this.nodeWatch = new Stopwatch(clock.now);
    this.callbacks = new CallbackLog(rate);
    const lead = BLOCK_FRAMES / rate;
    this.playout = new Playout(
      { lead, slack: lead, play: (effect, time) => this.engine.schedule(effect, time) },
      (output) => this.serves(output),
    );
    this.serves = servesOutputs(setup.names, setup.allNames);
  }

  obey(order: AudioOrder): void {
    if (order.type === 'supply') this.engine.supply(order.supply);
    else if (order.type === 'tap') this.tappedFrames = order.on ? 0 : undefined;
    else if (order.type === 'route') this.serves = servesOutputs(order.names, order.names);
    else if (order.type === 'silence') this.engine.schedule({ kind: 'release' }, -Infinity);
    else if (order.type === 'ladder') this.governor?.take(order.ladder);
    else if (order.type === 'batch') this.receive(order.batch);
    else {
      this.line = order.line;
      if (!order.line) this.playout.silence(-Infinity);
    }
    this.nextDue = this.line ? this.playout.nextDue() : Infinity;
  }

  process(inputs: readonly Float32Array[], outputs: readonly Float32Array[]): void {
    const { engine, line, clock, blockWatch } = this;
    const timed = !clock.fine || ++this.blocks % TIMED_BLOCKS === 0;
    blockWatch.read();
    this.callbacks.note(this, blockWatch);
    if (line) {
      engine.slice.time = line.time + (this.frame - line.frame) * line.secondsPerFrame;
      engine.slice.secondsPerFrame = line.secondsPerFrame;
    }
    if (this.nextDue <= engine.slice.time) {
      this.playout.playDue(engine.slice.time);
      this.nextDue = this.playout.nextDue();
    }
    engine.stopwatch = timed ? this.nodeWatch : undefined;
    engine.process(inputs, outputs, BLOCK_FRAMES);
    if (this.tappedFrames !== undefined) this.tap(inputs, this.tappedFrames);
    blockWatch.read();
    this.busyMs += blockWatch.lap;
    this.governor?.note(blockWatch);
    if (timed) this.timedBlocks++;
    this.sinceStatus += BLOCK_FRAMES;
    this.sinceReadings += BLOCK_FRAMES;
  }

  /** Call after each block. Most often there is nothing to tell. */
  news(tell: (news: AudioNews) => void): void {
    const { engine, rate } = this;
    if (engine.readings.count > 0 && this.sinceReadings >= READINGS_SECONDS * rate) {
      this.sinceReadings = 0;
      tell({ type: 'readings', readings: engine.readings.take() });
    }
    if (this.tappedFrames === TAP_FRAMES) {
      this.tappedFrames = 0;
      tell({ type: 'input', frame: this.frame + BLOCK_FRAMES - TAP_FRAMES, samples: this.tapped });
    }
    if (this.sinceStatus < STATUS_SECONDS * rate) return;
    const callback = this.clock.fine ? this.callbacks.take() : undefined;
    tell({ type: 'status', status: this.status(), problems: engine.takeProblems(), callback });
  }

  private receive(batch: Batch): void {
    this.playout.receive(batch, -Infinity);
    if (batch.sounding)
      this.engine.keepOnly(
        batch.actions.flatMap(({ effect }) =>
          'output' in effect && this.serves(effect.output) ? effect : [],
        ),
      );
  }

  private tap(inputs: readonly Float32Array[], from: number): void {
    const { tapped } = this;
    tapped.fill(0, from, from + BLOCK_FRAMES);
    for (let channel = 0; channel < inputs.length; channel++) {
      const input = inputs[channel] as Float32Array;
      for (let at = 0; at < BLOCK_FRAMES; at++)
        tapped[from + at] = (tapped[from + at] as number) + (input[at] as number);
    }
    this.tappedFrames = from + BLOCK_FRAMES;
  }

  private status(): EngineStatus {
    const { engine, playout, rate } = this;
    const timedMs = (1000 * this.timedBlocks * BLOCK_FRAMES) / rate;
    const status = {
      load: this.busyMs / ((1000 * this.sinceStatus) / rate),
      overload: this.governor?.status(),
      voices: engine.voices,
      late: playout.late,
      dropped: playout.dropped,
      mistakes: playout.mistakes,
      inputLevels: [...engine.inputPeaks],
      outputLevels: engine.channels.map(({ peak }) => peak),
      nodes: engine.strips.flatMap(({ output, patchbay }) =>
        patchbay.status(timedMs).map((node) => ({ ...node, output })),
      ),
    };
    engine.inputPeaks.fill(0);
    for (const channel of engine.channels) channel.peak = 0;
    [this.busyMs, this.timedBlocks, this.sinceStatus] = [0, 0, 0];
    return status;
  }
}
