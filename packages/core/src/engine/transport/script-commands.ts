import type { TransportCommandName } from '../../language/commands.ts';
import { refuseCommand, type ScriptCommand } from '../../language/run/runtime.ts';
import { LIMITS } from '../../score/limits.ts';
import { InputError, quote } from '../../score/problem.ts';
import { type Beats, beats } from '../../time/ratio.ts';
import type { Performance } from '../sources/performance.ts';
import type { Transport } from './transport.ts';

type Argument = ScriptCommand['argument'];

export function setTempo(performance: Performance, command: ScriptCommand): void {
  const { argument, caller } = command;
  if (typeof argument !== 'number' || !(argument >= LIMITS.slowestBpm && argument <= LIMITS.fastestBpm)) {
    refuseCommand(
      command,
      `a tempo must be from ${LIMITS.slowestBpm} to ${LIMITS.fastestBpm} BPM, not ${quote(argument)}`,
    );
    return;
  }
  performance.setTempo(argument);
  const { runtime } = performance;
  runtime.wake(runtime.variables.global('RT_TEMPO'), caller);
}

/** A command that takes a label or a beat. */
const at = (act: (transport: Transport, beat: Beats) => void) => (transport: Transport, place: Argument) => {
  if (place === undefined) throw new InputError('it needs a label or a beat');
  act(transport, transport.locate(place));
};

const seek = at((transport, beat) => transport.seek(beat));
const startFrom = at((transport, beat) => transport.seek(beat, { muted: true }));
const leap = at((transport, beat) => transport.leapTo(beat));
const playFrom = at((transport, beat) => {
  transport.setFollow(false);
  transport.seek(beat);
});
const playTo = at((transport, beat) => transport.playTo(beat));

function toLabel(transport: Transport, direction: 1 | -1): void {
  const { list, next, last } = transport.performance.cursor;
  const from = direction > 0 ? (next?.index ?? list.events.length) : (last?.index ?? next?.index ?? 0) - 1;
  for (let event = list.events[from]; event; event = list.events[event.index + direction])
    if (event.label !== undefined) {
      transport.hear(event);
      return;
    }
}

const COMMANDS: Record<
  Exclude<TransportCommandName, 'tempo'>,
  (transport: Transport, argument: Argument) => void
> = {
  start: (transport) => void (transport.playback.position.value > 0 && transport.seek(beats(0))),
  play: (transport) => transport.setFollow(false),
  stop: (transport) => transport.stop(),
  startfromlabel: startFrom,
  startfrombeat: startFrom,
  scrubtolabel: seek,
  scrubtobeat: seek,
  gotolabel: leap,
  gotobeat: leap,
  playfromlabel: playFrom,
  playfrombeat: playFrom,
  playtolabel: playTo,
  playtobeat: playTo,
  nextevent(transport) {
    const { cursor } = transport.performance;
    if (cursor.next) transport.hear(cursor.next);
  },
  previousevent(transport) {
    const { cursor } = transport.performance;
    const event = cursor.list.events[(cursor.last?.index ?? 0) - 1];
    if (event) transport.hear(event);
  },
  nextlabel: (transport) => toLabel(transport, 1),
  previouslabel: (transport) => toLabel(transport, -1),
  suivi({ performance }, on) {
    performance.listening = on !== 0 && on !== 'off' && on !== 'false';
  },
};

/** Carries out a script's `antescofo::` command on the transport. */
export function runScriptCommand(transport: Transport, command: ScriptCommand): void {
  const { name, argument } = command;
  try {
    if (name === 'tempo') setTempo(transport.performance, command);
    else COMMANDS[name](transport, argument);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    refuseCommand(command, `${name}: ${error.message}`);
  }
}
