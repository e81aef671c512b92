import { AudioHost, type SoundFont } from '@attacca/audio';
import { type Batch, messageOf, sumCounts } from '@attacca/core';
import { readSoundFont } from '@attacca/formats/sound-font';
import { AudioLink, type ClockMapping, type StageEnd, toShared } from '@attacca/protocol';
import type { Editor } from '../session/editor.ts';
import { pageNow } from '../stage/tab-device.ts';
import { Cell } from '../state/cell.ts';
import { notify, notifyFailure } from '../state/notices.ts';
import { openCard, openMicrophone, type PageCard } from './open-card.ts';
import { suppliersOf } from './suppliers.ts';

export const ENGINE_NAME = 'audio engine';

/** The audio engine as a device of this tab: sounds, patches, and the notes of the outputs that it takes. */
export class TabAudio implements StageEnd {
  readonly microphone = new Cell<MediaStream | undefined>(undefined);
  readonly font = new Cell<{ name: string; font: SoundFont } | undefined>(undefined);
  /** Its clock is tracked and it has all that the score needs, or it has no output to play. */
  readonly isReady = new Cell(true);
  private open: { card: PageCard; host: AudioHost } | undefined;
  private opening: Promise<void> = Promise.resolve();
  private outputs: readonly string[] = [];
  private mapping: ClockMapping | undefined;
  private failure: string | undefined;
  private gain = 1;

  /** `askAgain` has the server send the present state, which the engine has missed. */
  constructor(
    private readonly editor: Editor,
    private readonly askAgain: () => void,
  ) {
    editor.audio.needs.watch(() => this.supply());
  }

  /** The sound card is open only while there is an output to play. */
  route(outputs: readonly string[]): void {
    const before = this.outputs;
    if (`${before}` === `${outputs}`) return;
    this.outputs = outputs;
    if (before.length === 0 || outputs.length === 0) this.restart();
    else {
      this.open?.card.post({ type: 'route', names: [...outputs] });
      this.askAgain();
    }
  }

  setVolume(gain: number): void {
    this.gain = Math.min(1, gain);
    this.open?.card.volume.gain.setTargetAtTime(this.gain, this.open.card.context.currentTime, 0.02);
  }

  async listen(on: boolean): Promise<void> {
    for (const track of this.microphone.value?.getTracks() ?? []) track.stop();
    this.microphone.set(undefined);
    try {
      if (on) this.microphone.set(await openMicrophone());
    } catch (error) {
      notify(`The microphone is not available: ${messageOf(error)}`, 'fault');
    }
    this.restart();
  }

  async loadFont(file: File | undefined): Promise<void> {
    try {
      this.font.set(
        file && { name: file.name, font: readSoundFont(new Uint8Array(await file.arrayBuffer())) },
      );
      this.open?.card.post({ type: 'supply', supply: { kind: 'font', font: this.font.value?.font } });
    } catch (error) {
      notifyFailure(error);
    }
  }

  /** Ends notes and sounds at once, even with no link to the server. */
  silence(): void {
    this.open?.card.post({ type: 'silence' });
  }

  setClock(mapping: ClockMapping | undefined): void {
    this.mapping = mapping;
    this.open?.host.setClock(mapping && ((local) => toShared(mapping, local)));
  }

  receive(batch: Batch): void {
    if (this.open?.card.context.state === 'running') this.open.host.receive(batch);
  }

  status(): ReturnType<StageEnd['status']> {
    const { card, host } = this.open ?? {};
    const blocked =
      card?.context.state === 'suspended'
        ? 'the browser allows no sound until someone clicks in this tab'
        : undefined;
    const [fault, leadMs] = [this.failure ?? blocked ?? host?.supplier.fault, host?.leadMs ?? 0];
    return {
      ...sumCounts([host?.status ?? {}]),
      outputs: this.outputs.map((name) => ({ name, device: ENGINE_NAME, leadMs, fault })),
    };
  }

  private restart(): void {
    this.isReady.set(this.outputs.length === 0);
    this.opening = this.opening.then(async () => {
      this.open?.card.close();
      [this.open, this.failure] = [undefined, undefined];
      try {
        if (this.outputs.length > 0) this.start(await openCard(this.microphone.value));
      } catch (error) {
        this.failure = messageOf(error);
        this.isReady.set(true);
      }
    });
  }

  private start(card: PageCard): void {
    const { editor } = this;
    const { room, presence, audio } = editor;
    const link = new AudioLink(
      room.client,
      { stage: `${presence.name.value}'s tab`, device: ENGINE_NAME },
      (report) => {
        audio.hear(report);
        if (room.may('stage')) room.client.send({ type: 'audio', ...report });
      },
    );
    const host: AudioHost = new AudioHost(card, {
      ...suppliersOf(editor),
      now: pageNow,
      // One who only listens leaves the detectors to the stages.
      onReadings: (readings) => void (room.may('stage') && link.readings(readings)),
      onStatus: (status, problems) => {
        link.status(status, problems);
        this.isReady.set(host.clock.line !== undefined && status.loading === 0);
      },
    });
    this.open = { card, host };
    card.listen((news) => host.hear(news));
    card.post({ type: 'route', names: [...this.outputs] });
    card.post({ type: 'supply', supply: { kind: 'font', font: this.font.value?.font } });
    card.volume.gain.value = this.gain;
    card.context.onstatechange = () => void (card.context.state === 'running' && this.askAgain());
    if (this.mapping) this.setClock(this.mapping);
    this.supply();
    this.askAgain();
  }

  private supply(): void {
    void this.open?.host.need(this.editor.audio.needs.value);
  }
}
