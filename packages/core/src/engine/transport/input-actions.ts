import type { Sender } from '../../effects/levels.ts';
import { fromJson } from '../../language/values/convert.ts';
import { float, type Value } from '../../language/values/value.ts';
import type { OscArgument } from '../../score/fields.ts';
import { LIMITS } from '../../score/limits.ts';
import { InputError, quote } from '../../score/problem.ts';
import type { Beats } from '../../time/ratio.ts';
import { type Input, type InputKind, type InputOf, kindOf } from './input.ts';
import type { Transport } from './transport.ts';

interface InputAction<Kind extends InputKind> {
  /** Throws if the input cannot act, before anything has changed. */
  check?(transport: Transport, input: InputOf<Kind>): void;
  /** `beat` is the position, or with `plansAhead` the one that the input is quantized to. */
  act(transport: Transport, input: InputOf<Kind>, beat: Beats): void;
  /** It goes into the plan, so it need not wait for its beat. */
  plansAhead?: boolean;
}

const BY_A_PERFORMER: Sender = { nature: 'level', source: 'performer' };

function needsPlaying({ playback: { state } }: Transport): void {
  if (state !== 'playing') throw new InputError(`the score is ${state}, so no event can happen`);
}

function oscValue(argument: OscArgument): Value {
  if (typeof argument === 'number') return float(argument);
  if (typeof argument !== 'object' || argument === null) return argument ?? undefined;
  return 'int' in argument ? argument.int : 'double' in argument ? float(argument.double) : argument.blob;
}

const ACTIONS: { [Kind in InputKind]: InputAction<Kind> } = {
  event: {
    check(transport, { event }) {
      needsPlaying(transport);
      transport.performance.cursor.find(event);
    },
    act(transport, input) {
      const { cursor } = transport.performance;
      const event = cursor.find(input.event);
      if (event !== cursor.last || event.jump.some((label) => event.labels.includes(label)))
        transport.hear(event);
    },
  },
  next: {
    check: needsPlaying,
    act(transport, { cue }) {
      const { cursor } = transport.performance;
      if (cursor.next && (cue ?? cursor.next.index) === cursor.next.index) transport.hear(cursor.next);
    },
  },
  back: {
    act(transport, { cue }) {
      const { list, next } = transport.performance.cursor;
      const last = list.events[(next?.index ?? list.events.length) - 1];
      if (last && (cue ?? last.index) === last.index) transport.seek(last.beat);
    },
  },
  heard: {
    check(transport, { heard }) {
      needsPlaying(transport);
      if (!transport.performance.cursor.list.events[heard])
        throw new InputError(`no event has the index ${heard}`);
    },
    act(transport, detection) {
      const { performance, planner } = transport;
      const event = performance.cursor.list.events[detection.heard];
      if (!event || !planner.following || !performance.listening) return;
      if (event !== performance.cursor.last) transport.hear(event, detection);
      else if (detection.pace !== undefined) performance.setPace(detection.pace);
    },
  },
  set: {
    check({ performance }, { set }) {
      if (performance.runtime.variables.globals.get(set.replace(/^\$/, ''))?.isComputed)
        throw new InputError(`${quote(set)} is set by the system, and cannot be assigned`);
    },
    act: ({ inputs }, { set, value, float }) =>
      inputs.setVariable(set.replace(/^\$(?!\$)/, ''), { value, asFloat: float }),
  },
  launch: {
    plansAhead: true,
    check({ planner, playback }, { launch }) {
      if (!planner.score.node(launch)) throw new InputError(`no item has the id ${quote(launch)}`);
      const beyond = 1 + (planner.placements.get(launch)?.added.length ?? 0) - LIMITS.launchesAtOnce;
      if (
        beyond > 0 &&
        beyond > planner.playedOut(launch, playback.position, playback.placementsInUse()).size
      )
        throw new InputError(`${quote(launch)} may play ${LIMITS.launchesAtOnce} times at once at most`);
    },
    // A second launch of something endless starts it over, or the copies would pile up for ever.
    act({ planner, playback }, { launch }, beat) {
      const isEndless = planner.isEndless(launch) || playback.computed.isEndless(launch);
      playback.change(isEndless ? 'reschedule' : 'schedule', launch, beat);
    },
  },
  tempo: {
    plansAhead: true,
    // In follow mode it holds from now, until the musician's own tempo is heard again.
    act({ planner, playback, performance }, { tempo }, beat) {
      const { runtime, time } = performance;
      const { speed, pace } = time.timeMap;
      if (planner.following) performance.setTempo(tempo / speed.value);
      else playback.revise(planner.forceTempo(beat, tempo / speed.value / pace.value));
      runtime.wake(runtime.variables.global('RT_TEMPO'), playback.outputs);
    },
  },
  midi: {
    act({ playback: { computed, outputs, now }, performance: { runtime } }, { midi, output }) {
      computed.played.midi(midi, now.value);
      if (output !== undefined)
        outputs.send({ kind: 'midi', output, bytes: midi }, undefined, BY_A_PERFORMER);
      runtime.assign(runtime.variables.global('MIDI'), fromJson(midi), outputs);
    },
  },
  osc: {
    act({ performance: { runtime }, playback }, { osc, args = [], port }) {
      for (const assignments of runtime.messages.received(osc, port, args.map(oscValue)))
        runtime.assignAll(assignments, playback.outputs);
    },
  },
};

export const actionFor = (input: Input) => ACTIONS[kindOf(input) as InputKind] as InputAction<InputKind>;
