import type { Effect, EffectOf } from '../effects/effect.ts';
import { isPedal, midiTopic } from '../effects/midi-state.ts';

const CENTRE = 8192;
const DEFAULT_BEND_SEMITONES = 2;

export interface VoicingOptions {
  /** Channels (1 to 16) that a note may borrow when its own is bent for another. Default: none. */
  spareChannels?: readonly number[];
  /** False writes each note-off at its own date, as a file should. Default: true. */
  holdOverlaps?: boolean;
}

class Channel {
  /** For each key, how many note-ons are unanswered, and how many of those notes are still meant to sound. */
  readonly keys = new Map<number, { struck: number; held: number; raw: number }>();
  /** The last message of each topic, oldest first. */
  readonly state = new Map<string, number[]>();
  /** Registered parameters: selectors and value, by parameter. */
  readonly parameters = new Map<string, number[][]>();
  selectors: number[][] = [];
  writtenBend = CENTRE;
  detune = 0;
  bendSemitones = DEFAULT_BEND_SEMITONES;
  /** The channel whose notes it is playing, if it is a spare. */
  lentTo: Channel | undefined;

  constructor(readonly index: number) {}
}

/**
 * Turns effects into MIDI for one device, and knows what that device has been told. Every note-on gets a
 * note-off of its own. Where notes of one key overlap, their note-offs wait for the last to end.
 */
export class MidiVoicing {
  private readonly channels = Array.from({ length: 16 }, (_, index) => new Channel(index));
  private readonly voices = new Map<string, { channel: Channel; key: number }>();

  constructor(
    private readonly write: (bytes: number[]) => void,
    private readonly options: VoicingOptions = {},
  ) {}

  get soundingVoices(): string[] {
    return [...this.voices.keys()];
  }

  play(effect: Effect): void {
    if (effect.kind === 'note-on') this.start(effect);
    else if (effect.kind === 'note-off') this.end(effect.voice);
    else if (effect.kind === 'midi') this.raw(effect.bytes);
    else if (effect.kind === 'release') this.release();
  }

  end(voice: string): void {
    const sounding = this.voices.get(voice);
    this.voices.delete(voice);
    if (sounding) this.lift(sounding.channel, sounding.key);
  }

  /** Each note by name, since a synthesiser may ignore "all notes off"; then the pedals. */
  release(): void {
    this.voices.clear();
    for (const channel of this.channels) {
      for (const [key, { struck }] of channel.keys) this.repeat(struck, [0x80 + channel.index, key, 0]);
      channel.keys.clear();
    }
    for (const channel of this.channels) {
      for (const bytes of [...channel.state.values()]) {
        if (isPedal(bytes) && bytes[2] !== 0) this.remember(channel, [...bytes.slice(0, 2), 0]);
      }
    }
  }

  /** Tells a device that has just come back its programs, controllers and bends again. */
  restore(): void {
    for (const channel of this.channels) {
      for (const bytes of [...channel.parameters.values(), channel.selectors].flat()) this.write(bytes);
      for (const bytes of channel.state.values()) this.write(bytes);
      if (channel.writtenBend !== CENTRE || channel.detune !== 0) this.bend(channel);
    }
  }

  private start({ voice, pitch, velocity, channel: number }: EffectOf<'note-on'>): void {
    this.end(voice);
    const key = Math.min(127, Math.ceil(pitch - 0.5)) + 0;
    const detune = pitch - key;
    const channel = this.channelFor(this.channels[number - 1] as Channel, detune);
    if (Math.abs(channel.detune - detune) > 1e-6) {
      channel.detune = detune;
      this.bend(channel);
    }
    this.voices.set(voice, { channel, key });
    this.strike(channel, key, Math.round(velocity));
  }

