import type { Clock } from '../base/clock.ts';
import { Refusal, scoreHasMoved } from '../base/refusal.ts';
import type { RecordStore } from '../storage/record-store.ts';
import type { SnapshotStore } from '../storage/snapshot-store.ts';
import type { ResumePoint } from '../storage/stores.ts';
import { HandOver, type SendToStandby } from './hand-over.ts';
import { pointOf } from './resume-point.ts';
import { type RoomParts, SnapshotWriter } from './snapshots.ts';

const RENEW_SECONDS = 5;
const RETRY_SECONDS = 0.5;
/** How long an answer waits for the log before the standby is asked to keep it, and for either before it fails. */
const ANSWER_SECONDS = { log: 0.15, either: 5 };

export interface ResumeOptions {
  clock: Clock;
  /** Where a running take's latest snapshot is kept. Default: nowhere. */
  snapshots?: SnapshotStore;
  /** Where it notes how far it has got. Default: nowhere. */
  resume?: RecordStore<ResumePoint>;
  /** In a cluster. */
  sendToStandby?: SendToStandby | undefined;
}

/** Keeps in the store what another server, or the next start, needs to go on with one room. */
export class ResumeWriter {
  private writing = Promise.resolve();
  private next: Promise<void> | undefined;
  private cancelTimer = () => {};
  private closed = false;
  /** Undefined for a room that has never played, which leaves the store alone. */
  private noted: { state: string; take: string | undefined } | undefined;

  private readonly snapshots: SnapshotWriter | undefined;
  private readonly handOver: HandOver | undefined;

  constructor(
    private readonly score: string,
    private readonly room: RoomParts,
    private readonly options: ResumeOptions,
    crashed: (error: unknown) => void,
  ) {
    const { snapshots, clock, sendToStandby } = options;
    this.snapshots = snapshots && new SnapshotWriter(score, room, snapshots, clock, crashed);
    this.handOver = sendToStandby && new HandOver(score, sendToStandby);
  }

  /** Resolves once the snapshot that is being written, if any, is stored or has failed. */
  get snapshotStored(): Promise<void> | undefined {
    return this.snapshots?.writing;
  }

  /** Call whenever the engine has run. */
  ran(): void {
    const { state = 'stopped', take } = this.noted ?? {};
    if (state !== this.room.player.engine.state || take !== this.room.takes.resumable) this.renew();
    this.snapshots?.ran();
  }

  /** Stores the resume point soon, one write at a time. */
  renew(): void {
    this.noted = { state: this.room.player.engine.state, take: this.room.takes.resumable };
    this.next ??= this.writing.then(() => {
      this.next = undefined;
      return this.write();
    });
    this.writing = this.next;
  }

  /** Gives the answer to an input or a command once a server that took over, or started again, would know of it. */
  async logged<Answer>(answering: Answer | Promise<Answer>): Promise<Answer> {
    const answer = await answering;
    const { takes } = this.room;
    const { writer } = takes;
    const { clock } = this.options;
    const [count = 0, deadline] = [writer?.progress.added, clock.now() + ANSWER_SECONDS.either];
    const pause = (work?: Promise<unknown>) =>
      new Promise((resolve) => {
        const cancel = clock.after(ANSWER_SECONDS.log, () => resolve(undefined));
        void work?.then(cancel).then(resolve);
      });
    await pause(Promise.all([takes.flush(), this.writing]));
    // A server by itself has nobody to take over from it, and shows a store that fails as a problem.
    while (writer && this.handOver && writer.progress.stored < count && !takes.isDeposed) {
      if (await this.handOver.covers(writer, count)) return answer;
      if (clock.now() > deadline)
        throw new Refusal(
          507,
          'it has acted, but neither Redis nor the standby can be reached, so a takeover would lose it',
        );
      await pause();
    }
    if (takes.isDeposed && !(writer && writer.progress.stored >= count)) throw scoreHasMoved();
    return answer;
  }

  /** Writes no more, and leaves a running take open. With `stores`, all up to now is written first. */
  async close({ stores }: { stores: boolean }): Promise<void> {
    const last = stores && this.noted && !this.closed ? this.point() : undefined;
    this.closed = true;
    this.snapshots?.close();
    this.cancelTimer();
    if (last !== undefined) this.writing = this.writing.then(() => this.store(last)).then(() => {});
    await Promise.all([this.writing, this.snapshotStored, this.room.takes.leave({ stores })]);
  }

  private point(): ResumePoint | null {
    return pointOf(this.room.player, this.room.takes, this.options.clock.now());
  }

  /** False if it fails. The take's log then fails too, and says so. */
  private async store(point: ResumePoint | null): Promise<boolean> {
    try {
      await this.options.resume?.set(this.score, point);
      if (!point) await this.snapshots?.remove();
      return true;
    } catch {
      return false;
    }
  }

  private async write(): Promise<void> {
    if (this.closed || !this.options.resume) return;
    this.cancelTimer();
    const point = this.point();
    const isStored = await this.store(point);
    if (this.closed || (isStored && !point)) return;
    this.cancelTimer = this.options.clock.after(isStored ? RENEW_SECONDS : RETRY_SECONDS, () => this.renew());
  }
}
