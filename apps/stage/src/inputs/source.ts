import { InputError, LIMITS, quote } from '@attacca/core';
import { type AudioPlace, parseAudioPlace } from '../audio/address.ts';
import { milliseconds, refuseOtherOptions, splitAddress } from '../devices/address-parts.ts';
import { audioInput } from './audio-input.ts';
import type { InputDevice, InputKind, InputSink, Microphone } from './input-device.ts';
import { midiInput } from './midi-input.ts';
import { oscInput } from './osc-input.ts';

export { parseRule, type Rule } from './rules.ts';

/** Each kind of input device, by its scheme. */
const INPUT_KINDS: Record<string, InputKind> = {
  osc: oscInput,
  midi: midiInput,
  audio: audioInput,
};

/** One `--in`, checked but not yet open. */
export interface Source {
  /** As it was typed. */
  text: string;
  /** The device's own delay, by which its inputs are stamped earlier. */
  delayMs: number;
  /** The constant delay after which its inputs are heard. Default: as soon as possible. */
  holdMs?: number;
  /** A switch that closes again within this has bounced. */
  bounceMs?: number;
  quantize?: 'beat' | 'bar';
  /** The output of this stage that plays its MIDI at once. */
  thru?: string;
  /** The sound card to listen to. */
  audio?: AudioPlace;
  open(sink: InputSink, audio?: Microphone): InputDevice;
}

export function parseSource(text: string): Source {
  const { place, options } = splitAddress(text);
  const [, kind] = Object.entries(INPUT_KINDS).find(([scheme]) => place.startsWith(`${scheme}:`)) ?? [];
  const open = kind?.parse(place, options);
  if (!kind || !open) {
    const forms = Object.values(INPUT_KINDS).map(({ form }) => form);
    throw new InputError(`${quote(text)} is not an input device: write ${forms.join(' or ')}`);
  }
  refuseOtherOptions(text, ['delay', 'hold', 'bounce', 'quantize', 'thru', ...(kind.options ?? [])]);
  const [hold, quantize] = [options.get('hold'), options.get('quantize') ?? undefined];
  if (quantize !== undefined && quantize !== 'beat' && quantize !== 'bar')
    throw new InputError(`quantize must be beat or bar, not ${quote(quantize)}`);
  return {
    text,
    delayMs: milliseconds('delay', options.get('delay') ?? '0'),
    holdMs: hold === null ? undefined : milliseconds('hold', hold, LIMITS.inputDelayMs),
    bounceMs: options.has('bounce') ? milliseconds('bounce', options.get('bounce') ?? '') : undefined,
    quantize,
    thru: options.get('thru') ?? undefined,
    audio: kind === audioInput ? parseAudioPlace(place, options) : undefined,
    open,
  };
}
