import { AudioHost } from '@attacca/audio';
import { DEFAULTS, messageOf } from '@attacca/core';
import { z } from 'zod';
import { openCard } from '../audio/open-card.ts';
import { audioOutputsOf } from '../audio/sounds.ts';
import { suppliersOf } from '../audio/suppliers.ts';
import { TabAudio } from '../audio/tab-audio.ts';
import { TabCard } from '../audio/tab-card.ts';
import type { Placed } from '../layout/track.ts';
import { SERVER } from '../session/address.ts';
import type { Editor } from '../session/editor.ts';
import { Cell, watchAll } from '../state/cell.ts';
import { kept } from '../state/kept.ts';
import { notify } from '../state/notices.ts';
import { outputsOf } from './health.ts';
import { INSTRUMENT_NAME, InstrumentDevice } from './instrument/instrument-device.ts';
import { roomSound } from './instrument/room-sound.ts';
import { CLICK_OUTPUT } from './instrument/synth.ts';
import { pageNow, type TabDevice } from './tab-device.ts';
import { TabLink } from './tab-link.ts';
import { TabRack } from './tab-rack.ts';
import { WebMidiDevice } from './web-midi-device.ts';

/** Besides these, a route is `midi:` and a port's name. */
export const [INSTRUMENT, ENGINE, NOWHERE] = ['instrument', 'engine', 'nowhere'];
const MOST_OUTPUTS = 200;
const AUDITION_SECONDS = 0.25;
const LONGEST_WAIT_MS = 5000;

/** This tab as a stage: whether it sounds, and which of its devices takes each output. */
export class TabStage {
  readonly isOn = new Cell(false);
  readonly volume = kept('volume', z.number().min(0).max(1), 0.8);
  readonly audio: TabAudio;
  readonly routes: Cell<[output: string, route: string][]>;
  /** Undefined until Web MIDI has been allowed. */
  readonly midiPorts = new Cell<readonly string[] | undefined>(undefined);
  /** What this person chose, if they have. It is the tab's own, or every tab of a browser would sound. */
  private readonly wanted = kept('sound', z.boolean().nullable(), null, 'sessionStorage');
  private readonly rack = new TabRack(pageNow);
  private readonly midiDevices = new Map<string, WebMidiDevice>();
  private readonly instrumentCard: TabCard;
  private readonly cards: TabCard[];
  private instrument: InstrumentDevice | undefined;
  private access: MIDIAccess | undefined;
  private link: TabLink | undefined;

  constructor(private readonly editor: Editor) {
    this.routes = kept(`routes:${editor.id}`, z.array(z.tuple([z.string(), z.string()])), []);
    const linkOf = (device: string) => ({
      stream: (port: MessagePort | undefined) => this.link?.stream(device, port),
      askAgain: () => this.link?.report(true),
    });
    this.audio = new TabAudio(editor, linkOf(ENGINE));
    this.instrumentCard = new TabCard(INSTRUMENT_NAME, {
      ...linkOf(INSTRUMENT),
      open: () => openCard({ generalMidi: true, effect: roomSound }),
      host: (card, onStatus) =>
        new AudioHost(card, { ...suppliersOf(editor), now: pageNow, onStatus, onReadings() {} }),
    });
    this.cards = [this.audio.card, this.instrumentCard];
    watchAll([editor.layout.version, editor.traces.byScript, this.routes, this.audio.font], () =>
      this.reroute(),
    );
    this.volume.watch(() => this.applyVolume());
    addEventListener('pagehide', () => this.rack.silence());
    if (this.wanted.value) this.turnOn();
  }

  /** The outputs that this tab can play. A browser cannot send OSC. */
  get outputs(): string[] {
    const named = [...outputsOf(this.editor)].flatMap(([name, isMidi]) => (isMidi ? [name] : []));
    return [...new Set([...named.slice(0, MOST_OUTPUTS), DEFAULTS.output, CLICK_OUTPUT])];
  }

  routeOf(output: string): string {
    const usual = this.audio.font.value || audioOutputsOf(this.editor).has(output) ? ENGINE : INSTRUMENT;
    return this.routes.value.find(([name]) => name === output)?.[1] ?? usual;
  }

  choose(on: boolean): void {
    this.wanted.set(on);
    if (on) this.turnOn();
    else {
      this.link?.close();
      this.link = undefined;
      this.isOn.set(false);
      for (const card of this.cards) card.route([]);
      void this.audio.listen(false);
    }
  }

