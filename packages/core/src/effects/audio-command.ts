/** A `value` of null leaves the node's own default. */
export type AudioArgument = { link: string } | { value: number | null } | { text: string };

/** One node of the audio graph. Links are named without their `$$`. */
export interface Equation {
  /** A node keeps its state for as long as its id and its kind stay the same. */
  id: string;
  /** A built-in node, or `faust::NAME`. */
  node: string;
  /** `key` names the code by its content. `parameters` are as written, such as `$$in` and `$freq`. */
  faust?: { key: string; parameters: string[] };
  args: AudioArgument[];
  /** Null is an output whose link a later equation has taken. */
  outputs: (string | null)[];
  /** The score variable that a detector sets. */
  variable?: string;
  /** The equation in whose arguments this one was written, and with which it goes. */
  within?: string;
  /** The share of the device's sample rate that it runs at. Default: 1. */
  rate?: 1 | 0.5;
  place?: { item?: string; file?: string; line?: number; column?: number };
}

/**
 * A stretch of a curve's segment under one tempo. Over `seconds`, progress along the segment runs from `start` to
 * `end`. It runs evenly, or with `bend`, at a speed that grows as e^(bend × time), as beats do under a tempo ramp.
 */
export interface CurvePiece {
  from: number;
  to: number;
  shape: string;
  start: number;
  end: number;
  seconds: number;
  bend?: number;
}

/** `offset` is seconds into the file. A `chased` sound is entered in the middle, unless it is already playing. */
export interface SoundCommand {
  op: 'sound';
  voice: string;
  asset: string;
  gain: number;
  offset: number;
  chased?: boolean;
}

export type AudioCommand =
  | SoundCommand
  | { op: 'sound-off'; voice: string }
  /** With `afresh`, these are all the equations. `watched` are the links that the score's expressions read. */
  | { op: 'patch'; equations: Equation[]; afresh?: boolean; watched?: string[] }
  | { op: 'control'; node: string; argument: number; value: number }
  | { op: 'set'; variable: string; value: number }
  | ({ op: 'curve'; variable: string } & CurvePiece);
