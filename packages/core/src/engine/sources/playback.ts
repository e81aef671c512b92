import type { Job } from '../../compute/job.ts';
import type { JobRunner } from '../../compute/job-book.ts';
import type { EffectOf } from '../../effects/effect.ts';
import { hasValue, type Sender } from '../../effects/levels.ts';
import { causeNamed } from '../../language/run/cause.ts';
import { Curve } from '../../language/run/curve.ts';
import type { Instance } from '../../language/run/instance.ts';
import type { ScriptItems, ScriptJob } from '../../language/run/jobs.ts';
import type { Statement } from '../../language/syntax/tree.ts';
import type { Action, ChangeOp } from '../../plan/action.ts';
import type { ScoreEvent } from '../../plan/event-list.ts';
import type { Planner, PlanUpdate } from '../../plan/planner.ts';
import { LIMITS } from '../../score/limits.ts';
import type { Problem } from '../../score/problem.ts';
import type { ScoreEdit } from '../../score/score.ts';
import type { Beats, Seconds } from '../../time/ratio.ts';
import { AudioStream } from '../outputs/audio-stream.ts';
import { Chase } from '../outputs/chase.ts';
import { type Outlet, ScriptOrigin } from '../outputs/outlet.ts';
import { Outputs } from '../outputs/outputs.ts';
import { Agenda } from '../schedule/agenda.ts';
import { ComputedItems } from './computed/computed-items.ts';
import type { ComputeHost } from './computed/host.ts';
import { Metronome } from './metronome.ts';
import { Performance, type PerformanceHost } from './performance.ts';
import type { Source } from './source.ts';
import { type TimelineHost, TimelineItems } from './timeline-items.ts';
import { sampleVariable } from './variables.ts';

export type TransportState = 'stopped' | 'playing' | 'paused';

export interface LoopRange {
  start: Beats;
  end: Beats;
}

const BY_A_SCRIPT: Record<Sender['nature'], Sender> = {
  level: { nature: 'level', source: 'take' },
  likely: { nature: 'likely', source: 'take' },
  trigger: { nature: 'trigger', source: 'take' },
};

/** What a curve sends is a level, and `@local` marks a trigger. Any other message may be either. */
export function senderOfMessage(
  effect: EffectOf<'message' | 'osc'>,
  from: Instance,
  { attributes }: Statement,
): Sender {
  if (attributes.scope === 'local' || !hasValue(effect)) return BY_A_SCRIPT.trigger;
  return from instanceof Curve || from.parent instanceof Curve ? BY_A_SCRIPT.level : BY_A_SCRIPT.likely;
}

/** The sources of a take, and what becomes of the actions that they give. */
export class Playback implements PerformanceHost, TimelineHost, ComputeHost {
  state: TransportState = 'stopped';
  loop: LoopRange | undefined;
  /** Of the scripts' random choices. It counts from the next start or seek. */
  seed = 0;
  lap = 0;
  /** Begins the ids of all that the present performance sends. */
  prefix = '';
  performance: Performance;
  readonly outputs: Outputs;
  readonly audio: AudioStream;
  readonly agenda = new Agenda();
  readonly timeline: TimelineItems;
  readonly computed: ComputedItems;
  readonly metronome = new Metronome(this);
  private changesAt = { time: -1, count: 0 };

  constructor(
    readonly planner: Planner,
    readonly outlet: Outlet,
  ) {
    this.performance = new Performance(planner, this, 0);
    this.outputs = new Outputs(this, outlet);
    this.audio = new AudioStream(this.outputs);
    this.timeline = new TimelineItems(planner, this);
    this.computed = new ComputedItems(this);
  }

  get now(): Seconds {
    return this.performance.time.now;
  }

  get position(): Beats {
    return this.performance.time.position;
  }

  /** The timeline comes last, since it has written dates for every item. */
  get sources(): Source[] {
    return [this.performance.scripts, this.performance.cued, this.computed, this.timeline];
  }

  get runJob(): JobRunner | undefined {
    return this.outlet.runJob;
  }

