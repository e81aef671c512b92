import type { JobReport } from '@attacca/protocol';
import type { Remote } from '../base/channel.ts';
import type { ChoreList } from '../jobs/chores.ts';
import type { UnstoredLines } from '../resume/hand-over.ts';
import type { Desk } from '../room/desk.ts';
import type { RoomStatus } from './contract.ts';
import type { RoomThreads, Seat } from './room-threads.ts';

type Told = {
  [Name in keyof Desk]: Desk[Name] extends (...args: infer Args) => void ? (...args: Args) => void : never;
};

/** The main thread's handle on one room, which may begin as a standby. */
export class RoomHandle implements ChoreList {
  readonly desk: Remote<Desk>;
  /** The same calls, for when no answer is wanted. */
  readonly tell: Told;
  /** Resolves with the reason if its thread dies. */
  readonly lost: Promise<string>;
  readonly chores = new Set<JobReport>();
  status: RoomStatus = { state: 'stopped', take: undefined };
  /** False before the score is first written and after it is deleted. */
  exists = false;
  /** It plays no more, and takes no orders. */
  hasLeftOff = false;
  /** Why its thread has died, if it has. */
  fault: string | undefined;
  /** Of this server's lease on the score, in a cluster. */
  fence: number | undefined;
  private readonly seat: Seat;

  /** `started` is called whenever a take begins. */
  constructor(
    readonly id: string,
    threads: Pick<RoomThreads, 'take'>,
    started: () => void,
  ) {
    let lose = (_reason: string) => {};
    this.lost = new Promise((resolve) => {
      lose = resolve;
    });
    this.seat = threads.take({
      status: (status) => {
        if (this.isStopped && status.state !== 'stopped') started();
        this.status = status;
      },
      lost: (reason) => {
        [this.hasLeftOff, this.fault] = [true, reason];
        lose(reason);
      },
    });
    const { number, thread } = this.seat;
    const through = (how: 'ask' | 'tell') =>
      new Proxy(
        {},
        {
          get:
            (_, method: keyof Desk) =>
            (...args: unknown[]) =>
              thread.host[how](number, method, args),
        },
      );
    this.desk = through('ask') as Remote<Desk>;
    this.tell = through('tell') as Told;
  }

  get isStopped(): boolean {
    return this.status.state === 'stopped';
  }

  /** Goes on with whatever the score was playing. If it rejects, a standby stays one. */
  async open(): Promise<void> {
    this.status = await this.seat.thread.host.open(this.seat.number, this.id);
    this.exists = !this.isStopped;
  }

  setFence(fence: number): void {
    this.fence = fence;
    this.tell.setFence(fence);
  }

  choresChanged(): void {
    this.tell.setChores([...this.chores]);
  }

  standBy(take: string): void {
    void this.seat.thread.host.startStandby(this.seat.number, this.id, take);
  }

  /** Has a standby go to the present end of its log. */
  async read(): Promise<{ fault?: string | undefined; isPlaying: boolean }> {
    const { number, thread } = this.seat;
    return this.fault ? { fault: this.fault, isPlaying: false } : thread.host.readStandby(number);
  }

  keepLines(lines: UnstoredLines): Promise<boolean> {
    return this.seat.thread.host.keepLines(this.seat.number, lines).catch(() => false);
  }

  /**
   * Ends this server's part. With `stores`, the stages are told nothing and the take stays open. With `resumes`, all
   * notes are released, and the take stays open only if that is true.
   */
  async leave(how: { stores: boolean } | { resumes: boolean }): Promise<void> {
    const { number, thread, release } = this.seat;
    this.hasLeftOff = true;
    await thread.host
      .leave(number, how)
      .catch((error) => thread.hasEnded || Promise.reject(error))
      .finally(release);
  }
}
