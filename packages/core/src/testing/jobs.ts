import { applyCall } from '../take/calls.ts';
import { playing } from './scores.ts';

export const cue = (address, at = 0) => ({ type: 'message', at, address });

/** It starts at beat 1, and is due at beat 3. */
export const compute = (more = {}) => ({
  id: 'c',
  type: 'compute',
  at: 1,
  due: 2,
  code: 'first',
  fallback: [cue('/fallback')],
  ...more,
});

/** A playing score whose jobs the test answers itself. `jobs` holds each that has begun. */
export function computing(score) {
  const jobs = [];
  const made = playing(score, { outlet: { job: (job) => void (jobs.includes(job) || jobs.push(job)) } });
  const answer = (time, outcome, index = -1) => {
    made.runTo(time);
    made.act((engine) => applyCall(engine, { call: 'job', job: jobs.at(index).id, ...outcome }));
  };
  const until = (time) => {
    made.runTo(time + 0.02);
    return made.lines().join(', ');
  };
  return { ...made, jobs, answer, until, states: () => jobs.map(({ state }) => state) };
}
