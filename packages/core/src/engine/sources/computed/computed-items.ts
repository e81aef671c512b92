import type { JobOrder } from '../../../compute/job.ts';
import { JobBook } from '../../../compute/job-book.ts';
import { type JobView, orderFor, seedOf } from '../../../compute/order.ts';
import { Played } from '../../../compute/played.ts';
import type { ScriptJob } from '../../../language/run/jobs.ts';
import type { ScoreEvent } from '../../../plan/event-list.ts';
import type { ScoreNode } from '../../../score/node.ts';
import type { Work } from '../../../score/work.ts';
import type { Beats } from '../../../time/ratio.ts';
import type { Revision, Source, Standing } from '../source.ts';
import { readVariable, readVariables } from '../variables.ts';
import { ComputeRuns } from './compute-runs.ts';
import type { ComputeContext, ComputeHost } from './host.ts';
import { ScriptJobs } from './script-jobs.ts';
import { TakeItems } from './take-items.ts';

/** The long computations of a take. Their outcomes come in through `book.settle`, as inputs do. */
export class ComputedItems implements Source, ComputeContext {
  readonly book: JobBook;
  readonly runs: ComputeRuns;
  readonly scripts: ScriptJobs;
  readonly items: TakeItems;
  played = new Played();
  /** Set from a jump until playing goes on: what the scripts asked for on the silent way there. */
  private deferred: ScriptJob[] | undefined;

  constructor(readonly host: ComputeHost) {
    this.book = new JobBook(host);
    this.items = new TakeItems(host);
    this.runs = new ComputeRuns(this);
    this.scripts = new ScriptJobs(this);
  }

  /** The order that an item's first playing would give, with the take as it now is. */
  trialOrder(work: Work, id: string, node: ScoreNode | undefined): JobOrder {
    const { planner, seed } = this.host;
    const passes = node ? [0, ...loopsAround(node)] : [0];
    const steps = node && planner.occurrences(node).playing(passes);
    const tempo = node?.bpm ?? planner.tempo.bpmAt(steps?.first ?? this.host.position);
    const when = { seed: seedOf(seed, id, ...passes, ''), beat: steps?.final.value ?? 0, tempo };
    return orderFor(work, when, this.view());
  }

  heard({ pitches, tied, duration }: ScoreEvent): void {
    const { now, performance } = this.host;
    const struck = pitches.filter((pitch) => !tied.includes(pitch));
    this.played.event(struck, now.value, (duration.value * 60) / performance.time.bpm());
  }

  /** A result that is playing goes with its item, but is not computed again. */
  standing(node: ScoreNode, edit: 'silences' | 'changes'): Standing | undefined {
    if (edit === 'changes' || node.item.type !== 'compute') return undefined;
    const { items, host } = this;
    const isPlaying = items.stemmingFrom(node.id).some((group) => !items.isOver(group));
    return isPlaying && host.planner.occurrences(node).extent().first < host.position.value
      ? 'under way'
      : undefined;
  }

  /** Whether something that has been computed from this item, or from one inside it, never ends. */
  isEndless(id: string): boolean {
    const { planner } = this.host;
    const computes = planner.score.subtree(id).filter(({ item }) => item.type === 'compute');
    return computes.some((node) =>
      this.items.stemmingFrom(node.id).some((group) => planner.isEndless(group.id)),
    );
  }

  placementsInUse(): number[] {
    return this.runs.placementsInUse();
  }

  revise({ items, edited }: Revision): void {
    const { score } = this.host.planner;
    this.runs.revise(items);
    for (const id of edited) {
      if (score.node(id)?.muted === false) continue;
      this.scripts.cancelWhere(({ script }) => script.node.id === id);
      if (this.items.stemmingFrom(id).length > 0) this.runs.dropAllOf(id);
    }
  }

  /** Before a seek, which starts the scripts afresh. */
  rewind(beat: Beats): void {
    this.scripts.cancelWhere(() => true);
    this.runs.rewind(beat.value, false);
    this.items.removeWhere(({ id }) => !this.runs.holds(id), true);
    this.deferred = [];
  }

  /** Before the musician leaps, which leaves the scripts running. */
  leap(beat: Beats): void {
    this.runs.rewind(beat.value, true);
    this.deferred = [];
  }

  /** These are started once playing goes on. */
  defer(calls: ScriptJob[]): void {
    this.deferred = calls;
  }

  chase(): void {
    const { deferred } = this;
    if (!deferred) return;
    this.deferred = undefined;
    this.runs.chase();
    for (const call of deferred) this.scripts.start(call);
  }

  endTake(): void {
    this.scripts.cancelWhere(() => true);
    this.runs.rewind(0, false);
    this.items.endTake();
    this.book.endTake();
    this.played = new Played();
  }

  view(): JobView {
    const { host } = this;
    const { runtime } = host.performance;
    const bare = (name: string) => name.replace(/^\$(?!\$)/, '');
    return {
      score: host.planner.score,
      variables: (names) =>
        names
          ? Object.fromEntries(names.map(bare).map((name) => [name, readVariable(runtime, name)]))
          : readVariables(runtime),
      played: (count) => this.played.latest(count, host.now.value, host.performance.time.bpm()),
    };
  }
}

const loopsAround = ({ parent }: ScoreNode): number[] =>
  parent ? [...loopsAround(parent), ...(parent.item.type === 'loop' ? [0] : [])] : [];
