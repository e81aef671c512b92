import type { Effect } from '../effects/effect.ts';

/** An effect dated in seconds on the shared clock. */
export interface StageAction {
  id: string;
  time: number;
  effect: Effect;
}

/** A level as it is at a batch's line. A stage plays it unless that is what it last played there. */
export interface Repair {
  effect: Effect;
  /** It does no harm to play it again, and comparing would not tell. */
  always?: boolean;
}

/** One message of the server's stream to a stage. */
export interface Batch {
  /** Grows with each take. */
  run: number;
  /** The server's commit line. The stream is whole up to there. */
  line?: number;
  /** If nothing more is heard by this time, the link is dead and the notes must end. */
  until: number;
  actions: StageAction[];
  withdrawn: string[];
  /** Opens a connection: this batch replaces all that the stage holds, and only these voices may sound on. */
  sounding?: string[];
  /**
   * In place of an opening batch's `actions`, for a stage that has played on through a break in this run: what it
   * may have missed and what is to come, without the state that it has already.
   */
  bridge?: StageAction[];
  /**
   * With an opening batch, and after a stage has reported a mistake. A stage that gets these for the first time
   * only notes them, since one may be a trigger that was played before it joined.
   */
  levels?: Repair[];
  /** With `levels`: another stage has been playing these outputs, so they are only noted this time too. */
  afresh?: boolean;
  /** A backup plays on from `until`, so this stage's devices rest from then on. */
  leased?: boolean;
  /** For a backup that leaves something to other stages: its own outputs whose devices have nothing to play. */
  resting?: string[];
  /** Of the server's lease, in a cluster. It grows with each takeover. */
  fence?: number;
}
