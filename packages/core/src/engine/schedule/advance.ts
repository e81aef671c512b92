import type { Scheduler } from '../../language/run/scheduler.ts';
import type { WaitQueue } from '../../language/run/waits.ts';
import type { Action } from '../../plan/action.ts';
import { compareNodes } from '../../score/node.ts';
import { type Beats, earlier, type Seconds } from '../../time/ratio.ts';
import type { TimeMap } from '../../time/time-map.ts';
import type { Timekeeper } from '../../time/timekeeper.ts';
import type { Agenda } from './agenda.ts';

/** The next thing that is due. `reach` is its beat, where that is known exactly, and `queue` is set for a wait. */
export interface Moment {
  time: Seconds;
  reach?: Beats | undefined;
  queue?: WaitQueue | undefined;
}

/** The part of a take that waits: its events, its scripts, and the items on its events. */
export interface Waiting {
  readonly time: Timekeeper;
  readonly scheduler: Scheduler;
  /** The beat of the next event. What is dated there or later in the score comes after it. */
  readonly gate: number;
  /** The earliest of what it waits for, and of `beat`. */
  next(beat?: Beats): Moment | undefined;
  arrive(queue?: WaitQueue): void;
}

export interface Planned {
  /** The next action, reading the plan as far as `beat` if need be. It may lie beyond `beat`. */
  peek(beat: number): Action | undefined;
  take(action: Action): void;
}

/** What is advanced: a take, or the silent run that a seek starts from. A command may change any of it. */
export interface Course {
  readonly performance: Waiting;
  readonly timeline?: Planned;
  readonly agenda?: Agenda;
  readonly isRunning: boolean;
  /** Where it stops, before anything that is dated there: the end of a rehearsal loop, or the mark that is sought. */
  readonly end: Beats | undefined;
  /** Carries out a script's command. False if there is none. */
  obey(): boolean;
  /** Nothing more is ready in this instant. */
  endInstant(): void;
}

/**
 * The engine's one loop. It performs all that is due up to and including `limit`, in the order of the score.
 * Returns true if the course's `end` is the next thing due, and has then not moved there.
 */
export function advance(course: Course, limit?: Seconds): boolean {
  let mapped: TimeMap | undefined;
  let reach = 0;
  while (course.isRunning) {
    if (course.obey() || runReady(course)) continue;
    course.endInstant();
    const { performance, timeline, agenda, end } = course;
    const { time, scheduler } = performance;
    if (limit && mapped !== time.timeMap) {
      mapped = time.timeMap;
      reach = mapped.beatAt(limit).value;
    }
    const { isCountingIn } = time;
    const planned = isCountingIn
      ? undefined
      : (timeline?.peek(Math.max(reach, time.position.value))?.beat ?? end);
    const moment: Moment | undefined = isCountingIn ? { time: time.timeMap.time } : performance.next(planned);
    const listed = agenda?.next;
    const isListed = listed !== undefined && (!moment || listed.value <= moment.time.value);
    const due = isListed ? listed : moment?.time;
    const isDue = due !== undefined && (!limit || due.value <= limit.value);
    if (isDue && !isListed && end && planned === end && moment?.reach === end) return true;

    const next = isDue ? due : limit;
    if (!next) return false;
    const ceiling = moment?.reach && planned ? earlier(planned, moment.reach) : (planned ?? moment?.reach);
    if (next.value > time.now.value) scheduler.instant++;
    time.moveTo(next, next.value === moment?.time.value ? moment.reach : undefined, ceiling);
    if (!isDue) return false;
    if (isListed) agenda?.runNext();
    else {
      performance.arrive(moment?.queue);
      const action = scheduler.first() ? undefined : dueAction(course);
      if (action) timeline?.take(action);
    }
  }
  return false;
}

/** Goes to the end that `advance` has stopped before. */
export function moveToEnd({ time, scheduler }: Waiting, end: Beats): void {
  time.moveTo(time.timeMap.timeAt(end), end, end);
  scheduler.instant++;
}

/** Runs one thing of the present instant, by its place in the score. False if nothing that waited is ready. */
function runReady(course: Course): boolean {
  const { scheduler, time } = course.performance;
  const ready = time.isCountingIn ? undefined : scheduler.first();
  if (!ready) return false;
  const action = dueAction(course);
  if (action && (action.closing || compareNodes(action.node, ready.owner.node) < 0))
    course.timeline?.take(action);
  else scheduler.runFirst();
  return true;
}

function dueAction({ performance, timeline }: Course): Action | undefined {
  const line = performance.time.position.value;
  const action = timeline?.peek(line);
  return action && action.beat.value <= line && action.beat.value < performance.gate ? action : undefined;
}
