import type { Effect } from '../effects/effect.ts';
import type { Origin } from '../engine/outputs/outlet.ts';
import { Curve } from '../language/run/curve.ts';
import { Instance } from '../language/run/instance.ts';
import type { Observer } from '../language/run/observer.ts';
import type { Wait, Waiter } from '../language/run/waits.ts';
import type { Statement } from '../language/syntax/tree.ts';
import { isLocal, looseAnchor, type ScoreEvent } from '../plan/event-list.ts';
import type { Planner } from '../plan/planner.ts';
import { lineage } from '../score/node.ts';
import { Assumptions } from './assumptions.ts';
import { beatOf, type Model, type Occurrence, type Site, type Term, TINY } from './model.ts';

/** What the date of the present action is counted from. */
interface Cause {
  event: number;
  /** It waited for a position in the score, which the next event can overtake. */
  tight: boolean;
  /** It is a sample of a curve. */
  curve: Waiter | undefined;
}

const EFFECTFUL: ReadonlySet<Statement['kind']> = new Set(['assign', 'abort', 'command']);

/** Builds the model while the engine plays the score as written. */
export class Recorder implements Observer {
  readonly model: Model;
  readonly assumptions = new Assumptions();
  /** Set when an event comes out of its turn, because a script has moved the transport. */
  jumped = false;
  private latest = -1;
  private cause: Cause = { event: 0, tight: false, curve: undefined };
  private readonly causes = new WeakMap<Wait, Cause | 'position'>();
  private readonly pending = new WeakMap<Waiter, Wait>();
  private readonly lineages = new WeakMap<Instance, Pick<Occurrence, 'path' | 'group'>>();
  private performing: { statement: Statement; by: Instance; made?: Occurrence } | undefined;
  private waking: Wait | undefined;
  private readonly samples = new Map<unknown, { first: number; last: Occurrence[] }>();
  private readonly between = new Set<Occurrence>();

  constructor(
    private readonly planner: Planner,
    private readonly position: () => number,
    private readonly isFree: (marks: { free?: boolean | undefined; label?: string | undefined }) => boolean,
  ) {
    this.model = { events: planner.events, occurrences: [], endings: [], assumptions: [] };
  }

  event(event: ScoreEvent): void {
    this.jumped ||= event.index !== this.latest + 1;
    if (this.jumped) return;
    this.endWaking();
    this.latest = event.index;
    this.cause = { event: event.index, tight: false, curve: undefined };
    this.add({ node: event.node }, this.cause).isEvent = true;
  }

  send(effect: Effect, origin: Origin | undefined): void {
    if (!origin || this.jumped || effect.kind === 'release') return;
    const { node } = origin;
    if (origin.place) {
      const by = this.waking?.owner;
      const { statement, by: instance } =
        by instanceof Curve && by.statement.receiver
          ? { statement: by.statement, by }
          : (this.performing ?? {});
      if (statement && instance) this.addStatement(statement, instance).effect = effect;
      return;
    }
    const anchor = this.planner.following ? looseAnchor(node) : undefined;
    const event = anchor ? this.cause.event : Math.max(0, this.latest);
    const made = this.add(
      { node },
      { event, tight: !anchor, curve: undefined },
      isLocal(node) && effect.kind !== 'note-off',
    );
    made.effect = effect;
    for (const each of lineage(node))
      if (this.isFree(each.item)) made.path = { site: { node: each }, before: made.path };
    if (anchor)
      made.group = {
        node:
          lineage(node)
            .slice(anchor.depth)
            .find(({ item }) => item.type === 'group') ?? anchor,
      };
    if (node.item.type === 'curve') this.sample(node, made);
    if (anchor) this.waking = undefined;
    this.assumptions.ofItem(node, anchor !== undefined);
  }

  waits(wait: Wait, on: 'position' | 'pulse' | 'clock' | 'turn'): void {
    const { owner } = wait;
    const curve = owner instanceof Curve ? owner : undefined;
    const { event, tight } = this.cause;
    this.causes.set(
      wait,
      on === 'position' ? 'position' : on === 'turn' ? this.cause : { event, tight: false, curve },
    );
    if (!(owner instanceof Instance)) return;
    this.lineageOf(owner);
    if (on === 'pulse' || on === 'position') this.pending.set(owner, wait);
    if (on === 'clock' && !curve) this.assumptions.note('clock', this.siteOf(owner));
    if (tight && on !== 'position' && on !== 'turn' && !curve)
      this.assumptions.note('looseInTight', this.siteOf(owner));
    if (on === 'position' && !tight && event < this.latest)
      this.assumptions.note('lateTight', this.siteOf(owner));
  }

  runs(wait: Wait): void {
    this.endWaking();
    const cause = this.causes.get(wait) ?? this.cause;
    const { owner } = wait;
    this.waking = wait;
    if (this.pending.get(owner) === wait) this.pending.delete(owner);
    this.cause =
      cause === 'position'
        ? { event: Math.max(0, this.latest), tight: true, curve: owner instanceof Curve ? owner : undefined }
        : cause;
  }

