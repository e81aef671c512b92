import { InputError, quote } from '@attacca/core';
import { AUDIO_OUTPUT_OPTIONS, type AudioPlace, parseAudioPlace } from '../audio/address.ts';
import { hostAndPort, milliseconds, refuseOtherOptions, splitAddress } from './address-parts.ts';

interface Common {
  /** As it was typed. */
  text: string;
  /** The device's own delay, by which its actions are sent early. */
  delayMs: number;
  /** MIDI channels that notes of another tuning may borrow. */
  spareChannels: number[];
  /** It is sent MIDI clock. */
  clock: boolean;
  /** Every message sets a level there, so any may be sent again. */
  holdsLevels: boolean;
}

export type DeviceAddress = Common &
  (
    | {
        kind: 'osc';
        host: string;
        port: number /** Set to send bundles this far ahead. */;
        timetagMs?: number;
      }
    | { kind: 'midi'; port: string }
    | AudioPlace
    | { kind: 'artnet'; host: string; port: number; universe: number }
  );

/** An output of the score, bound to a device of this stage. */
export interface Binding {
  name: string;
  address: DeviceAddress;
}

const DEFAULT_TIMETAG_MS = 50;
const ARTNET_PORT = 6454;
const OPTIONS: Record<string, string[]> = {
  osc: ['delay', 'spare', 'clock', 'timetag', 'levels'],
  midi: ['delay', 'spare', 'clock'],
  audio: AUDIO_OUTPUT_OPTIONS,
  artnet: ['delay', 'universe'],
};

function universeOf(text: string): number {
  if (/^\d+$/.test(text) && Number(text) < 2 ** 15) return Number(text);
  throw new InputError(`universe must be from 0 to ${2 ** 15 - 1}, not ${quote(text)}`);
}

function channelRange(text: string): number[] {
  const [, from = 0, to = from] = /^(\d+)(?:-(\d+))?$/.exec(text) ?? [];
  const [first, last] = [Number(from), Number(to)];
  if (first < 1 || last < first || last > 16)
    throw new InputError(`spare must be channels such as 11-16, not ${quote(text)}`);
  return Array.from({ length: last - first + 1 }, (_, index) => first + index);
}

export function parseDevice(text: string): DeviceAddress {
  const { place, options } = splitAddress(text);
  const [scheme, allowed] = Object.entries(OPTIONS).find(([name]) => place.startsWith(`${name}:`)) ?? [];
  if (allowed) refuseOtherOptions(text, allowed);
  const spare = options.get('spare');
  const common = {
    text,
    delayMs: milliseconds('delay', options.get('delay') ?? '0'),
    spareChannels: spare === null ? [] : channelRange(spare),
    clock: options.has('clock'),
    holdsLevels: scheme === 'artnet' || options.has('levels'),
  };

  if (place.startsWith('midi:')) return { ...common, kind: 'midi', port: place.slice('midi:'.length) };
  if (scheme === 'audio') return { ...common, ...parseAudioPlace(place, options) };
  const where = scheme && hostAndPort(place, scheme === 'artnet' ? ARTNET_PORT : undefined);
  if (!where)
    throw new InputError(
      `${quote(text)} is not a device: write osc://HOST:PORT, "midi:PORT NAME", audio: or artnet://HOST`,
    );
  if (scheme === 'artnet')
    return { ...common, kind: 'artnet', ...where, universe: universeOf(options.get('universe') ?? '0') };
  const timetag = options.get('timetag');
  const timetagMs =
    timetag === null ? undefined : timetag === '' ? DEFAULT_TIMETAG_MS : milliseconds('timetag', timetag);
  return { ...common, kind: 'osc', ...where, timetagMs };
}

/** Reads `NAME=DEVICE`. */
export function parseBinding(text: string): Binding {
  const [, name, device] = /^(.+?)=(\w+:.*)$/s.exec(text) ?? [];
  if (!name || !device)
    throw new InputError(`${quote(text)} must be NAME=DEVICE, such as synth=osc://127.0.0.1:9000`);
  return { name, address: parseDevice(device) };
}

export const leadMs = (address: DeviceAddress): number =>
  address.delayMs + (address.kind === 'osc' ? (address.timetagMs ?? 0) : 0);
