import type { Batch, Problem } from '@attacca/core';
import { LadderKeeper } from '../degrade/ladder-keeper.ts';
import type { Supply } from '../engine/library.ts';
import type { Reading } from '../engine/readings.ts';
import { BLOCK_FRAMES } from '../graph/block.ts';
import { CardClock, timeOf } from './card-clock.ts';
import type { AudioNews, AudioOrder, EngineStatus } from './orders.ts';
import { type NeedsList, Supplier, type Suppliers } from './supplier.ts';

/** An open sound card with our processor on it. Times are seconds on this machine's clock. */
export interface Card {
  rate: number;
  post(order: AudioOrder, transfer?: ArrayBufferLike[]): void;
  /** From a callback until its first frame is heard. */
  outputLatency(): number;
  /** A frame and when it is heard, where the platform says so. */
  timestamp?(): { frame: number; time: number } | undefined;
}

/** A stretch of the live input, mixed to mono. `time` is when its first sample was played, on this machine's clock. */
export interface InputChunk {
  samples: Float32Array;
  rate: number;
  time: number;
}

export interface AudioStatus extends EngineStatus {
  rate: number;
  latencyMs: number;
  driftPpm: number;
  dropouts: number;
  /** Programs and sounds that are not ready yet. */
  loading: number;
}

export interface HostOptions extends Suppliers {
  now(): number;
  /** The delay of what follows the card, in seconds. */
  delay?: number;
  onStatus(status: AudioStatus, problems: Problem[]): void;
  onReadings(readings: Reading[]): void;
}

/** For a batch to reach the audio thread, beyond the wait for its next callback. */
const HANDOVER_SECONDS = 0.005;
const STEADYING = 20;
const USUAL_PERIOD_FRAMES = 512;

/** The side of an audio device that is not on the audio thread: its clock, its supplies and its news. */
export class AudioHost {
  readonly supplier: Supplier;
  readonly clock: CardClock;
  status: AudioStatus | undefined;
  /** When the audio thread last spoke. */
  heardAt: number;
  private readonly ladders: LadderKeeper;
  private toShared: ((local: number) => number) | undefined;
  private period: number;
  private latencies: number[] = [];
  private readonly taps = new Set<(chunk: InputChunk) => void>();

  constructor(
    private readonly card: Card,
    private readonly options: HostOptions,
  ) {
    // A browser counts the card's period in its latency.
    this.period = card.timestamp ? BLOCK_FRAMES : USUAL_PERIOD_FRAMES;
    this.clock = new CardClock(card.rate);
    this.supplier = new Supplier(card.rate, options, (supply) => this.supply(supply));
    this.ladders = new LadderKeeper(card.rate, () => 1000 * options.now());
    this.heardAt = options.now();
  }

  /** How far ahead of its date an action must be here. */
  get leadMs(): number {
    const seconds =
      this.latency + this.period / this.card.rate + HANDOVER_SECONDS + (this.options.delay ?? 0);
    return Math.ceil(seconds * 200) * 5;
  }

  /** A callback that comes late reports a shorter one, so this is the median of the latest. */
  private get latency(): number {
    return this.latencies.toSorted((a, b) => a - b)[this.latencies.length >> 1] ?? 0;
  }

  /** Undefined means that the lock is lost. */
  setClock(toShared: ((local: number) => number) | undefined): void {
    this.toShared = toShared;
    if (toShared) this.sendLine();
    else this.card.post({ type: 'clock', line: undefined });
  }

  receive(batch: Batch): void {
    this.card.post({ type: 'batch', batch });
  }

  need(needs: NeedsList): Promise<void> {
    return this.supplier.need(needs);
  }

  /** Samples are moved to the audio thread, not copied. */
  supply(supply: Supply): void {
    const arrays =
      supply.kind === 'sound'
        ? supply.sound.channels
        : supply.kind === 'font' && supply.font
          ? [supply.font.samples]
          : [];
    this.card.post({ type: 'supply', supply }, [...new Set(arrays.map(({ buffer }) => buffer))]);
  }

  /** Returns how to stop listening. */
  onInput(listener: (chunk: InputChunk) => void): () => void {
    this.taps.add(listener);
    this.card.post({ type: 'tap', on: true });
    return () => {
      this.taps.delete(listener);
      this.card.post({ type: 'tap', on: this.taps.size > 0 });
    };
  }

  /** Call with each message of the processor's port. */
  hear(news: AudioNews): void {
    const { card, clock, options } = this;
    this.heardAt = options.now();
    if (news.type === 'readings') options.onReadings(news.readings);
    else if (news.type === 'status') this.takeStatus(news);
    else if (clock.line) {
      const time = timeOf(clock.line, news.frame - this.period) - this.latency;
      for (const tap of this.taps) tap({ samples: news.samples, rate: card.rate, time });
    }
  }

  private takeStatus({ status, problems, callback }: Extract<AudioNews, { type: 'status' }>): void {
    const { card, clock, supplier } = this;
    this.latencies = [...this.latencies.slice(-STEADYING), card.outputLatency()];
    const { latency } = this;
    const heard = callback ? { frame: callback.frame, time: callback.time + latency } : card.timestamp?.();
    if (callback) this.period += 0.2 * (callback.period - this.period);
    if (heard) clock.sight(heard.frame, heard.time);
    this.sendLine();
    const ladder = this.ladders.update(status);
    if (ladder) card.post({ type: 'ladder', ladder });
    supplier.retry(this.heardAt);
    const { driftPpm, dropouts } = clock;
    this.status = {
      ...status,
      rate: card.rate,
      latencyMs: latency * 1000,
      driftPpm,
      dropouts,
      loading: supplier.missing,
    };
    this.options.onStatus(this.status, problems);
  }

  private sendLine(): void {
    const { toShared } = this;
    const { line } = this.clock;
    if (!line || !toShared) return;
    const local = line.time + (this.options.delay ?? 0);
    const time = toShared(local);
    const secondsPerFrame = line.secondsPerFrame * (toShared(local + 1) - time);
    this.card.post({ type: 'clock', line: { frame: line.frame, time, secondsPerFrame } });
  }
}