  private channelFor(own: Channel, detune: number): Channel {
    const tuned = (channel: Channel) => Math.abs(channel.detune - detune) <= 1e-6;
    if (own.keys.size === 0 || tuned(own)) return own;
    const spares = (this.options.spareChannels ?? []).flatMap((number) => this.channels[number - 1] ?? []);
    const spare =
      spares.find((each) => each.lentTo === own && tuned(each)) ??
      spares.find((each) => each.keys.size === 0);
    if (!spare) return own;
    if (spare.lentTo !== own) {
      spare.lentTo = own;
      const settings = [...own.parameters.values(), own.selectors, [...own.state.values()]].flat();
      for (const bytes of settings) this.onChannel(spare, bytes);
      spare.writtenBend = own.writtenBend;
      spare.detune = Number.POSITIVE_INFINITY;
    }
    return spare;
  }

  private raw(bytes: number[]): void {
    const [status = 0, key = 0, velocity = 0] = bytes;
    const channel = this.channels[status & 0x0f] as Channel;
    if (status >= 0xf0) this.write(bytes);
    else if (status >= 0x90 && status < 0xa0 && velocity > 0) this.strike(channel, key, velocity).raw++;
    else if (status < 0xa0) {
      // A note-off that answers no note-on of its kind is dropped: it could only cut another note.
      const down = channel.keys.get(key);
      if (!down?.raw) return;
      down.raw--;
      this.lift(channel, key, bytes);
    } else
      for (const each of this.channels)
        if (each === channel || each.lentTo === channel) this.onChannel(each, bytes);
  }

  private onChannel(channel: Channel, [status = 0, ...data]: number[]): void {
    const bytes = [(status & 0xf0) + channel.index, ...data];
    const [low = 0, high = 0] = data;
    if ((status & 0xf0) === 0xe0) {
      channel.writtenBend = high * 128 + low;
      this.bend(channel);
    } else if (midiTopic(bytes)?.startsWith('parameters')) this.parameter(channel, bytes);
    else this.remember(channel, bytes);
  }

  private parameter(channel: Channel, bytes: number[]): void {
    const [, controller = 0, value = 0] = bytes;
    if (controller >= 98) {
      channel.selectors = [...channel.selectors.filter(([, other = 0]) => (other ^ controller) === 1), bytes];
    } else if (controller === 6 || controller === 38) {
      const selected = channel.selectors
        .map(([, selector, part]) => `${selector}=${part}`)
        .sort()
        .join();
      channel.parameters.set(`${selected} ${controller}`, [...channel.selectors, bytes]);
      if (selected === '100=0,101=0' && controller === 6 && value > 0) channel.bendSemitones = value;
    }
    this.write(bytes);
  }

  private remember(channel: Channel, bytes: number[]): void {
    const topic = midiTopic(bytes);
    if (topic !== undefined) {
      channel.state.delete(topic);
      channel.state.set(topic, bytes);
    }
    this.write(bytes);
  }

  private bend({ index, writtenBend, detune, bendSemitones }: Channel): void {
    const value = Math.min(16383, Math.max(0, Math.round(writtenBend + (detune / bendSemitones) * CENTRE)));
    this.write([0xe0 + index, value & 0x7f, value >> 7]);
  }

  private strike(channel: Channel, key: number, velocity: number) {
    const down = channel.keys.get(key) ?? { struck: 0, held: 0, raw: 0 };
    channel.keys.set(key, down);
    down.struck++;
    down.held++;
    this.write([0x90 + channel.index, key, velocity]);
    return down;
  }

  private lift(channel: Channel, key: number, off = [0x80 + channel.index, key, 0]): void {
    const down = channel.keys.get(key);
    if (!down) return;
    down.held--;
    if (down.held > 0 && this.options.holdOverlaps !== false) return;
    this.repeat(down.struck - down.held, off);
    down.struck = down.held;
    if (down.held === 0) channel.keys.delete(key);
  }

  private repeat(times: number, bytes: number[]): void {
    for (let count = 0; count < times; count++) this.write(bytes);
  }
}
