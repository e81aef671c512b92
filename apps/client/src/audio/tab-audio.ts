import { AudioHost, type SoundFont } from '@attacca/audio';
import { messageOf } from '@attacca/core';
import { readSoundFont } from '@attacca/formats/sound-font';
import { AudioLink } from '@attacca/protocol';
import type { Editor } from '../session/editor.ts';
import { pageNow } from '../stage/tab-device.ts';
import { Cell } from '../state/cell.ts';
import { notify, notifyFailure } from '../state/notices.ts';
import { openCard, openMicrophone, type PageCard } from './open-card.ts';
import { suppliersOf } from './suppliers.ts';
import { type CardMaker, TabCard } from './tab-card.ts';

export const ENGINE_NAME = 'audio engine';

/** The audio engine as a device of this tab: sounds, patches, and the notes of the outputs that it takes. */
export class TabAudio {
  readonly microphone = new Cell<MediaStream | undefined>(undefined);
  readonly font = new Cell<{ name: string; font: SoundFont } | undefined>(undefined);
  readonly card: TabCard;

  constructor(
    private readonly editor: Editor,
    link: Pick<CardMaker, 'stream' | 'askAgain'>,
  ) {
    this.card = new TabCard(ENGINE_NAME, {
      ...link,
      open: () => openCard({ microphone: this.microphone.value }),
      host: (card, heard) => this.hostOf(card, heard),
    });
    editor.audio.needs.watch(() => void this.card.open?.host.need(editor.audio.needs.value));
  }

  async listen(on: boolean): Promise<void> {
    for (const track of this.microphone.value?.getTracks() ?? []) track.stop();
    this.microphone.set(undefined);
    try {
      if (on) this.microphone.set(await openMicrophone());
    } catch (error) {
      notify(`The microphone is not available: ${messageOf(error)}`, 'fault');
    }
    this.card.restart();
  }

  async loadFont(file: File | undefined): Promise<void> {
    try {
      this.font.set(
        file && { name: file.name, font: readSoundFont(new Uint8Array(await file.arrayBuffer())) },
      );
      this.card.open?.card.post({ type: 'supply', supply: { kind: 'font', font: this.font.value?.font } });
    } catch (error) {
      notifyFailure(error);
    }
  }

  private hostOf(card: PageCard, heard: () => void): AudioHost {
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
    const host = new AudioHost(card, {
      ...suppliersOf(editor),
      now: pageNow,
      // One who only listens leaves the detectors to the stages.
      onReadings: (readings) => void (room.may('stage') && link.readings(readings)),
      onStatus: (status, problems) => {
        link.status(status, problems);
        heard();
      },
    });
    card.post({ type: 'supply', supply: { kind: 'font', font: this.font.value?.font } });
    void host.need(editor.audio.needs.value);
    return host;
  }
}
