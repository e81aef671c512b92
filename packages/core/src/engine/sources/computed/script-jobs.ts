import type { Job, Outcome } from '../../../compute/job.ts';
import type { JobOwner } from '../../../compute/job-book.ts';
import { orderFor } from '../../../compute/order.ts';
import { causeNamed } from '../../../language/run/cause.ts';
import {
  type CallSite,
  refuseCall,
  type ScriptItems,
  type ScriptJob,
  workOf,
} from '../../../language/run/jobs.ts';
import { fromJson } from '../../../language/values/convert.ts';
import { InputError } from '../../../score/problem.ts';
import type { AgendaOwner } from '../../schedule/agenda.ts';
import type { ComputeContext } from './host.ts';

/** The jobs that scripts start with `@compute`, and the items that they play with `@play_items`. */
export class ScriptJobs implements JobOwner, AgendaOwner<Job | ScriptItems> {
  private readonly calls = new Map<Job, ScriptJob>();

  constructor(private readonly context: ComputeContext) {}

  start(call: ScriptJob): void {
    const { host, book } = this.context;
    refusing(call, () => {
      const refusal = book.refusal();
      if (refusal) throw new InputError(refusal);
      const when = { seed: call.seed, beat: host.position.value, tempo: host.performance.time.bpm() };
      const order = orderFor(workOf(call, host.planner.score), when, this.context.view());
      const job = book.begin({ item: call.script.node.id, order, start: host.position }, this);
      this.calls.set(job, call);
      // Even a job that takes no time answers after the rest of this instant.
      if (host.runJob) host.agenda.add<Job | ScriptItems>(host.now, this, job);
    });
  }

  play(call: ScriptItems): void {
    const { agenda, now } = this.context.host;
    agenda.add<Job | ScriptItems>(now, this, call);
  }

  due(entry: Job | ScriptItems): void {
    const { host, book, items } = this.context;
    if ('order' in entry) {
      if (this.calls.has(entry) && host.runJob) book.settle(entry.id, host.runJob(entry.order));
      return;
    }
    const { node, runtime } = entry.script;
    // A seek since the call has replaced the script.
    if (runtime !== host.performance.runtime) return;
    refusing(entry, () => items.launch(items.add(entry.items, node.id, node, 'loose'), runtime.times.pulse));
  }

  cancelWhere(isMeant: (call: ScriptJob) => boolean): void {
    for (const [job, call] of this.calls) if (isMeant(call)) this.cancel(job);
  }

  private cancel(job: Job): void {
    this.calls.delete(job);
    this.context.book.giveUp(job, 'cancelled');
  }

  receive(job: Job, { value, ...fault }: Outcome): void {
    const [call, cause] = [this.calls.get(job), causeNamed(`job ${job.id}`)];
    if (!call) return;
    const { runtime, scheduler } = this.context.host.performance;
    // An earlier call for the same variable would now answer with something stale.
    for (const [other, { cell }] of this.calls) {
      if (other === job) break;
      if (cell === call.cell) this.cancel(other);
    }
    this.calls.delete(job);
    job.state = fault.error === undefined ? 'done' : 'failed';
    scheduler.instant++;
    if (fault.error === undefined) runtime.assign(call.cell, fromJson(value), cause);
    else {
      job.fault = fault;
      refuseCall(call, `${fault.error}${fault.line ? `, in line ${fault.line} of its code` : ''}`);
      if (call.fallback !== undefined) runtime.assign(call.cell, call.fallback, cause);
    }
  }
}

function refusing(call: CallSite, work: () => void): void {
  try {
    work();
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    refuseCall(call, error.message);
  }
}
