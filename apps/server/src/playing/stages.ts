import { quote } from '@attacca/core';
import { type Lag, needOf, type StageReport, type StageStatus } from '@attacca/protocol';
import type { Clock } from '../base/clock.ts';
import { Refusal } from '../base/refusal.ts';
import { type Duty, dutyOf, GRACE_SECONDS, restingOutputs, sharedUses, type Use } from './backups.ts';
import type { Client } from './client.ts';
import { Dispatch, type LineState } from './dispatch.ts';
import { identityOf } from './gaps.ts';
import { lagsOf } from './lags.ts';
import { FLOOR_SECONDS, Margin } from './margin.ts';
import type { OutputsInUse } from './outputs-in-use.ts';
import { SILENT_SECONDS, Stage } from './stage.ts';
import { StageMishaps, type Warnings } from './stage-mishaps.ts';
import { doubling, unusedOutputs } from './stage-notices.ts';

/** A stage whose link has closed may be right back, and must then not have been doubled by its backup. */
const RETURN_SECONDS = 0.1;
/** A stage that has reconnected leaves its old link behind, which is silent for longer than this. */
const LIVELY_SECONDS = 1.2;

export interface StagesHost extends Warnings {
  /** Brings the engine to the commit line. */
  line(): LineState;
  outputs(): OutputsInUse;
  /** `problems` is true if those of `Stages` have changed too. */
  changed(problems: boolean): void;
}

/** The stages of a room: which of them plays what, which lag, and the margin that the rest need. */
export class Stages {
  readonly margin: Margin;
  readonly dispatch: Dispatch;
  /** What is wrong with the stages as they now are. */
  problems: string[] = [];
  readonly mishaps: StageMishaps;
  private readonly all = new Map<Client, Stage>();
  private readonly chosenLags = new Map<string, Lag>();
  private counted: Stage[] = [];
  private cancelTimer = () => {};
  private isClosed = false;

  /** `marginMs` pins the margin. */
  constructor(
    private readonly clock: Clock,
    marginMs: number | undefined,
    private readonly host: StagesHost,
  ) {
    this.margin = new Margin(marginMs === undefined ? undefined : marginMs / 1000);
    this.mishaps = new StageMishaps(host);
    this.dispatch = new Dispatch(
      Math.round(clock.now() * 1000),
      () => this.all.values(),
      (effect) => void (host.outputs().learn(effect) && this.reviewAt(0)),
    );
  }

  has(client: Client | undefined): boolean {
    return client !== undefined && this.all.has(client);
  }

  list(): StageStatus[] {
    const now = this.clock.now();
    const slowest = this.margin.pinnedSeconds === undefined ? this.counted[0] : undefined;
    return [...this.all.values()]
      .filter(({ listening, goneAt }) => !listening && goneAt === undefined)
      .map((stage) => ({
        ...stage.report,
        locked: stage.report.locked && now - stage.heardAt <= SILENT_SECONDS && !stage.hasLapsed,
        needMs: Math.round(needOf(stage.report) + 1000 * FLOOR_SECONDS),
        ...(stage.report.backup && { standingBy: stage.resting !== undefined }),
        ...(stage === slowest && { setsMargin: true }),
        ...(stage.notices.length > 0 && { notices: stage.notices }),
      }));
  }

  /** Takes a stage's report. One that has just locked or changed its outputs is sent the stream afresh. */
  update(client: Client, { heard, ...report }: StageReport, listening: boolean): void {
    const now = this.clock.now();
    const stage = this.all.get(client) ?? new Stage(client, report, now, listening);
    const before = stage.report;
    for (const [old, { goneAt, report: last }] of this.all)
      if (goneAt !== undefined && identityOf(last) === identityOf(report)) this.all.delete(old);
    this.all.set(client, stage);
    stage.update(report, now);
    stage.hasLapsed = false;
    const wasOpen = stage.isOpen;
    this.review({ stage, heard });
    if (this.mishaps.note(stage, before) && wasOpen) this.dispatch.repair(stage, this.host.line());
  }

  /** A sign of life between two reports. */
  touch(client: Client): void {
    const stage = this.all.get(client);
    if (!stage) return;
    stage.heardAt = this.clock.now();
    if (stage.hasLapsed) {
      stage.hasLapsed = false;
      this.review();
    } else if (stage.isLeased) this.dispatch.renew(stage, this.host.line());
  }

  leave(client: Client): void {
    const stage = this.all.get(client);
    if (!stage || this.isClosed) return;
    const now = this.clock.now();
    if (stage.report.locked && !stage.listening) this.dispatch.left(stage, now, this.host.line());
    [stage.goneAt, stage.isOpen] = [now, false];
    if (!stage.isLeased) this.all.delete(client);
    this.review();
  }

  setLag(name: string, lag: Lag): void {
    const named = [...this.all.values()].filter(
      ({ report, listening }) => !listening && report.name === name,
    );
    if (named.length === 0) throw new Refusal(404, `no stage is named ${quote(name)}`);
    if (named.some(({ report }) => report.lagMs === undefined))
      throw new Refusal(409, `the stage ${quote(name)} runs a version of Attacca that cannot lag`);
    this.chosenLags.set(name, lag);
    this.review();
  }

