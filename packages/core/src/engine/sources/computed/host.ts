import type { JobBook, JobHost, JobRunner } from '../../../compute/job-book.ts';
import type { JobView } from '../../../compute/order.ts';
import type { Planner } from '../../../plan/planner.ts';
import type { Problem } from '../../../score/problem.ts';
import type { ScoreEdit } from '../../../score/score.ts';
import type { Beats } from '../../../time/ratio.ts';
import type { Agenda } from '../../schedule/agenda.ts';
import type { Performance } from '../performance.ts';
import type { TakeItems } from './take-items.ts';

/** What computations need from the take. */
export interface ComputeHost extends JobHost {
  readonly planner: Planner;
  readonly performance: Performance;
  readonly agenda: Agenda;
  readonly position: Beats;
  readonly seed: number;
  /** For runs at full speed, in which a job takes no time. */
  readonly runJob: JobRunner | undefined;
  report(problem: Problem): void;
  /** Changes the take's own items. With `unheard`, they are not playing, and the outputs need not be told. */
  editTake(edit: ScoreEdit, unheard: boolean): void;
}

/** What the computations of a take share. */
export interface ComputeContext {
  readonly host: ComputeHost;
  readonly book: JobBook;
  readonly items: TakeItems;
  view(): JobView;
}
