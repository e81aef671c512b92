import { CLICK } from '@attacca/audio';
import type { Effect, EffectOf } from '@attacca/core';
import { Channel } from './channel.ts';
import { strikeDrum } from './drums.ts';
import { roomSound } from './room-sound.ts';
import { startVoice, type Voice } from './voice.ts';

export const CLICK_OUTPUT = 'click';
const DRUM_CHANNEL = 10;
const MOST_VOICES = 64;
const CUT_SECONDS = 0.012;

/** A small General MIDI synthesiser. Times are the audio context's. It plays fractional pitches as they are. */
export class Synth {
  private readonly room: AudioNode;
  private readonly channels = new Map<string, Channel>();
  private readonly held = new Map<string, { voice: Voice; channel: Channel }>();
  /** Oldest first, held or fading. */
  private readonly audible = new Set<Voice>();

  constructor(private readonly into: AudioNode) {
    this.room = roomSound(into);
  }

  play(effect: Effect, time: number): void {
    if (effect.kind === 'note-on') this.start(effect, time);
    else if (effect.kind === 'note-off') this.end(effect.voice, time);
    else if (effect.kind === 'midi') this.raw(effect, time);
    else if (effect.kind === 'release') {
      for (const voice of this.audible) voice.end(time, CUT_SECONDS * 3);
      for (const channel of this.channels.values()) channel.pedal(false, time);
      this.held.clear();
    }
  }

  private start(
    { output, voice: id, pitch, velocity, channel: number }: EffectOf<'note-on'>,
    time: number,
  ): void {
    const channel = this.channel(output, number);
    const isClick = output === CLICK_OUTPUT;
    if (number === DRUM_CHANNEL && !isClick) {
      strikeDrum(channel.input, Math.round(pitch), velocity, time);
      return;
    }
    this.end(id, time);
    const [oldest] = this.audible;
    if (oldest && this.audible.size >= MOST_VOICES && this.audible.delete(oldest))
      oldest.end(time, CUT_SECONDS);
    const voice: Voice = startVoice(isClick ? CLICK : channel.patch, {
      pitch: isClick ? 72 + velocity / 8 : pitch,
      velocity,
      time,
      bend: channel.bend,
      into: channel.input,
      onSilent: () => this.audible.delete(voice),
    });
    this.audible.add(voice);
    this.held.set(id, { voice, channel });
  }

  private end(id: string, time: number): void {
    const held = this.held.get(id);
    this.held.delete(id);
    held?.channel.lift(held.voice, time);
  }

  private raw({ output, bytes }: EffectOf<'midi'>, time: number): void {
    const [status = 0, pitch = 0, velocity = 0] = bytes;
    const channel = (status & 15) + 1;
    const voice = `key ${pitch} of ${channel} of ${output}`;
    if (status >> 4 === 9 && velocity > 0)
      this.start({ kind: 'note-on', output, voice, pitch, velocity, channel }, time);
    else if (status >> 4 === 8 || status >> 4 === 9) this.end(voice, time);
    else this.channel(output, channel).receive(bytes, time);
  }

  private channel(output: string, number: number): Channel {
    const key = `${number} ${output}`;
    const channel = this.channels.get(key) ?? new Channel(output === CLICK_OUTPUT ? this.into : this.room);
    this.channels.set(key, channel);
    return channel;
  }
}
