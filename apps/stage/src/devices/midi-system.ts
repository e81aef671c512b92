import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { messageOf } from '@attacca/core';
import type * as Library from '@julusian/midi/lazy';

export type MidiOutput = Pick<
  Library.Output,
  'getPortCount' | 'getPortName' | 'openPort' | 'closePort' | 'sendMessage' | 'destroy'
>;

export type MidiInputPort = Pick<
  Library.Input,
  'getPortCount' | 'getPortName' | 'openPort' | 'closePort' | 'on' | 'destroy'
>;

/**
 * `ATTACCA_MIDI_LIBRARY` names another build of @julusian/midi, such as one for JACK.
 * Throws, with a reason of one line, where there is no MIDI system.
 */
function open<Port>(make: (library: typeof Library) => Port): Port {
  const other = process.env.ATTACCA_MIDI_LIBRARY;
  // Asked first because ALSA would print several lines of its own.
  if (!other && process.platform === 'linux' && !existsSync('/dev/snd/seq')) {
    throw new Error('this machine has no MIDI system (ALSA has no sequencer)');
  }
  try {
    return make(createRequire(import.meta.url)(other ?? '@julusian/midi/lazy'));
  } catch (error) {
    throw new Error(`this machine has no MIDI system (${messageOf(error).split('\n')[0]})`);
  }
}

export const openMidiOutput = (): MidiOutput => open(({ Output }) => new Output());
export const openMidiInput = (): MidiInputPort => open(({ Input }) => new Input());

export const portNames = (ports: Pick<MidiOutput, 'getPortCount' | 'getPortName'>): string[] =>
  Array.from({ length: ports.getPortCount() }, (_, index) => ports.getPortName(index));

/** ALSA ends each name with numbers that change when the device is plugged in again. */
const stableName = (name: string) =>
  name
    .replace(/ \d+:\d+$/, '')
    .normalize()
    .toLowerCase();

/** The index of the port of that name, or else of the first whose name contains it; -1 if there is none. */
export function findPort(names: readonly string[], wanted: string): number {
  const tests = [
    (name: string) => name === wanted,
    (name: string) => stableName(name) === stableName(wanted),
    (name: string) => stableName(name).includes(stableName(wanted)),
  ];
  return tests.map((test) => names.findIndex(test)).find((index) => index >= 0) ?? -1;
}

export function listMidiPorts(): { outputs: string[]; inputs: string[] } {
  const list = (ports: MidiInputPort | MidiOutput) => {
    const names = portNames(ports);
    ports.destroy();
    return names;
  };
  return { outputs: list(openMidiOutput()), inputs: list(openMidiInput()) };
}
