import type { InputChunk } from '@attacca/audio';
import { type Batch, InputError, sumCounts } from '@attacca/core';
import { SoundThread } from '@attacca/formats/sound-thread';
import {
  AudioLink,
  type ClockMapping,
  type LiveClient,
  type StageOutput,
  watchNeeds,
} from '@attacca/protocol';
import type { Binding } from '../devices/address.ts';
import type { AudioPlace } from './address.ts';
import { AudioDevice } from './audio-device.ts';

export interface AudioRackOptions {
  built: URL;
  client: LiveClient;
  stage: string;
  /** All of the stage's outputs, audio or not. */
  outputs: readonly Binding[];
  input: AudioPlace | undefined;
  say(line: string): void;
  onReopened(): void;
}

/** Below this, a device counts as silent. */
const SILENCE = 1e-4;
/** How far a device's status may be behind what is heard. */
const STALE_SECONDS = 0.3;

/** A stage's sound cards. They keep their own time on their own threads, beside the timing thread. */
export class AudioRack {
  /** Resolves once each card runs and has what the score needs, or has failed. */
  readonly ready: Promise<void>;
  private readonly slots: { bindings: Binding[]; device: AudioDevice }[];
  private readonly reader: SoundThread;
  private readonly stopFollowing: () => void;

  constructor({ built, client, stage, outputs, input, say, onReopened }: AudioRackOptions) {
    this.reader = new SoundThread(built);
    const texts = new Set(outputs.flatMap(({ address }) => (address.kind === 'audio' ? address.text : [])));
    const groups = [...texts].map((text) => outputs.filter(({ address }) => address.text === text));
    if (groups.length === 0 && input) groups.push([]);
    this.slots = groups.map((bindings, index) => {
      const address = bindings[0]?.address;
      const link = new AudioLink(client, { stage, device: address?.text ?? 'audio:' });
      const device = new AudioDevice({
        built,
        output: address?.kind === 'audio' ? address : undefined,
        input: index === 0 ? input : undefined,
        names: bindings.map(({ name }) => name),
        allNames: outputs.map(({ name }) => name),
        delay: (address?.delayMs ?? 0) / 1000,
        reader: this.reader,
        fetch: (path) => client.download(path),
        onReadings: (readings) => link.readings(readings),
        onStatus(status, problems) {
          for (const { line, message } of problems)
            say(line === undefined ? message : `line ${line}: ${message}`);
          link.status(status, problems);
        },
        onReopened,
      });
      return { bindings, device };
    });
    const opened = Promise.all(this.devices.map((device) => device.open()));
    let supplied = () => {};
    this.ready = this.slots.length === 0 ? Promise.resolve() : new Promise((resolve) => (supplied = resolve));
    this.stopFollowing =
      this.slots.length === 0
        ? () => {}
        : watchNeeds(
            client,
            (needs) =>
              void opened
                .then(() => Promise.all(this.devices.map((device) => device.need(needs))))
                .then(supplied),
          );
  }

  /** Whether anything can still be heard. `sounds` are notes and sound items, which end by themselves. */
  get sounding(): { sounds: boolean; graph: boolean; reportedLate: number } {
    const all = this.devices.flatMap(({ host }) => host?.status ?? []);
    return {
      sounds: all.some(({ voices }) => voices > 0),
      graph: all.some(({ outputLevels }) => outputLevels.some((level) => level > SILENCE)),
      reportedLate: all.length > 0 ? STALE_SECONDS : 0,
    };
  }

  get inputFault(): string | undefined {
    return this.devices[0]?.inputFault;
  }

  onInput(listener: (chunk: InputChunk) => void): void {
    this.devices[0]?.onInput(listener);
  }

  setClock(mapping: ClockMapping | undefined): void {
    for (const device of this.devices) device.setClock(mapping);
  }

  receive(batch: Batch): void {
    for (const device of this.devices) device.receive(batch);
  }

  check(): void {
    for (const device of this.devices) device.check();
  }

  /** Adds these devices to the status of the others. */
  join<Status extends { late: number; dropped: number; outputs: StageOutput[] }>(others: Status): Status {
    const counts = sumCounts([others, ...this.slots.map(({ device }) => device.host?.status ?? {})]);
    const status = { ...others, ...counts, outputs: [...others.outputs] };
    for (const { bindings, device } of this.slots) {
      const { host, fault } = device;
      for (const { name, address } of bindings)
        status.outputs.push({
          name,
          device: address.text,
          leadMs: host?.leadMs ?? 0,
          fault: fault?.slice(0, 1024),
        });
    }
    return status;
  }

  async close(): Promise<void> {
    this.stopFollowing();
    await Promise.all(this.devices.map((device) => device.close()));
    this.reader.close();
  }

  private get devices(): AudioDevice[] {
    return this.slots.map(({ device }) => device);
  }
}

/** The one `--in audio:` of a stage. */
export function audioInputOf(inputs: readonly { audio?: AudioPlace }[]): AudioPlace | undefined {
  const [input, another] = inputs.flatMap(({ audio }) => audio ?? []);
  if (another) throw new InputError('a stage takes one audio input; give it more channels with ?channels=N');
  return input;
}