  /** Whoever presses play when no stage would make a sound hears the score from their tab. */
  async beforePlaying(): Promise<void> {
    const sounds = this.editor.room.stages.value.some(({ outputs }) =>
      outputs.some(({ device }) => !device.startsWith('osc:')),
    );
    if (this.wanted.value === null && !sounds && [...outputsOf(this.editor).values()].includes(true))
      this.choose(true);
    const ready = this.link ? [this.link, ...this.cards].map(({ isReady }) => isReady) : [];
    const isReady = () => ready.every(({ value }) => value);
    if (isReady()) return;
    await new Promise<void>((resolve) => {
      watchAll(ready, () => void (isReady() && resolve()));
      setTimeout(resolve, LONGEST_WAIT_MS);
    });
  }

  /** Sounds a note that is being edited, unless the score is playing. */
  audition(placed: Placed | undefined, semitones = 0): void {
    const { item, output = '' } = placed?.node ?? {};
    if (item?.type !== 'note' || !this.link || this.editor.room.state === 'playing') return;
    const { velocity = DEFAULTS.velocity, channel = DEFAULTS.channel } = item;
    const [device, voice] = [
      this.routeOf(output) === NOWHERE ? undefined : (this.deviceOf(output) ?? this.instrument),
      'audition',
    ];
    device?.play({ kind: 'note-off', output, voice }, pageNow());
    device?.play(
      { kind: 'note-on', output, voice, pitch: item.pitch + semitones, velocity, channel },
      pageNow(),
    );
    setTimeout(() => device?.play({ kind: 'note-off', output, voice }, pageNow()), AUDITION_SECONDS * 1000);
  }

  /** At once, and even with no link to the server. */
  silence(): void {
    for (const card of this.cards) card.silence();
    for (const device of [this.instrument, ...this.midiDevices.values()])
      device?.play({ kind: 'release' }, pageNow());
  }

  async allowMidi(): Promise<void> {
    try {
      if (!navigator.requestMIDIAccess)
        throw new Error('it needs a browser that has it, and an https:// or localhost address');
      const access = await navigator
        .requestMIDIAccess({ sysex: true })
        .catch(() => navigator.requestMIDIAccess());
      const list = () => this.midiPorts.set([...access.outputs.values()].flatMap(({ name }) => name ?? []));
      this.access = access;
      access.onstatechange = list;
      list();
    } catch (error) {
      notify(`Web MIDI is not available: ${messageOf(error)}`, 'fault');
    }
  }

  private turnOn(): void {
    if (this.link) return;
    const { id: score, api, presence } = this.editor;
    this.instrument ??= new InstrumentDevice();
    this.applyVolume();
    if (!this.access && this.routes.value.some(([, route]) => route.startsWith('midi:')))
      void this.allowMidi();
    this.isOn.set(true);
    this.reroute();
    const start = { server: SERVER, score, token: api.token, name: `${presence.name.value}'s tab` };
    this.link = new TabLink(start, [this.rack, ...this.cards], () => this.rack.playDue());
  }

  private applyVolume(): void {
    this.audio.card.setVolume(Math.min(1, this.volume.value ** 2 * 1.5));
    this.instrumentCard.setVolume(this.volume.value ** 2 * 1.5);
    const { volume, context } = this.instrument ?? {};
    volume?.gain.setTargetAtTime(this.volume.value ** 2 * 1.5, context?.currentTime ?? 0, 0.02);
  }

  private deviceOf(output: string): TabDevice | undefined {
    const route = this.routeOf(output);
    if (!route.startsWith('midi:'))
      return route === INSTRUMENT && !isSecureContext ? this.instrument : undefined;
    const device =
      this.midiDevices.get(route) ??
      new WebMidiDevice(route.slice('midi:'.length), () => this.access?.outputs.values() ?? []);
    this.midiDevices.set(route, device);
    return device;
  }

  private reroute(): void {
    if (!this.isOn.value) return;
    const devices = this.outputs.map((output) => [output, this.deviceOf(output)] as const);
    this.rack.route(
      new Map(devices.flatMap(([output, device]) => (device ? [[output, device] as const] : []))),
    );
    const routedTo = (route: string) => this.outputs.filter((output) => this.routeOf(output) === route);
    this.audio.card.route(routedTo(ENGINE));
    if (isSecureContext) this.instrumentCard.route(routedTo(INSTRUMENT));
    this.link?.report();
  }
}