  /** In follow mode, the end of the loop counts only once no event stands before it. */
  get loopEnd(): Beats | undefined {
    const end = this.loop?.end;
    const { position, timeMap } = this.performance.time;
    return end && position.value <= end.value && end.value <= (timeMap.gate?.value ?? Infinity)
      ? end
      : undefined;
  }

  /** The plan is not read past the end of a rehearsal loop, nor past an event that has yet to come. */
  limitReading(): void {
    const { gate } = this.performance.time.timeMap;
    this.timeline.readUpTo(Math.min(this.loopEnd?.value ?? Infinity, gate?.value ?? Infinity));
  }

  chase(): Chase {
    return new Chase(this.outputs, this.timeline, this.position.value);
  }

  /** Brings all that plays in step with a change to the plan. `edited` are the items that an edit named. */
  revise({ items, tempoChanged }: PlanUpdate, edited: readonly string[] = []): void {
    if (tempoChanged) this.performance.time.pin({ tempo: this.planner.tempo });
    if (this.state === 'stopped') return;
    const revision = { items, edited };
    this.timeline.revise(revision);
    if (this.state === 'playing') this.chase().afterEdit(items.filter(({ gained }) => !gained));
    this.performance.revise(revision);
    this.limitReading();
    this.computed.revise(revision);
  }

  change(op: ChangeOp, target: string, to: Beats): void {
    this.revise(this.planner.change(op, target, to, this.position, this.placementsInUse()));
  }

  editTake(edit: ScoreEdit, unheard: boolean): void {
    const update = this.planner.edit(edit);
    if (!unheard) this.revise(update);
    else if (update.tempoChanged) {
      this.performance.time.pin({ tempo: this.planner.tempo });
      if (this.state !== 'stopped') this.performance.revise({ items: [], edited: [] });
    }
  }

  placementsInUse(): Set<number> {
    return new Set(this.sources.flatMap((source) => [...(source.placementsInUse?.() ?? [])]));
  }

  performPlanned(action: Action, id: string): void {
    this.perform(action, id, 'timeline', action.beat);
  }

  performCued(action: Action, cause: string): void {
    this.perform(action, this.prefix + cause, 'take', this.position);
  }

  sendMessage(effect: EffectOf<'message' | 'osc'>, from: Instance, statement: Statement): void {
    const id = this.prefix + from.nextName();
    this.outputs.send(
      effect,
      id,
      senderOfMessage(effect, from, statement),
      new ScriptOrigin(from, statement),
    );
  }

  happened(event: ScoreEvent): void {
    this.computed.heard(event);
    this.performance.runtime.audio.wake();
    this.outlet.event?.(event, this.now);
  }

  startJob(call: ScriptJob): void {
    this.computed.scripts.start(call);
  }

  playItems(call: ScriptItems): void {
    this.computed.scripts.play(call);
  }

  jobChanged(job: Job): void {
    this.outlet.job?.(job);
  }

  assigned(name: string): void {
    this.outlet.variable?.(name);
  }

  probe(link: string): number | undefined {
    return this.outlet.probe?.(link);
  }

  report(problem: Problem): void {
    this.outlet.problem(problem);
  }

  /** `beat` is where the action stands in the score, which for an item on an event is not its own date. */
  private perform(action: Action, id: string, source: 'timeline' | 'take', beat: Beats): void {
    const { effect, node } = action;
    if (effect.kind === 'compute') this.computed.runs.perform(action, source === 'take');
    else if (effect.kind === 'set') sampleVariable(this.performance.runtime, effect, causeNamed(id));
    else if (effect.kind !== 'change') this.outputs.sendAction(action, effect, id, source, beat);
    else {
      if (this.changesAt.time !== this.now.value) this.changesAt = { time: this.now.value, count: 0 };
      if (++this.changesAt.count <= LIMITS.changesPerInstant)
        this.change(effect.op, effect.target, effect.to.plus(beat.minus(action.beat)));
      else
        this.report({
          severity: 'error',
          message: `more than ${LIMITS.changesPerInstant} changes at one instant; this one is skipped`,
          item: node.id,
        });
    }
  }
}
