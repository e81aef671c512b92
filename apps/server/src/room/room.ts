import {
  messageOf,
  type Problem,
  type ReceiptStatus,
  ratioOf,
  type ScoreEdit,
  type TakeEntry,
} from '@attacca/core';
import type { Position, Receipt, StageReport, Topic, TransportCommand } from '@attacca/protocol';
import { RoomAudio } from '../audio/room-audio.ts';
import { NO_JOBS } from '../jobs/no-jobs.ts';
import { RoomJobs } from '../jobs/room-jobs.ts';
import { ResumeWriter } from '../resume/resume-writer.ts';
import { NO_TAKES } from '../storage/take-store.ts';
import { Recorder } from '../takes/recorder.ts';
import type { Audience } from './audience.ts';
import { type Client, Dispatch } from './dispatch.ts';
import { Feed, type StateReaders } from './feed.ts';
import { Inputs } from './inputs.ts';
import { Listening } from './listening.ts';
import { Margin } from './margin.ts';
import { Player } from './player.ts';
import { Problems } from './problems.ts';
import type { RoomOptions } from './room-options.ts';
import { Pads, takeChanges } from './states.ts';

/** One score on a server, with its transport, its stages and whoever is listening. */
export class Room {
  readonly audience: Audience;
  readonly audio: RoomAudio;
  readonly inputs: Inputs;
  readonly jobs: RoomJobs;
  readonly resume: ResumeWriter;
  readonly listening: Listening;
  readonly player: Player;
  readonly problems: Problems;
  readonly takes: Recorder;
  /** False before the score is first written and after it is deleted. */
  exists = false;
  /** It plays no more, and takes no orders. */
  hasLeftOff = false;
  private readonly margin: Margin;
  private readonly dispatch: Dispatch;
  private readonly feed: Feed;
  private readonly pads = new Pads();
  private eventHappened = false;
  private publishedTake = 0;

  constructor(
    readonly id: string,
    private readonly options: RoomOptions,
  ) {
    const { clock, marginMs, metrics, takes = { store: NO_TAKES, keep: 0 } } = options;
    this.feed = new Feed(clock, this.readers());
    this.audience = this.feed.audience;
    this.problems = new Problems({
      added: ({ item, line, message }) => options.log.warn({ score: id, item, line }, message),
      changed: () => this.feed.changed('problems'),
    });
    this.inputs = new Inputs(clock, {
      isStopped: () => this.isStopped,
      atLine: (work) => this.player.atLine(() => work((input, time) => this.player.input(input, time))),
      played: (input, stamp, from) => this.listening.overhear(input, stamp, from),
      strained: (seconds) => this.margin.cover(seconds, clock.now()),
      count: (status) => metrics?.inputs.inc({ status }),
    });
    const warnings = {
      report: (message: string) => this.report({ severity: 'warning', message }),
      withdraw: (messages: string[]) => this.problems.withdraw(messages),
    };
    this.takes = new Recorder({ ...takes, ...warnings, score: id, clock });
    this.margin = new Margin(marginMs === undefined ? undefined : marginMs / 1000);
    this.dispatch = new Dispatch(Math.round(clock.now() * 1000), warnings);
    const crashed = (error: unknown) => {
      options.log.error({ score: id, err: error }, 'the engine failed');
      this.report({ severity: 'error', message: `internal error: ${messageOf(error)}` });
    };
    this.player = new Player(
      clock,
      this.margin,
      this.dispatch,
      {
        committed: (action) => {
          metrics?.actions.inc();
          this.feed.addAction(action);
        },
        event: (event, time) => {
          this.audience.record('events', { type: 'event', ...event, time });
          this.eventHappened = true;
          this.listening.happened(event.index);
        },
        variable: (name) => this.feed.addAssignment(name),
        job: (job) => this.jobs.touch(job),
        problem: (problem) => this.report(problem),
        ran: (jumped) => this.publish(jumped),
        crashed,
      },
      this.takes,
    );
    const changed = () => this.feed.changed('following');
    this.listening = new Listening(clock, this.player, { changed, crashed });
    this.jobs = new RoomJobs(clock, this.player, options.jobs ?? NO_JOBS, {
      jobs: () => this.feed.changed('jobs'),
      problems: () => this.feed.changed('problems'),
      crashed,
    });
    this.audio = new RoomAudio(id, this.player.engine.planner, options.studio);
    this.resume = new ResumeWriter(id, this, options, crashed);
  }

  /** Of this server's lease on the score, in a cluster. */
  get fence(): number | undefined {
    return this.dispatch.fence;
  }

  set fence(fence: number | undefined) {
    this.dispatch.fence = fence;
  }

  get isStopped(): boolean {
    return this.player.engine.state === 'stopped';
  }

  edit(edit: ScoreEdit): Receipt {
    this.problems.edited(edit);
    const receipt = this.player.atLine((engine) => ({
      status: this.player.call({ call: 'edit', ...edit }) as ReceiptStatus,
      line: engine.position.value,
    }));
    this.audio.edited(edit.items.map(([id]) => id));
    this.jobs.outlook.edited(edit.items.map(([id]) => id));
    if (this.pads.edited(edit)) this.feed.changed('controls');
    this.options.metrics?.edits.inc({ status: receipt.status });
    return receipt;
  }

