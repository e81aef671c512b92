import { LIBRARY } from '../language/library/library.ts';
import { evaluate } from '../language/run/evaluate.ts';
import { perform } from '../language/run/perform.ts';
import { compareDates, compareTurns } from '../language/run/waits.ts';
import type { Planner, TakeChanges } from '../plan/planner.ts';
import { InputError, messageOf } from '../score/problem.ts';
import type { ScoreEdit } from '../score/score.ts';
import type { Outlet } from './outputs/outlet.ts';
import { compareAgenda } from './schedule/agenda.ts';
import { decodeState } from './snapshot/decode.ts';
import { encodeState } from './snapshot/encode.ts';
import type { Graph, World } from './snapshot/graph.ts';
import * as classes from './state-classes.ts';
import type { Bookmarks } from './transport/bookmarks.ts';
import type { Transport } from './transport/transport.ts';

/** Raise it whenever a class of the state gains, loses or renames a field, or gives one another meaning. */
export const SNAPSHOT_FORMAT = 1;

/** The whole state of a take at one instant, as plain JSON. The written score is not in it. */
export interface Snapshot {
  format: number;
  /** How many items the score had, computed ones included. */
  items: number;
  /** What the take has made of the plan. */
  plan: Graph;
  take: Graph;
}

interface SavedPlan {
  changes: TakeChanges;
  computed: ScoreEdit;
}

/** What a take works with, and does not own. */
export interface Surroundings {
  planner: Planner;
  outlet: Outlet;
  bookmarks: Bookmarks;
}

const WITHOUT_SCORE: World = { named: new Map(), classes };
const FUNCTIONS = { evaluate, perform, compareTurns, compareDates, compareAgenda };

function worldOf({ planner, outlet, bookmarks }: Surroundings): World {
  const given = { ...FUNCTIONS, planner, outlet, bookmarks, tempo: planner.tempo, events: planner.cues.list };
  const library = Array.from(LIBRARY.values(), (each) => [each.name, each] as const);
  return { planner, classes, named: new Map<string, unknown>([...Object.entries(given), ...library]) };
}

export function saveTake(transport: Transport, around: Surroundings): Snapshot {
  const { planner } = around;
  const plan: SavedPlan = {
    changes: planner.saveTake(),
    computed: transport.playback.computed.items.asEdit(),
  };
  return {
    format: SNAPSHOT_FORMAT,
    items: planner.score.size,
    plan: encodeState(plan, WITHOUT_SCORE),
    take: encodeState(transport, worldOf(around)),
  };
}

/** The planner must hold the written score as it was then. After an `InputError` it is of no more use. */
export function restoreTake(snapshot: Snapshot, around: Surroundings): Transport {
  const { planner } = around;
  if (snapshot.format !== SNAPSHOT_FORMAT)
    throw new InputError(
      `this snapshot is in format ${snapshot.format}, and this version of Attacca reads ${SNAPSHOT_FORMAT}`,
    );
  try {
    const { changes, computed } = decodeState(snapshot.plan, WITHOUT_SCORE) as SavedPlan;
    planner.edit(computed);
    if (planner.score.size !== snapshot.items) throw new InputError('this snapshot is of another score');
    planner.restoreTake(changes);
    const transport = decodeState(snapshot.take, worldOf(around)) as Transport;
    transport.timeline.readAgain();
    return transport;
  } catch (error) {
    throw error instanceof InputError
      ? error
      : new InputError(`this snapshot is damaged: ${messageOf(error)}`);
  }
}
