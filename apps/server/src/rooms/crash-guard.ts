import { LIMITS } from '@attacca/core';
import type { Clock } from '../base/clock.ts';
import type { RecordStore } from '../storage/record-store.ts';
import type { Crashes } from '../storage/stores.ts';

/** A score that has played for this long did not cause the last crash, or is over it. */
const PROBATION_SECONDS = 30;
/** The death of a room's own thread is its fault for certain, so two are enough. */
const THREAD_WEIGHT = 2;

export const HELD_BACK =
  'this score was not started by itself, since playing it has ended in a crash several times in a row; it can still be started by hand';

/**
 * Keeps a score that crashes its room or its server from doing so at each start. A start counts as a crash beforehand,
 * since a server that dies can write nothing, and is forgiven once the score has played for a while.
 */
export class CrashGuard {
  /** How to end each one's timer. */
  private readonly onProbation = new Map<string, () => void>();

  constructor(
    private readonly store: RecordStore<Crashes>,
    private readonly clock: Clock,
  ) {}

  async isHeldBack(score: string): Promise<boolean> {
    return !this.onProbation.has(score) && (await this.countOf(score)) >= LIMITS.crashesInARow;
  }

  /** Call before a score is resumed or played with nobody asking. */
  async mayStart(score: string): Promise<boolean> {
    if (await this.isHeldBack(score)) return false;
    if (this.onProbation.has(score)) return true;
    await this.add(score, 1);
    this.played(score);
    return true;
  }

  /** The score has begun to play, by itself or by hand. */
  played(score: string): void {
    if (!this.onProbation.has(score))
      this.onProbation.set(
        score,
        this.clock.after(PROBATION_SECONDS, () => void this.forgive(score)),
      );
  }

  async threadDied(score: string): Promise<void> {
    this.endProbation(score);
    await this.add(score, THREAD_WEIGHT);
  }

  /** Its room has closed in good order. */
  async left(score: string): Promise<void> {
    if (this.onProbation.has(score)) await this.forgive(score);
  }

  private endProbation(score: string): void {
    this.onProbation.get(score)?.();
    this.onProbation.delete(score);
  }

  private async forgive(score: string): Promise<void> {
    this.endProbation(score);
    await this.store.set(score, null).catch(() => {});
  }

  /** A store that fails stops no music. */
  private async add(score: string, more: number): Promise<void> {
    const count = (await this.countOf(score)) + more;
    await this.store.set(score, { count, at: this.clock.now() }).catch(() => {});
  }

  private async countOf(score: string): Promise<number> {
    const crashes = await this.store.get(score).catch(() => undefined);
    return crashes && Math.abs(this.clock.now() - crashes.at) < LIMITS.crashMemorySeconds ? crashes.count : 0;
  }
}
