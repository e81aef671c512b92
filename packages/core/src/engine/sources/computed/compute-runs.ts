import { seedOf } from '../../../compute/order.ts';
import type { Action } from '../../../plan/action.ts';
import { looseAnchor } from '../../../plan/event-list.ts';
import { unlessTooDense } from '../../../plan/plan.ts';
import type { Replanned } from '../../../plan/planner.ts';
import { COMPUTES } from '../../../plan/topic.ts';
import { LIMITS } from '../../../score/limits.ts';
import { lineage, type ScoreNode } from '../../../score/node.ts';
import { workSignature } from '../../../score/work.ts';
import { justAfter } from '../../../time/ratio.ts';
import { type ComputeNode, ComputeRun, type Dates } from './compute-run.ts';
import type { ComputeContext } from './host.ts';

export const isCompute = (node: ScoreNode | undefined): node is ComputeNode => node?.item.type === 'compute';

const samePasses = (a: readonly number[], b: readonly number[]) => a.join() === b.join();

/** Keeps the playings of compute items in step with the plan, with edits, and with jumps. */
export class ComputeRuns {
  private all: ComputeRun[] = [];

  constructor(private readonly context: ComputeContext) {}

  perform({ node, passes, beat, effect, step }: Action, loose: boolean): void {
    if (!isCompute(node) || effect.kind !== 'compute') return;
    const { position } = this.context.host;
    const known = this.find(node.id, passes, loose);
    const dates = loose
      ? { start: position, due: position.plus(effect.due.minus(beat)) }
      : { start: effect.start, due: effect.due };
    if (step === 1) (known ?? this.begin(node, passes, dates, { loose })).fallDue();
    else if (!known || known.dueAt) {
      if (known && !loose) this.drop(known);
      this.begin(node, passes, dates, { loose });
    }
  }

  /** After these items have changed in the plan. */
  revise(items: readonly Replanned[]): void {
    for (const { id, before, after, gained } of items) {
      if (gained || (!isCompute(before?.node) && !isCompute(after?.node))) continue;
      const node = isCompute(after?.node) ? after.node : undefined;
      for (const run of this.all.filter((each) => each.node.id === id)) this.reviseRun(run, node);
      if (!node || this.isUnscheduled(node)) this.dropAllOf(id);
      else this.enter(node);
    }
  }

  /** The item is gone, and with it all that stems from it. */
  dropAllOf(source: string): void {
    for (const run of this.all.filter(({ origin }) => origin.source === source)) this.drop(run);
    this.context.items.removeWhere((group) => group.source === source, false);
  }

  /** Before a jump: only what had been computed before `beat` stays. With `keepsLoose`, so does what hangs on events. */
  rewind(beat: number, keepsLoose: boolean): void {
    for (const run of [...this.all]) {
      const { origin, isOpen, dates } = run;
      if (origin.loose ? !keepsLoose : isOpen || dates.start.value >= beat) this.drop(run, true);
      else if (!origin.loose) run.dueAt = dates.due.value < beat ? dates.due : undefined;
    }
  }

  /** After a jump: computes what playing up to here would have, and sets the variables that it would have set. */
  chase(): void {
    const { planner, position, lap } = this.context.host;
    for (const run of this.all.filter(({ origin }) => !origin.loose)) {
      const { node, origin } = run;
      const now = planner.plan.of(node.id)?.node;
      if (isCompute(now) || node.id === origin.source) this.reviseRun(run, isCompute(now) ? now : undefined);
      if (run.job?.state === 'done') run.setVariable(`job ${run.job.id} in ${lap}`);
    }
    const latest: Action[] = [];
    for (let to = position.value; latest.length < 2 * LIMITS.computesChased; ) {
      const beat = planner.plan.lastBefore(to, COMPUTES)?.beat.value;
      if (beat === undefined) break;
      latest.unshift(...planner.plan.between(beat, justAfter(beat), COMPUTES));
      to = beat;
    }
    for (const { node, passes, effect } of latest) {
      if (!isCompute(node) || effect.kind !== 'compute' || this.find(node.id, passes, false)) continue;
      this.begin(node, passes, effect, { chased: effect.due.value < position.value });
    }
  }

