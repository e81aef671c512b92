import type { Clock } from '../base/clock.ts';
import type { Log } from '../base/log.ts';
import { scoreHasMoved } from '../base/refusal.ts';
import type { UnstoredLines } from '../resume/hand-over.ts';
import { Desk } from '../room/desk.ts';
import { Durations } from '../room/jobs/durations.ts';
import { resumeRoom } from '../room/resume-room.ts';
import type { Room } from '../room/room.ts';
import type { Counted, RoomOptions } from '../room/room-options.ts';
import { Standby } from '../room/standby.ts';
import type { Stores } from '../storage/stores.ts';
import type { JobNews, Main, QueueState, RoomSettings, RoomStatus, ThreadFigures } from './contract.ts';
import { DistantQueue } from './distant-queue.ts';
import { Post } from './post.ts';

interface Seat {
  room: Room;
  desk: Desk;
  told: RoomStatus;
}

const statusOf = ({ player, takes }: Room): RoomStatus => ({
  state: player.engine.state,
  take: takes.resumable,
});

/** The rooms and standbys of one thread. Its methods are what the main thread can ask. */
export class RoomHost {
  private readonly seats = new Map<number, Seat>();
  private readonly standbys = new Map<number, Standby>();
  private readonly queue: DistantQueue;
  private readonly post: Post;
  private readonly trials = new Set<AbortController>();
  private readonly durations = new Durations();
  private counts: Partial<Record<Counted, Map<string | undefined, number>>> = {};

  constructor(
    private readonly main: Main,
    private readonly stores: Stores,
    private readonly settings: RoomSettings,
    private readonly clock: Clock,
  ) {
    this.queue = new DistantQueue(main);
    this.post = new Post((sockets, text) => main.send(sockets, text));
  }

  /** Makes the room of a score, from the standby in this seat if there is one. */
  async open(seat: number, score: string): Promise<RoomStatus> {
    const warm = this.standbys.get(seat);
    const { room, point } = await resumeRoom(score, this.stores, this.optionsFor(seat), warm);
    this.standbys.delete(seat);
    if (warm?.room !== room) warm?.close();
    const desk = new Desk(room, point, this.clock, (socket, message) => this.post.send(socket, message));
    this.seats.set(seat, { room, desk, told: statusOf(room) });
    return statusOf(room);
  }

  ask(seat: number, method: keyof Desk, args: unknown[]): unknown {
    const { desk } = this.seats.get(seat) ?? {};
    if (!desk) throw scoreHasMoved();
    return Reflect.apply(desk[method], desk, args);
  }

  /** As `ask`, where nobody waits for an answer. */
  tell(seat: number, method: keyof Desk, args: unknown[]): void {
    try {
      if (this.seats.has(seat)) this.ask(seat, method, args);
    } catch (error) {
      this.main.log('error', { err: error }, `a room failed to ${method}`);
    }
  }

  /** With `resumes` given, it releases its notes too. */
  async leave(seat: number, how: { stores: boolean } | { resumes: boolean }): Promise<void> {
    const { room } = this.seats.get(seat) ?? {};
    this.seats.delete(seat);
    this.standbys.get(seat)?.close();
    this.standbys.delete(seat);
    await ('resumes' in how ? room?.close(how) : room?.leaveOff(how));
  }

  startStandby(seat: number, score: string, take: string): void {
    this.standbys.set(seat, new Standby(score, take, this.stores, this.optionsFor(seat)));
  }

  async readStandby(seat: number): Promise<{ fault?: string | undefined; isPlaying: boolean }> {
    const standby = this.standbys.get(seat);
    await standby?.read();
    return { fault: standby?.fault, isPlaying: standby?.room.isStopped === false };
  }

  keepLines(seat: number, lines: UnstoredLines): boolean {
    return this.standbys.get(seat)?.keep(lines) ?? false;
  }

  hearOfJob(ticket: number, news: JobNews): void {
    this.queue.hear(ticket, news);
  }

  hearOfQueue(state: QueueState): void {
    this.queue.state = state;
  }

  /** A take on another thread needs the workers. */
  endTrials(): void {
    for (const trial of this.trials) trial.abort();
  }

  figures(): ThreadFigures {
    const counts = Object.entries(this.counts).flatMap(([what, byLabel]) =>
      Array.from(byLabel, ([label, count]): ThreadFigures['counts'][number] => [
        what as Counted,
        label,
        count,
      ]),
    );
    this.counts = {};
    const rooms = Array.from(this.seats.values(), ({ room }) => ({
      score: room.id,
      state: room.player.engine.state,
      marginMs: room.player.position().marginMs,
      problems: room.news.takeProblems().length,
      stages: room.stages.list(),
    }));
    return { counts, rooms };
  }

  private optionsFor(seat: number): RoomOptions {
    const { main, stores, clock, queue, durations, trials } = this;
    const { marginMs, keep, inCluster } = this.settings;
    const logAt = (level: keyof Log) => (fields: object, message: string) => main.log(level, fields, message);
    return {
      clock,
      marginMs,
      log: { info: logAt('info'), warn: logAt('warn'), error: logAt('error') },
      count: (what, label) => this.count(what, label),
      ran: () => this.tellStatus(seat),
      findNeeds: (score, needs) => main.findNeeds(score, needs),
      jobs: { queue, durations, trials, count: (state) => this.count('jobs', state) },
      // A standby needs the running take's log.
      takes: { store: stores.takes, keep: inCluster ? Math.max(1, keep) : keep, hasStandby: inCluster },
      sendToStandby: inCluster ? (lines) => main.sendToStandby(lines) : undefined,
      snapshots: stores.snapshots,
      resume: stores.resume,
    };
  }

  private count(what: Counted, label: string | undefined): void {
    const byLabel = this.counts[what] ?? new Map<string | undefined, number>();
    this.counts[what] = byLabel.set(label, (byLabel.get(label) ?? 0) + 1);
  }

  private tellStatus(number: number): void {
    const seat = this.seats.get(number);
    const status = seat && statusOf(seat.room);
    if (!status || (status.state === seat.told.state && status.take === seat.told.take)) return;
    seat.told = status;
    this.main.status(number, status);
  }
}
