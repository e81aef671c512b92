import {
  type Effect,
  effectsOf,
  isHeld,
  isPedal,
  type Repair,
  type Serves,
  type StateAtLine,
  servesOutputs,
} from '@attacca/core';
import type { StageOutput } from '@attacca/protocol';

/** What a stage's report says of its devices. */
export interface Devices {
  serves: Serves;
  /** Whether all the devices that would play an effect hold levels. */
  hold(effect: Effect): boolean;
}

export function devicesOf(outputs: readonly StageOutput[]): Devices {
  const names = outputs.map(({ name }) => name);
  // Stages of the first release do not say, and had only one kind of device that does.
  const holds = ({ holdsLevels, device }: StageOutput) => holdsLevels ?? device.startsWith('artnet:');
  const holding = names.filter((name) => outputs.every((each) => each.name !== name || holds(each)));
  const servesHolding = servesOutputs(holding, names);
  return {
    serves: servesOutputs(names, names),
    hold: (effect) =>
      isHeld(effect) && servesHolding(effect.output, effect.kind === 'osc' ? effect.to : undefined),
  };
}

/** The record of outputs at the commit line. */
export interface TakeState extends StateAtLine {
  isStopped: boolean;
}

/** Each level that concerns these devices, in the order in which they were set. */
function* levelsFor({ levels, isStopped }: TakeState, devices: Devices) {
  for (const level of levels.inOrder()) {
    const held = devices.hold(level.effect);
    // Lights keep their levels when the music stops. The next start sets all else.
    if (held || (!isStopped && level.nature !== 'trigger' && levels.isLatest(level))) yield { level, held };
  }
}

/**
 * What sets devices that may have lost everything. Of the messages that may be triggers, it has only those first
 * sent within `missed`, in the take's time, which this stage is known not to have played.
 */
export function stateFor(state: TakeState, devices: Devices, missed = { from: 0, to: 0 }): Effect[] {
  const effects: Effect[] = [];
  for (const { level, held } of levelsFor(state, devices)) {
    const wasMissed = level.changedAt > missed.from && level.changedAt < missed.to;
    if (held || level.nature === 'level' || wasMissed) effects.push(...effectsOf(level));
  }
  return [...effects, ...state.audio];
}

/** The levels for a stage to compare with what it has played. With `whole`, it is not being sent `stateFor` too. */
export function repairsFor(state: TakeState, devices: Devices, whole: boolean): Repair[] {
  const repairs: Repair[] = [];
  for (const { level, held } of levelsFor(state, devices)) {
    if (!held && !level.steps) repairs.push({ effect: level.effect });
    else if (whole) for (const effect of effectsOf(level)) repairs.push({ effect, always: true });
  }
  return repairs;
}

/** What ends all that would sound on by itself, for a stage that leaves it to another. */
export function endingsFor({ levels, audio }: TakeState): Effect[] {
  const pedals = levels
    .inOrder()
    .flatMap(({ effect }): Effect[] =>
      effect.kind === 'midi' && isPedal(effect.bytes) && effect.bytes[2] !== 0
        ? [{ ...effect, bytes: [...effect.bytes.slice(0, 2), 0] }]
        : [],
    );
  const sounds = audio.flatMap(({ kind, output, command }): Effect[] => {
    if (command.op === 'sound') return [{ kind, output, command: { op: 'sound-off', voice: command.voice } }];
    return command.op === 'patch'
      ? [{ kind, output, command: { ...command, equations: [], watched: [] } }]
      : [];
  });
  return [...pedals, ...sounds];
}
