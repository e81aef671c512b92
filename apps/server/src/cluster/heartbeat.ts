import type { Clock } from '../base/clock.ts';

const BEAT_SECONDS = 0.08;

export interface HeartbeatWork {
  beat(): Promise<void>;
  /** No beat has been answered for the length of a lease. */
  lost(error: unknown): void;
  /** Called over and over from then on, one call at a time. */
  stillLost(): Promise<void>;
  found(): void;
}

/** Beats, one at a time, and notices when Redis has stopped answering. */
export class Heartbeat {
  isAnswered = false;
  /** The first beat that was sent since the last answer, and how many turns have passed since. */
  private unanswered: { since: number; turns: number } | undefined;
  private error: unknown;
  private current: Promise<void> | undefined;
  private next: Promise<void> | undefined;
  private asking: Promise<void> | undefined;
  private cancelTimer = () => {};
  private stopped = false;

  constructor(
    private readonly clock: Clock,
    private readonly leaseMs: number,
    private readonly work: HeartbeatWork,
  ) {}

  async start(): Promise<void> {
    await this.work.beat();
    this.isAnswered = true;
    this.turn();
  }

  /** Resolves after a beat that was sent later than this call. However many ask, there is one. */
  beatSoon(): Promise<void> {
    this.next ??= Promise.resolve(this.current).then(() => {
      this.next = undefined;
      return this.beat();
    });
    return this.next;
  }

  stop(): void {
    this.stopped = true;
    this.cancelTimer();
  }

  private turn(): void {
    if (this.stopped) return;
    this.cancelTimer = this.clock.after(BEAT_SECONDS, () => this.turn());
    const { unanswered } = this;
    // Counting turns as well keeps a server that was itself held up from blaming Redis.
    if (
      unanswered &&
      ++unanswered.turns > 2 &&
      (this.clock.now() - unanswered.since) * 1000 > this.leaseMs * 0.75
    ) {
      if (this.isAnswered) this.work.lost(this.error ?? 'it does not answer');
      this.isAnswered = false;
      this.asking ??= this.work.stillLost().finally(() => {
        this.asking = undefined;
      });
    }
    void this.beat();
  }

  private beat(): Promise<void> {
    if (this.stopped) return Promise.resolve();
    this.unanswered ??= { since: this.clock.now(), turns: 0 };
    this.current ??= this.work.beat().then(
      () => {
        if (!this.isAnswered) this.work.found();
        [this.isAnswered, this.unanswered, this.error, this.current] = [
          true,
          undefined,
          undefined,
          undefined,
        ];
      },
      (error) => {
        [this.error, this.current] = [error, undefined];
      },
    );
    return this.current;
  }
}
