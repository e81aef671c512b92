import type { OscArgument } from '../score/fields.ts';
import type { AudioCommand } from './audio-command.ts';

/** What a stage is told to do. Plain data, as it goes over the wire. */
export type Effect =
  /** `voice` pairs a note-on with its note-off. */
  | { kind: 'note-on'; output: string; voice: string; pitch: number; velocity: number; channel: number }
  | { kind: 'note-off'; output: string; voice: string }
  | { kind: 'midi'; output: string; bytes: number[] }
  /** `to` is where a script's `oscsend` asks for it to go, as `osc://HOST:PORT`. A stage need not allow that. */
  | { kind: 'osc'; output: string; address: string; args: OscArgument[]; to?: string }
  /** A message of the language. Its receiver is the output. */
  | { kind: 'message'; output: string; args: OscArgument[] }
  | { kind: 'audio'; output: string; command: AudioCommand }
  /** MIDI clock, counted from the start of the score. The server makes these, and the engine never does. */
  | { kind: 'pulse'; output: string; pulse: number }
  /** Ends every note and lifts every pedal, on all outputs. */
  | { kind: 'release' };

export type EffectOf<Kind extends Effect['kind']> = Extract<Effect, { kind: Kind }>;

function sameData(a: unknown, b: unknown): boolean {
  if (a === b) return true;
  if (typeof a !== 'object' || typeof b !== 'object' || a === null || b === null) return false;
  if (Array.isArray(a))
    return Array.isArray(b) && a.length === b.length && a.every((each, index) => sameData(each, b[index]));
  const [first, second] = [a as Record<string, unknown>, b as Record<string, unknown>];
  for (const key in first) if (!sameData(first[key], second[key])) return false;
  for (const key in second) if (first[key] === undefined && second[key] !== undefined) return false;
  return true;
}

function sameArguments(a: readonly OscArgument[], b: readonly OscArgument[]): boolean {
  if (a.length !== b.length) return false;
  for (let index = 0; index < a.length; index++) {
    const first = a[index];
    const second = b[index];
    const isInt =
      typeof first === 'object' && typeof second === 'object' && first && second && 'int' in first;
    if (isInt ? !('int' in second) || first.int !== second.int : !sameData(first, second)) return false;
  }
  return true;
}

/** Messages have a way of their own, since every one that is sent is compared with the last. */
export function sameEffect(a: Effect | undefined, b: Effect): boolean {
  if (a?.kind === 'message' && b.kind === 'message')
    return a.output === b.output && sameArguments(a.args, b.args);
  if (a?.kind !== 'osc' || b.kind !== 'osc') return sameData(a, b);
  return a.output === b.output && a.address === b.address && a.to === b.to && sameArguments(a.args, b.args);
}
