import { CLICK_OUTPUT, type EffectOf } from '@attacca/core';
import type { Library } from '../engine/library.ts';
import type { FontZone, SoundFont } from '../sound/sound-font.ts';
import { FontVoice } from './font-voice.ts';
import { DRUM_BANK, type MidiChannel } from './midi-channel.ts';
import { PatchVoice } from './patch-voice.ts';
import { SynthVoice } from './synth-voice.ts';
import type { Note, Voice } from './voice.ts';

export const POLYPHONY = 128;
/** Beyond the polyphony, for notes to start in while those that they displace fade out. */
const SPARE = 32;
const [ALL_SOUND_OFF, ALL_NOTES_OFF] = [120, 123];

/** Plays notes and MIDI, with a SoundFont if one is loaded, and else with its own voice. */
export class Instrument {
  private readonly synths: (SynthVoice | PatchVoice)[];
  private readonly fonts: FontVoice[];
  private readonly active: Voice[] = [];

  constructor(
    rate: number,
    private readonly library: Library,
    generalMidi = false,
  ) {
    this.synths = Array.from(
      { length: POLYPHONY + SPARE },
      () => new (generalMidi ? PatchVoice : SynthVoice)(rate),
    );
    this.fonts = Array.from({ length: POLYPHONY + SPARE }, () => new FontVoice(rate));
  }

  get count(): number {
    return this.active.length;
  }

  noteOn(
    channels: readonly MidiChannel[],
    { output, voice, pitch, velocity, channel }: EffectOf<'note-on'>,
  ): void {
    const midi = channels[channel - 1];
    if (midi) this.start({ name: voice, channel: midi, pitch, velocity, isClick: output === CLICK_OUTPUT });
  }

  noteOff(name: string): void {
    this.letGo((note) => note.name === name);
  }

  midi(channels: readonly MidiChannel[], [status = 0, first = 0, second = 0]: readonly number[]): void {
    const channel = channels[status & 15] as MidiChannel;
    const kind = status & 0xf0;
    if (kind === 0x90 && second > 0) this.start({ name: undefined, channel, pitch: first, velocity: second });
    else if (kind === 0x80 || kind === 0x90)
      this.letGo((note) => note.channel === channel && note.name === undefined && note.pitch === first);
    else if (kind === 0xc0) channel.program = first;
    else if (kind === 0xe0) channel.setBend((first + 128 * second - 8192) / 8192);
    else if (kind === 0xb0) {
      channel.control(first, second);
      if (first === ALL_NOTES_OFF) this.letGo((note) => note.channel === channel);
      for (const voice of this.active) {
        if (voice.note?.channel !== channel) continue;
        if (first === ALL_SOUND_OFF) voice.state = 'cut';
        else if (voice.state === 'held' && !channel.sustained) voice.state = 'released';
      }
    }
  }

  /** Lifts every pedal and ends every note. */
  release(channels: readonly MidiChannel[]): void {
    for (const channel of channels) channel.liftPedal();
    for (const voice of this.active) if (voice.state !== 'cut') voice.state = 'released';
  }

  run(frames: number): void {
    const { active } = this;
    let kept = 0;
    for (let index = 0; index < active.length; index++) {
      const voice = active[index] as Voice;
      voice.run(frames);
      if (voice.note) active[kept++] = voice;
    }
    if (kept < active.length) active.length = kept;
  }

  private letGo(matches: (note: Note) => boolean): void {
    for (const voice of this.active) {
      if (voice.state === 'down' && voice.note && matches(voice.note))
        voice.state = voice.note.channel.sustained ? 'held' : 'released';
    }
  }

  private start(note: Note): void {
    const { font } = this.library;
    const zones = font && zonesFor(font, note);
    if (!font || !zones) {
      this.claim(this.synths).start(note);
      return;
    }
    for (const voice of this.fonts) {
      const exclusive = voice.note?.channel === note.channel && voice.zone?.exclusiveClass;
      if (exclusive && zones.some((zone) => zone.exclusiveClass === exclusive)) voice.state = 'cut';
    }
    for (const zone of zones) this.claim(this.fonts).start(note, zone, font.samples);
  }

  /** When all are in use, the oldest note that has been let go gives way, or else the oldest of all. */
  private claim<Kind extends Voice>(pool: Kind[]): Kind {
    const { active } = this;
    const sounding = active.filter(({ state }) => state !== 'cut');
    const displaced =
      sounding.length < POLYPHONY
        ? undefined
        : (sounding.find(({ state }) => state !== 'down') ?? sounding[0]);
    if (displaced) displaced.state = 'cut';
    const voice =
      pool.find(({ note }) => !note) ?? pool.find(({ state }) => state === 'cut') ?? (pool[0] as Kind);
    if (voice.note) active.splice(active.indexOf(voice), 1);
    active.push(voice);
    return voice;
  }
}

/** A missing bank falls back to the first of its kind, and a missing program to the font's first. */
function zonesFor({ presets }: SoundFont, { channel, pitch, velocity }: Note): FontZone[] | undefined {
  const akin = presets.filter(({ bank }) => (bank === DRUM_BANK) === (channel.bank === DRUM_BANK));
  const named = akin.filter(({ program }) => program === channel.program);
  const preset =
    named.find(({ bank }) => bank === channel.bank) ??
    named[0] ??
    akin.find(({ program }) => program === 0) ??
    akin[0];
  const within = (value: number, [least, most]: [number, number]) =>
    Math.round(value) >= least && Math.round(value) <= most;
  return preset?.zones
    .filter((zone) => within(pitch, zone.keys) && within(velocity, zone.velocities))
    .slice(0, 16);
}