  close(): void {
    this.isClosed = true;
    this.cancelTimer();
  }

  /** Brings everything in step with the stages and the outputs in use. `reported` has just sent what it had `heard`. */
  review(reported?: { stage: Stage; heard: StageReport['heard'] }): void {
    if (this.isClosed) return;
    const now = this.clock.now();
    const silentFrom = this.dropSilent(now);
    const stages = [...this.all.values()];
    const playing = stages.filter((stage) => stage.isPlaying(now));
    const uses = stages.length > 0 ? this.host.outputs().all : [];
    const duties = stages.map((stage) => dutyOf(stage, playing, uses, now));
    for (const [stage, lag] of lagsOf(stages, playing, uses, this.chosenLags)) stage.tellLag(lag);
    // What a stage is sent first is dated at the line, which must be far enough ahead for it too.
    this.fitMargin(
      duties.flatMap(({ stage, isAtWork }) => (isAtWork && !stage.lags ? stage : [])),
      now,
    );
    // A standby has no stages, and its engine must not be run by the clock.
    const line = stages.length > 0 ? this.host.line() : undefined;
    for (const duty of duties)
      if (line)
        this.assign(duty, {
          line,
          uses,
          silentFrom,
          heard: reported?.stage === duty.stage ? reported.heard : undefined,
        });
    const lively = playing.filter(
      ({ heardAt, goneAt }) => now - heardAt < LIVELY_SECONDS && goneAt === undefined,
    );
    this.host.changed(this.tellNotices(lively, uses));
    this.reviewAt(Math.min(...stages.map((stage) => nextTurn(stage, now))));
  }

  /** `silentFrom` is when the stage whose outputs a backup takes stopped playing. */
  private assign(
    { stage, cover, isLeased, relieves }: Duty,
    {
      line,
      uses,
      silentFrom,
      heard,
    }: { line: LineState; uses: Use[]; silentFrom: number; heard: StageReport['heard'] },
  ): void {
    const { dispatch, host } = this;
    const before = { cover: stage.cover, isLeased: stage.isLeased, resting: stage.resting };
    [stage.cover, stage.isLeased] = [cover, isLeased];
    stage.resting = restingOutputs(stage, uses);
    if (stage.awaitsStream) {
      const loss = dispatch.open(stage, heard, this.clock.now(), line, relieves);
      if (loss) host.report(loss);
    } else if (stage.isOpen && cover.key !== before.cover.key) {
      dispatch.shift(stage, before.cover, Math.min(silentFrom, line.time), line);
      if (sharedUses(stage.plays, before.cover.serves, uses).length > 0)
        host.report(`the backup ${quote(stage.report.name)} has taken over`);
    } else if (isLeased || before.isLeased || `${before.resting}` !== `${stage.resting}`)
      dispatch.renew(stage, line);
  }

  private reviewAt(time: number): void {
    this.cancelTimer();
    if (time === Infinity || this.isClosed) return;
    this.cancelTimer = this.clock.after(Math.max(0.001, time - this.clock.now()), () => this.review());
  }

  /** Returns when the first of those that it has dropped stopped playing. */
  private dropSilent(now: number): number {
    let from = Infinity;
    for (const stage of this.all.values()) {
      const { goneAt, leaseEnd } = stage;
      if (goneAt !== undefined && now >= goneAt + RETURN_SECONDS) {
        this.all.delete(stage.client);
        from = Math.min(from, goneAt - stage.lagSeconds);
      } else if (now >= leaseEnd) {
        [stage.hasLapsed, stage.isOpen] = [true, false];
        from = Math.min(from, leaseEnd);
      }
    }
    return from;
  }

  private fitMargin(stages: Stage[], now: number): void {
    const [slowest] = this.counted;
    this.counted = stages.sort((a, b) => needOf(b.report) - needOf(a.report));
    const needMs = stages[0] ? needOf(stages[0].report) : 0;
    this.margin.fit(needMs / 1000, now, slowest !== undefined && !stages.includes(slowest));
  }

  /** Returns whether the room's `problems` have changed. */
  private tellNotices(stages: Stage[], uses: Use[]): boolean {
    const doubled = stages.flatMap((a, index) =>
      stages.slice(index + 1).map((b) => ({ pair: [a, b], message: doubling(a, b, uses) })),
    );
    for (const stage of stages) {
      const own = doubled.flatMap(({ pair, message }) => (message && pair.includes(stage) ? message : []));
      const notices = [...unusedOutputs(stage, uses), ...own];
      const fresh = notices.filter((notice) => !stage.notices.includes(notice));
      if (fresh.length > 0) stage.client.send({ type: 'notices', notices: fresh });
      stage.notices = notices;
    }
    const before = this.problems;
    this.problems = [...new Set(doubled.flatMap(({ message }) => message ?? []))];
    return `${before}` !== `${this.problems}`;
  }
}

/** When time alone will next change what a stage may do. */
function nextTurn({ goneAt, leaseEnd, wasStandingBy, joinedAt }: Stage, now: number): number {
  const graceEnd = wasStandingBy && joinedAt + GRACE_SECONDS > now ? joinedAt + GRACE_SECONDS : Infinity;
  return Math.min((goneAt ?? Infinity) + RETURN_SECONDS, leaseEnd, graceEnd);
}