  performs(statement: Statement, by: Instance): void {
    if (this.jumped) return;
    const lineage = this.lineageOf(by);
    const site = { node: by.node, statement, program: by.program };
    if (by.launching === statement && this.isFree(statement.attributes))
      this.lineages.set(by, { ...lineage, path: { site, before: lineage.path } });
    this.assumptions.ofStatement(site);
    this.performing = { statement, by };
    if (EFFECTFUL.has(statement.kind)) this.performing.made = this.addStatement(statement, by);
    else if (statement.attributes.label !== undefined && statement.kind !== 'message')
      this.addStatement(statement, by).isLaunch = true;
  }

  aborts(instances: readonly Instance[]): void {
    const abort = this.performing?.statement.kind === 'abort' ? this.performing.made : undefined;
    for (const instance of abort ? instances : []) {
      const wait = this.pending.get(instance);
      const cause = wait && this.causes.get(wait);
      if (!abort || !wait || !cause || !instance.running || instance instanceof Curve) continue;
      const date = wait.date.value;
      const event =
        cause === 'position' ? Math.max(0, this.planner.cues.list.indexFrom(date + TINY) - 1) : cause.event;
      this.model.endings.push({ abort, next: this.termAt(event, date), block: this.siteOf(instance) });
    }
  }

  finish(): Model {
    this.endWaking();
    const { model, between } = this;
    if (between.size > 0) model.occurrences = model.occurrences.filter((each) => !between.has(each));
    model.assumptions = this.assumptions.list();
    return model;
  }

  /** An item that woke and sent nothing belongs to a loop that its label has ended. */
  private endWaking(): void {
    const { waking, model } = this;
    this.waking = undefined;
    if (!waking || waking.owner instanceof Instance || waking.place < 0) return;
    const { node } = waking.owner;
    const [start, now] = [beatOf(model, this.cause.event), waking.date.value];
    const dates = lineage(node).flatMap(({ item }) =>
      item.type === 'loop' && item.until ? (this.planner.labelDate(item.until, start)?.value ?? []) : [],
    );
    const date = Math.min(...dates);
    if (date > now + TINY) return;
    const event = Math.max(0, this.planner.cues.list.indexFrom(date + TINY) - 1);
    const abort = model.occurrences.findLast((each) => each.isEvent && each.event === event);
    if (abort)
      model.endings.push({
        abort: { ...abort, ...this.termAt(event, date), beat: date },
        next: this.termAt(this.cause.event, now),
        block: { node },
      });
  }

  private addStatement(statement: Statement, by: Instance): Occurrence {
    const { scope } = statement.attributes;
    const made = this.add(
      { node: by.node, statement, program: by.program },
      this.cause,
      by.tight && (scope ? scope === 'local' : by.dropsPassed),
    );
    const { path, group } = this.lineageOf(by);
    made.path = path;
    made.group = group;
    const curve =
      this.cause.curve ?? (by instanceof Curve ? by : by.parent instanceof Curve ? by.parent : undefined);
    if (curve) this.sample(curve, made);
    return made;
  }

  private add({ node, statement, program }: Site, { event, tight }: Cause, drops = false): Occurrence {
    const { occurrences, events } = this.model;
    const beat = this.position();
    const offset = beat - beatOf(this.model, event);
    const overtaken =
      tight && offset > TINY && event + 1 < events.length ? (drops ? 'drops' : 'fires') : undefined;
    const order = occurrences.length;
    const made: Occurrence = {
      event,
      offset,
      node,
      statement,
      program,
      order,
      beat,
      isEvent: false,
      isLaunch: false,
      overtaken,
      effect: undefined,
      path: undefined,
      group: undefined,
    };
    occurrences.push(made);
    if (event === 0 && beat > TINY && (this.latest < 0 || this.isInOpening(made)))
      this.assumptions.note('opening', made);
    return made;
  }

  private isInOpening({ statement, program }: Occurrence): boolean {
    const first = program?.opening.statements[0];
    return (
      statement !== undefined &&
      first !== undefined &&
      statement.at >= first.at &&
      statement.at < (program?.opening.end ?? 0)
    );
  }

  /** Keeps the first and the last sample of each curve. */
  private sample(curve: unknown, made: Occurrence): void {
    const known = this.samples.get(curve) ?? { first: made.beat, last: [] };
    this.samples.set(curve, known);
    if (made.beat === known.first) return;
    if (known.last[0] && known.last[0].beat !== made.beat) {
      for (const each of known.last.splice(0)) this.between.add(each);
      this.assumptions.note('curve', made);
    }
    known.last.push(made);
  }

  private termAt(event: number, beat: number): Term {
    return { event, offset: beat - beatOf(this.model, event) };
  }

  private siteOf({ node, launchedBy, launching, program, parent }: Instance): Site {
    return {
      node,
      statement: launchedBy ?? parent?.launchedBy ?? launching,
      program: launchedBy ? (parent?.program ?? program) : program,
    };
  }

  private lineageOf(instance: Instance): Pick<Occurrence, 'path' | 'group'> {
    let lineage = this.lineages.get(instance);
    if (!lineage) {
      const above: Pick<Occurrence, 'path' | 'group'> = instance.parent
        ? this.lineageOf(instance.parent)
        : { path: undefined, group: undefined };
      const isLooseGroup = instance.launchedBy?.kind === 'group' && !instance.tight;
      lineage = {
        path: above.path,
        group: instance.tight
          ? undefined
          : (above.group ?? (isLooseGroup ? this.siteOf(instance) : undefined)),
      };
      this.lineages.set(instance, lineage);
    }
    return lineage;
  }
}
