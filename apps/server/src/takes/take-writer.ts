import { setImmediate as turnEventLoop } from 'node:timers/promises';
import { LIMITS, messageOf } from '@attacca/core';
import type { Clock } from '../base/clock.ts';
import { Refusal } from '../base/refusal.ts';
import type { StoredTake, TakeStore } from '../storage/take-store.ts';

/** About a millisecond of encoding, after which the room's thread gets back to its clock. */
const CHUNK_CHARACTERS = 64 * 1024;
/** `gather` is how long lines wait when no answer is waiting for them. */
const SECONDS = { alone: { gather: 0.1, retry: 5 }, withStandby: { gather: 0.002, retry: 0.25 } };
const MOST_WAITING = 500_000;

/** A line of the log, and what it adds to the take's summary. */
export interface TakeLine {
  json: object;
  seconds: number;
  counts?: 'inputs' | 'edits';
  /** Set on the last line. */
  ends?: boolean;
  /** Ends its chunk. Once that is stored, this is given the index of the next. */
  stored?: ((nextChunk: number) => void) | undefined;
}

export interface WriterOptions {
  score: string;
  store: TakeStore;
  clock: Clock;
  /** A standby reads the log, so it is written at once. */
  hasStandby?: boolean;
  report(message: string): void;
  /** What was reported is over. */
  withdraw?(messages: string[]): void;
}

/** A Yjs client can put a BigInt in a field. That sets the item aside, as the null in its place does. */
export function lineOf(json: object): string {
  try {
    return JSON.stringify(json);
  } catch {
    return JSON.stringify(json, (_key, value) => (typeof value === 'bigint' ? null : value));
  }
}

/** Gets one take's lines to the store, in order, and never makes the music wait for the disk. */
export class TakeWriter {
  /** The store has refused a chunk because the score is another server's now. */
  isDeposed = false;
  private waiting: TakeLine[] = [];
  /** Encoded but not yet stored. */
  private chunk: { bytes: Uint8Array; lines: TakeLine[] } | undefined;
  private added = 0;
  private storedLines = 0;
  private writing = Promise.resolve();
  private next: Promise<void> | undefined;
  private cancelTimer: (() => void) | undefined;
  private overflowed = false;
  private closed = false;
  private readonly reported = new Set<string>();
  private readonly seconds: { gather: number; retry: number };

  /** `stored` is how many chunks the log has already. */
  constructor(
    readonly info: StoredTake,
    private readonly options: WriterOptions,
    private stored = 0,
  ) {
    this.seconds = options.hasStandby ? SECONDS.withStandby : SECONDS.alone;
  }

  /** False once lines are being left out, so that nobody could go on from the log's end. */
  get isWhole(): boolean {
    return !this.overflowed;
  }

  /** How many lines have been added, and how many of those are stored. */
  get progress(): { added: number; stored: number } {
    return { added: this.added, stored: this.storedLines };
  }

  /** The lines that are not stored yet, but for the first `skip`. They follow the first `chunks` chunks. */
  unstored(skip: number): { chunks: number; lines: string[] } {
    const lines = [...(this.chunk?.lines ?? []), ...this.waiting].slice(skip);
    return { chunks: this.stored, lines: lines.map(({ json }) => lineOf(json)) };
  }

  add(line: TakeLine): void {
    this.overflowed ||= this.waiting.length >= MOST_WAITING;
    if (this.info.state === 'ended' || this.overflowed) return;
    this.waiting.push(line);
    this.added++;
    this.flushAfter(this.seconds.gather);
  }

  /** Resolves once all that was added is stored, or the store has failed. */
  flush(): Promise<void> {
    this.cancelTimer?.();
    this.cancelTimer = undefined;
    this.next ??= this.writing
      .then(() => {
        this.next = undefined;
        return this.write();
      })
      .catch((error) => {
        this.isDeposed = Refusal.from(error)?.status === 503 && this.options.hasStandby === true;
        const message = `this take is not being logged: ${messageOf(error)}`;
        this.reported.add(message);
        this.options.report(message);
        this.flushAfter(this.seconds.retry);
      });
    this.writing = this.next;
    return this.writing;
  }

  /** Tries once more, and then leaves no timer behind. */
  async close(): Promise<void> {
    await this.flush();
    this.abandon();
  }

  abandon(): void {
    this.closed = true;
    this.cancelTimer?.();
  }

  private flushAfter(seconds: number): void {
    if (!this.closed) this.cancelTimer ??= this.options.clock.after(seconds, () => void this.flush());
  }

  private async write(): Promise<void> {
    const { score, store } = this.options;
    // Lines that come meanwhile wait for the next flush, or a stream of inputs would never let this end.
    for (let left = this.waiting.length; this.chunk || (left > 0 && this.waiting.length > 0); ) {
      await turnEventLoop();
      if (this.closed) return;
      const before = this.waiting.length;
      this.chunk ??= this.encode();
      left -= before - this.waiting.length;
      const old = this.stored - LIMITS.takeTailChunks;
      const drop = old >= (this.info.cutAt ?? Infinity) ? old : undefined;
      await store.append(score, { ...this.info }, this.stored, this.chunk.bytes, drop);
      const { lines } = this.chunk;
      this.chunk = undefined;
      this.isDeposed = false;
      this.stored++;
      this.storedLines += lines.length;
      lines.at(-1)?.stored?.(this.stored);
      if (this.reported.size > 0 && this.isWhole) this.options.withdraw?.([...this.reported]);
      this.reported.clear();
    }
  }

  private encode(): { bytes: Uint8Array; lines: TakeLine[] } {
    const { info } = this;
    const isTail = info.cutAt !== undefined;
    let [text, count] = ['', 0];
    for (const { json, seconds, counts, ends, stored } of this.waiting) {
      const line = `${lineOf(json)}\n`;
      const bytes = Buffer.byteLength(line);
      if (!isTail && info.bytes + bytes > LIMITS.fileBytes) {
        info.state = 'cut';
        info.cutAt = this.stored + 1;
        break;
      }
      text += line;
      count++;
      if (!isTail) {
        info.bytes += bytes;
        info.seconds = seconds;
        if (counts) info[counts]++;
        if (ends) info.state = 'ended';
      }
      if (text.length >= CHUNK_CHARACTERS || stored) break;
    }
    const lines = this.waiting.splice(0, count);
    if (this.overflowed && this.waiting.length === 0) info.state = 'cut';
    return { bytes: new TextEncoder().encode(text), lines };
  }
}