  transport(command: TransportCommand): Position {
    if (command.action === 'play' && this.isStopped) this.problems.clear();
    this.inputs.flush();
    this.player.transport(command);
    this.resume.renew();
    this.options.log.info({ score: this.id, ...command }, 'the transport was used');
    return this.player.position();
  }

  position(): Position {
    return this.player.atLine(() => this.player.position());
  }

  stages(): StageReport[] {
    return this.dispatch.reports(this.options.clock.now());
  }

  /** What has gone wrong while playing, and what is expected to. */
  takeProblems(): Problem[] {
    return [...this.problems.all, ...this.jobs.problems];
  }

  report(problem: Problem): void {
    this.problems.add(problem);
  }

  subscribe(client: Client, topics: readonly Topic[], after?: number): void {
    this.feed.subscribe(client, topics, after);
  }

  updateStage(client: Client, report: StageReport, { listening = false } = {}): void {
    const { player, dispatch, margin } = this;
    const now = this.options.clock.now();
    this.listening.name(client, report.name);
    // What it is sent first is dated at the line, which must be far enough ahead for it too.
    if (!listening) margin.fit([...this.stages(), report], now);
    player.atLine(() => {});
    dispatch.update(client, report, now, player.lineState, listening);
    this.stagesChanged();
    player.atLine(() => {});
  }

  leave(client: Client): void {
    this.audience.remove(client);
    this.audio.leave(client);
    this.inputs.leave(client);
    this.listening.leave(client);
    if (this.dispatch.remove(client, this.options.clock.now(), this.player.lineState)) this.stagesChanged();
  }

  /** A part of the score, from a snapshot. */
  load(edit: ScoreEdit): void {
    this.player.engine.edit(edit);
    this.retraced({ at: '0', call: 'edit', ...edit });
  }

  /** The player has been taken through one more entry of another server's log. */
  retraced(entry: TakeEntry): void {
    this.takes.log(entry, this.player.engine.now, this.player.line);
    if (entry.call === 'edit') {
      this.audio.edited(entry.items.map(([id]) => id));
      this.pads.edited(entry);
    } else if (entry.call === 'input') {
      const wait = entry.due ? ratioOf(entry.due).value - ratioOf(entry.at).value : 0;
      this.inputs.inherit(entry.input, this.player.line + wait);
    }
  }

  /** Plays on from the end of that log. With `leaps`, it has not caught up with the clock, and leaps there. */
  goLive(how: { leaps: boolean }): void {
    this.exists = true;
    this.jobs.outlook.edited(this.takes.score.items.map(([id]) => id));
    this.player.goLive(how);
    this.inputs.releaseInherited();
  }

  /** Ends this server's part and leaves the take open. The stages are told nothing. */
  leaveOff({ stores }: { stores: boolean }): Promise<void> {
    if (stores) this.inputs.flush();
    this.halt();
    return this.resume.close({ stores });
  }

  /** Releases all notes, and ends the take unless it `resumes` at the next start. Resolves once all is stored. */
  close({ resumes = false } = {}): Promise<void> {
    this.inputs.flush();
    const left = resumes ? this.resume.close({ stores: true }) : undefined;
    this.player.close();
    this.halt();
    return left ?? this.resume.close({ stores: true });
  }

  private halt(): void {
    this.hasLeftOff = true;
    this.player.halt();
    this.listening.close();
    this.jobs.close();
    this.feed.close();
  }

  private stagesChanged(): void {
    this.margin.fit(this.stages(), this.options.clock.now());
    this.feed.changed('stages');
  }

  private publish(jumped: boolean): void {
    const { feed } = this;
    this.resume.ran();
    this.jobs.ran();
    this.listening.ran(jumped);
    feed.changed('position', { atOnce: jumped || this.eventHappened });
    this.eventHappened = false;
    if (jumped) feed.resetVariables();
    feed.flush();
    const { version } = this.player.engine.planner.placements;
    if (version !== this.publishedTake) feed.changed('take', { atOnce: jumped });
    this.publishedTake = version;
  }

  private readers(): StateReaders {
    return {
      position: () => ({ type: 'position', ...this.player.position() }),
      stages: () => ({ type: 'stages', stages: this.stages() }),
      problems: () => ({ type: 'problems', problems: this.takeProblems() }),
      jobs: () => ({ type: 'jobs', ...this.jobs.report() }),
      take: () => ({ type: 'take', changes: takeChanges(this.player.engine) }),
      following: () => ({ type: 'following', ...this.listening.state() }),
      controls: () => ({ type: 'controls', ...this.pads.controls(this.player.engine) }),
      variables: (names) => {
        const { engine } = this.player;
        const values = Array.from(names ?? engine.variableNames(), (name) => [name, engine.variable(name)]);
        return { type: 'variables', values: Object.fromEntries(values), all: names === undefined };
      },
    };
  }
}