  /** The serials of the placements whose job is open or whose result is still in the take. */
  placementsInUse(): number[] {
    const inUse = this.all.filter(({ isOpen, group }) => isOpen || (group && this.context.items.has(group)));
    return inUse.flatMap(({ passes }) => passes[0] ?? []);
  }

  holds(group: string): boolean {
    return this.all.some((each) => each.group?.id === group);
  }

  private find(id: string, passes: readonly number[], loose: boolean): ComputeRun | undefined {
    return this.all.findLast(
      (each) => each.node.id === id && each.origin.loose === loose && samePasses(each.passes, passes),
    );
  }

  private begin(
    node: ComputeNode,
    passes: readonly number[],
    { start, due }: Dates,
    how: Partial<ComputeRun['origin']>,
  ) {
    const { host, items } = this.context;
    const [top = node] = lineage(node);
    const source = items.sourceOf(node);
    const maker = this.all.find(({ group }) => group?.id === top.id);
    const name = maker ? [maker.origin.seed, node.id.slice(top.id.length)] : [host.seed, node.id];
    const seed = seedOf(...name, ...passes, how.loose ? start.value : '');
    const origin = { source, seed, loose: false, chased: false, ...how };
    const run = new ComputeRun(this.context, node, passes, { start, due }, origin);
    if (origin.chased) run.dueAt = due;
    this.forgetOld();
    this.all.push(run);
    run.run();
    return run;
  }

  /** An item that lands across the line, with its deadline still ahead, starts at once. */
  private enter(node: ComputeNode): void {
    const { planner, position } = this.context.host;
    if (planner.following && looseAnchor(node)) return;
    const series = planner.occurrences(node);
    for (const passes of unlessTooDense(() => series.underWay(position.value, position.value)) ?? []) {
      const dates = this.datesOf(node, passes);
      if (dates && !this.find(node.id, passes, false)) this.begin(node, passes, dates, {});
    }
  }

  private reviseRun(run: ComputeRun, node: ComputeNode | undefined): void {
    const { position, planner } = this.context.host;
    const { loose } = run.origin;
    if (node && !loose && run.isOpen && !node.inLoop && !this.datesOf(node, run.passes)) {
      // Rescheduled: it is another playing in the plan, and the same job.
      const placed = lineage(node)
        .flatMap(({ id }) => planner.placements.get(id)?.added.at(-1) ?? [])
        .at(-1);
      if (placed && !this.find(node.id, [placed.serial], false)) run.passes = [placed.serial];
    }
    const dates = node && (loose ? run.dates : this.datesOf(node, run.passes));
    const isOver = run.dueAt !== undefined && !run.isOpen;
    const moved = dates && dates.start.value !== run.dates.start.value;
    if (!node || !dates || (isOver && moved && dates.start.value >= position.value)) {
      this.drop(run);
      return;
    }
    const before = run.node;
    run.node = node;
    const differs = moved || dates.due.value !== run.dates.due.value || before.output !== node.output;
    if (differs && !loose) run.move(dates);
    if (!isOver && before.item !== node.item && workSignature(before.item) !== workSignature(node.item)) {
      if (dates.start.value > position.value) this.drop(run);
      else run.run();
    }
    if (!loose && dates.due.value < position.value) run.fallDue();
  }

  private datesOf(node: ComputeNode, passes: readonly number[]): Dates | undefined {
    const steps = this.context.host.planner.occurrences(node).playing(passes);
    return steps && { start: steps.first, due: steps.final };
  }

  private isUnscheduled(node: ComputeNode): boolean {
    const { planner } = this.context.host;
    return planner.occurrences(node).extent().first === Infinity;
  }

  private drop(run: ComputeRun, unheard = false): void {
    this.all = this.all.filter((each) => each !== run);
    run.drop(unheard);
  }

  private forgetOld(): void {
    const { items } = this.context;
    const spare = this.all.length - 2 * LIMITS.computesChased;
    this.all = this.all.filter(
      ({ isOpen, dueAt, group }, index) => index >= spare || isOpen || !dueAt || (group && items.has(group)),
    );
  }
}
