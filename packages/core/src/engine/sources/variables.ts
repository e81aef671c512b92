import type { Cause } from '../../language/run/cause.ts';
import type { Runtime } from '../../language/run/runtime.ts';
import type { Cell } from '../../language/run/variables.ts';
import type { Waiter } from '../../language/run/waits.ts';
import { fromJson, type Json, toJson } from '../../language/values/convert.ts';
import { float, ScriptError, type Value } from '../../language/values/value.ts';
import type { Control } from '../../plan/action.ts';
import { makeNode } from '../../score/node.ts';

/** The owner of the engine's own waits, which come before every item. */
export const THE_ENGINE: Waiter = {
  node: makeNode('', { type: 'group', order: -Number.MAX_VALUE }, undefined),
  age: 0,
  running: true,
};

/** A value from outside the scripts. JSON cannot tell 1.0 from 1, so `asFloat` does. */
export interface Given {
  value: unknown;
  asFloat?: boolean | undefined;
}

const cellOf = ({ variables, audio }: Runtime, name: string) => variables.global(audio.named(name));

function valueFor(cell: Cell, { value, asFloat }: Given): Value {
  if (!asFloat || ![value].flat().every((each) => typeof each === 'number')) return fromJson(value);
  return Array.isArray(value) && !cell.isSignal ? value.map(float) : float(value as number);
}

/** With `restore`, it had this value before a seek, and no whenever fires for it again. */
export function setVariable(
  runtime: Runtime,
  name: string,
  given: Given,
  by: Cause,
  how: 'assign' | 'restore' = 'assign',
): void {
  const cell = cellOf(runtime, name);
  if (!cell.isSignal || typeof given.value === 'number' || typeof given.value === 'boolean')
    runtime[how](cell, valueFor(cell, given), by);
  else
    runtime.host.report({
      severity: 'error',
      message: `$${cell.name} is a signal, so it can be set to a number only`,
    });
}

/** One sample of a curve item. Its values are floats, even where they are whole. */
export function sampleVariable(
  runtime: Runtime,
  { variable, value, onward }: Extract<Control, { kind: 'set' }>,
  by: Cause,
): void {
  const cell = cellOf(runtime, variable);
  if (cell.isSignal && onward) {
    const begins = runtime.times.pulse.value;
    const stretches = [{ ...onward, begins, ends: begins + onward.beats }];
    runtime.audio.sampling(cell, { base: runtime.scheduler.byPulse, owner: THE_ENGINE, stretches });
  }
  if (!Array.isArray(value)) runtime.assign(cell, float(value), by);
  else if (!cell.isSignal) runtime.assign(cell, value.map(float), by);
}

/** Null if it has no value, or one too large to show. */
export function readVariable({ variables }: Runtime, name: string): Json {
  try {
    return toJson(variables.globals.get(name)?.value);
  } catch (error) {
    if (error instanceof ScriptError) return null;
    throw error;
  }
}

/** The globals that have a value. */
export function readVariables(runtime: Runtime): Record<string, Json> {
  const cells = [...runtime.variables.globals.values()].filter(({ value }) => value !== undefined);
  return Object.fromEntries(cells.map(({ name }) => [name, readVariable(runtime, name)]));
}
