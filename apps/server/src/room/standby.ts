import {
  LIMITS,
  messageOf,
  parseTakeEntry,
  parseTakeHeader,
  type Steps,
  type TakeEntry,
} from '@attacca/core';
import { runInSlices } from '../base/slices.ts';
import type { UnstoredLines } from '../resume/hand-over.ts';
import { restoreRoom } from '../resume/snapshots.ts';
import type { Stores } from '../storage/stores.ts';
import { Room } from './room.ts';
import type { RoomOptions } from './room-options.ts';

const CHUNKS_AT_ONCE = 50;
/** After this much of catching up, it can tell how long the rest would take. */
const SAMPLE_MS = 300;
/** The playing server is never further than this behind with what it knows to be stored. */
const COUNTED_CHUNKS = 64;
const TOO_LONG = 'retracing its log would take too long';

/** A room that goes through a take from its latest snapshot on, and is heard by nobody until it takes the take over. */
export class Standby {
  room: Room;
  /** Why it cannot go on from this log. */
  fault: string | undefined;
  /** The log has ended with a stop. */
  hasStopped = false;
  private retraceEntry: ((entry: TakeEntry) => Steps) | undefined;
  private hasBegun = false;
  private chunks = 0;
  /** How many lines each of the latest chunks held. */
  private readonly lineCounts: number[] = [];
  private unstored: Pick<UnstoredLines, 'chunks' | 'lines'> | undefined;
  private reading = Promise.resolve();
  private deadline = Infinity;
  private isTakingOver = false;

  constructor(
    private readonly score: string,
    readonly take: string,
    private readonly stores: Pick<Stores, 'takes' | 'snapshots'>,
    private readonly options: RoomOptions,
  ) {
    this.room = new Room(score, options);
  }

  /** Resolves at the present end of the log, or with a `fault`. It rejects if the store fails, and can be tried again. */
  read(): Promise<void> {
    return this.isTakingOver ? Promise.resolve() : this.readInTurn();
  }

  /** Keeps lines that the playing server could not store. False if a takeover here would not have them. */
  keep({ chunks, after, lines }: UnstoredLines): boolean {
    const { unstored } = this;
    if (this.isTakingOver || this.fault || !this.hasBegun || this.chunks - chunks > this.lineCounts.length)
      return false;
    if (after === 0) this.unstored = { chunks, lines };
    else if (unstored?.chunks === chunks && after <= unstored.lines.length)
      unstored.lines.splice(after, Infinity, ...lines);
    else return false;
    return true;
  }

  /**
   * Reads the rest of a log that nobody writes any more, runs up to the present, and plays.
   * Returns false if it cannot. It rejects if the store fails, and can be tried again.
   */
  async takeOver(): Promise<boolean> {
    this.deadline = performance.now() + LIMITS.logFallbackSeconds * 1000;
    this.isTakingOver = true;
    const [takes] = await Promise.all([this.stores.takes.list(this.score), this.readInTurn()]).catch(
      (error) => {
        [this.deadline, this.isTakingOver] = [Infinity, false];
        throw error;
      },
    );
    const [{ room }, take] = [this, takes.find(({ id }) => id === this.take)];
    if (!take) this.fault ??= 'its log is gone';
    if (room.isStopped) this.fault ??= 'its log does not end in the middle of playing';
    if (this.fault || !take) return false;

    this.deadline = Infinity;
    // From here on it logs, so the lines that only it has go into the log after all.
    room.takes.continue(take, this.chunks);
    await this.work(this.retrace(this.unstoredLines()));
    if (room.isStopped) {
      await room.takes.flush();
      return false;
    }
    const hasCaughtUp = await this.catchUp();
    if (this.fault) return false;
    room.goLive({ leaps: !hasCaughtUp });
    return true;
  }

  close(): void {
    this.fault ??= 'it was closed';
    void this.room.leaveOff({ stores: false });
  }

  private readInTurn(): Promise<void> {
    const done = this.reading.then(() => this.readToEnd());
    this.reading = done.catch(() => {});
    return done;
  }

  private async readToEnd(): Promise<void> {
    if (!this.hasBegun) await this.begin();
    while (!this.fault) {
      const chunks = await this.stores.takes.chunks(this.score, this.take, this.chunks, CHUNKS_AT_ONCE);
      for (const { index, bytes } of chunks) {
        if (index !== this.chunks++) this.fault ??= 'part of its log is no longer kept';
        const lines = new TextDecoder().decode(bytes).split('\n').filter(Boolean);
        this.lineCounts.push(lines.length);
        if (!this.fault) await this.work(this.retrace(lines));
        if (this.lineCounts.length > COUNTED_CHUNKS) this.lineCounts.shift();
      }
      if (performance.now() > this.deadline) this.fault ??= TOO_LONG;
      if (chunks.length < CHUNKS_AT_ONCE) return;
    }
  }

  /** From the snapshot if there is one that can be read, and else from the start of the log. */
  private async begin(): Promise<void> {
    const { score, take, options } = this;
    const snapshot = await this.stores.snapshots.load(score);
    try {
      if (snapshot) this.chunks = (await runInSlices(restoreRoom(this.room, take, snapshot)))?.value ?? 0;
      if (this.chunks > 0) this.retraceEntry = this.room.player.retrace();
    } catch (error) {
      options.log.warn(
        { score, take },
        `the take's snapshot cannot be read, so its log is: ${messageOf(error)}`,
      );
      void this.room.leaveOff({ stores: false });
      this.room = new Room(score, options);
    }
    this.hasBegun = true;
  }

  /** Those that the playing server has handed over, and that did not reach the store after all. */
  private unstoredLines(): string[] {
    const { chunks = 0, lines = [] } = this.unstored ?? {};
    const since = this.chunks - chunks;
    if (since < 0 || since > this.lineCounts.length) return [];
    return lines.slice(
      this.lineCounts.slice(this.lineCounts.length - since).reduce((sum, count) => sum + count, 0),
    );
  }

  private *retrace(lines: readonly string[]): Steps {
    const { room } = this;
    for (const line of lines) {
      if (!this.retraceEntry) {
        this.retraceEntry = room.player.retrace(parseTakeHeader(JSON.parse(line)));
        continue;
      }
      const entry = parseTakeEntry(JSON.parse(line));
      yield* this.retraceEntry(entry);
      room.retraced(entry);
      this.hasStopped = entry.call === 'stop';
    }
  }

  /** False if running through all the time that has passed would keep the room silent for too long. */
  private async catchUp(): Promise<boolean> {
    const { player } = this.room;
    const [start, from] = [performance.now(), player.line];
    const whole = this.options.clock.now() - from;
    const wouldTakeTooLong = () => {
      const spent = performance.now() - start;
      return spent > SAMPLE_MS && (spent * whole) / (player.line - from) > LIMITS.catchUpSeconds * 1000;
    };
    return this.work(player.catchUp(), wouldTakeTooLong);
  }

  /** Returns whether it has come to the end. */
  private async work(steps: Steps, givesUp = () => false): Promise<boolean> {
    const mustEnd = () => {
      if (performance.now() > this.deadline) this.fault ??= TOO_LONG;
      return this.fault !== undefined || givesUp();
    };
    try {
      return (await runInSlices(steps, mustEnd)) !== undefined && !this.fault;
    } catch (error) {
      this.fault = `its log cannot be retraced: ${error}`;
      return false;
    }
  }
}
