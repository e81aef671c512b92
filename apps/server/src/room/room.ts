import {
  messageOf,
  type Problem,
  type ReceiptStatus,
  ratioOf,
  type ScoreEdit,
  type TakeEntry,
} from '@attacca/core';
import type { Position, Receipt, StageReport, TransportCommand } from '@attacca/protocol';
import type { Client } from '../playing/client.ts';
import { Inputs, type InputTarget } from '../playing/inputs.ts';
import { OutputsInUse } from '../playing/outputs-in-use.ts';
import { Player, type PlayerEvents } from '../playing/player.ts';
import type { Warnings } from '../playing/stage-mishaps.ts';
import { lostCuesMessage } from '../playing/stage-notices.ts';
import { Stages } from '../playing/stages.ts';
import { ResumeWriter } from '../resume/resume-writer.ts';
import { NO_TAKES } from '../storage/take-store.ts';
import { Recorder } from '../takes/recorder.ts';
import { NO_JOBS } from './jobs/no-jobs.ts';
import { RoomJobs } from './jobs/room-jobs.ts';
import { Listening } from './listening.ts';
import { News } from './news.ts';
import { RoomAudio } from './room-audio.ts';
import type { RoomOptions } from './room-options.ts';

/** One score on a server. It joins the parts that play it, keep it and tell of it, which know nothing of the room. */
export class Room {
  readonly news: News;
  readonly stages: Stages;
  readonly takes: Recorder;
  readonly player: Player;
  readonly inputs: Inputs;
  readonly listening: Listening;
  readonly jobs: RoomJobs;
  readonly audio: RoomAudio;
  readonly resume: ResumeWriter;
  /** It plays no more, and takes no orders. */
  hasLeftOff = false;
  private readonly outputs: OutputsInUse;

  constructor(
    readonly id: string,
    private readonly options: RoomOptions,
  ) {
    const { clock, takes = { store: NO_TAKES, keep: 0 } } = options;
    const { crashed } = this;
    this.news = new News(id, this, options);
    const { feed, problems } = this.news;
    const warnings: Warnings = {
      report: (message) => problems.add({ severity: 'warning', message }),
      withdraw: (messages) => problems.withdraw(messages),
    };
    this.stages = new Stages(clock, options.marginMs, {
      ...warnings,
      line: () => this.player.atLine(() => this.player.lineState),
      outputs: () => this.outputs,
      changed: (withProblems) => {
        feed.changed('stages');
        if (withProblems) feed.changed('problems');
      },
    });
    this.takes = new Recorder({ ...takes, ...warnings, score: id, clock });
    this.player = new Player(
      clock,
      this.stages.margin,
      this.stages.dispatch,
      this.playerEvents(),
      this.takes,
    );
    this.outputs = new OutputsInUse(this.player.engine);
    this.inputs = new Inputs(clock, this.inputTarget());
    this.listening = new Listening(clock, this.player, { changed: () => feed.changed('following'), crashed });
    this.jobs = new RoomJobs(clock, this.player, options.jobs ?? NO_JOBS, {
      jobs: () => feed.changed('jobs'),
      problems: () => feed.changed('problems'),
      crashed,
    });
    this.audio = new RoomAudio(id, this.player.engine.planner, options.findNeeds);
    this.resume = new ResumeWriter(id, this, options, crashed);
  }

  get isStopped(): boolean {
    return this.player.engine.state === 'stopped';
  }

  edit(edit: ScoreEdit): Receipt {
    this.news.problems.edited(edit);
    const receipt = this.player.atLine((engine) => ({
      status: this.player.call({ call: 'edit', ...edit }) as ReceiptStatus,
      line: engine.position.value,
    }));
    if (this.noteEdit(edit)) this.stages.review();
    this.jobs.trials.edited(edit.items.map(([id]) => id));
    this.options.count?.('edits', receipt.status);
    return receipt;
  }

  transport(command: TransportCommand): Position {
    if (command.action === 'play' && this.isStopped) {
      this.news.problems.clear();
      this.stages.mishaps.tallies.clear();
    }
    this.inputs.flush();
    this.player.transport(command);
    this.resume.renew();
    this.options.log.info({ score: this.id, ...command }, 'the transport was used');
    return this.player.position();
  }

  position(): Position {
    return this.player.atLine(() => this.player.position());
  }

  report(problem: Problem): void {
    this.news.problems.add(problem);
  }

  updateStage(client: Client, report: StageReport, { listening = false } = {}): void {
    this.listening.name(client, report.name);
    this.stages.update(client, report, listening);
    this.player.atLine(() => {});
  }

  leave(client: Client): void {
    this.news.feed.audience.remove(client);
    this.audio.leave(client);
    this.inputs.leave(client);
    this.listening.leave(client);
    this.stages.leave(client);
  }

  /** A part of the score, from a snapshot. */
  load(edit: ScoreEdit): void {
    this.player.engine.edit(edit);
    this.retraced({ at: '0', call: 'edit', ...edit });
  }

  /** The player has been taken through one more entry of another server's log. */
  retraced(entry: TakeEntry): void {
    this.takes.log(entry, this.player.engine.now, this.player.line);
    if (entry.call === 'edit') this.noteEdit(entry);
    else if (entry.call === 'input') {
      const wait = entry.due ? ratioOf(entry.due).value - ratioOf(entry.at).value : 0;
      this.inputs.inherit(entry.input, this.player.line + wait);
    }
  }

  /** Plays on from the end of that log. With `leaps`, it has not caught up with the clock, and leaps there. */
  goLive(how: { leaps: boolean }): void {
    this.jobs.trials.edited(this.takes.score.items.map(([id]) => id));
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
    this.stages.close();
    this.listening.close();
    this.jobs.close();
    this.news.feed.close();
  }

  /** Returns whether the outputs in use have changed. */
  private noteEdit(edit: ScoreEdit): boolean {
    const ids = edit.items.map(([id]) => id);
    this.audio.edited(ids);
    this.news.edited(edit);
    return this.outputs.edited(ids);
  }

  private readonly crashed = (error: unknown): void => {
    this.options.log.error({ score: this.id, err: error }, 'the engine failed');
    this.report({ severity: 'error', message: `internal error: ${messageOf(error)}` });
  };

  private playerEvents(): PlayerEvents {
    const { news, options, crashed } = this;
    return {
      committed: (action) => {
        options.count?.('actions');
        news.feed.addAction(action);
      },
      event: (event, time) => {
        news.happened(event, time);
        this.listening.happened(event.index);
      },
      variable: (name) => news.feed.addAssignment(name),
      job: (job) => this.jobs.touch(job),
      problem: (problem) => this.report(problem),
      ran: (jumped) => {
        this.resume.ran();
        this.jobs.ran();
        this.listening.ran(jumped);
        news.ran(jumped);
        options.ran?.();
      },
      crashed,
    };
  }

  private inputTarget(): InputTarget {
    const { player, stages, options } = this;
    return {
      isStopped: () => this.isStopped,
      atLine: (work) => player.atLine(() => work((input, time) => player.input(input, time))),
      played: (input, stamp, from) => this.listening.overhear(input, stamp, from),
      strained: (seconds) => stages.margin.cover(seconds, options.clock.now()),
      count: (status) => options.count?.('inputs', status),
      // A stage reports its own, with their device.
      lostCue: (from) =>
        void (
          stages.has(from) ||
          stages.mishaps.tallies.add('performers', 1, (count) => lostCuesMessage('performers', count))
        ),
    };
  }
}
