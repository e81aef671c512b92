import {
  type Batch,
  CLOCK_OUTPUT,
  type Device,
  messageOf,
  Playout,
  servesOutputs,
  sumCounts,
} from '@attacca/core';
import type { StageReport } from '@attacca/protocol';
import { type Binding, type DeviceAddress, leadMs } from '../devices/address.ts';
import type { StageDevice } from '../devices/stage-device.ts';

export type RackStatus = Pick<StageReport, 'late' | 'dropped' | 'mistakes' | 'outputs'>;

interface Slot {
  bindings: Binding[];
  device: StageDevice;
  playout: Playout;
  serves(output: string): boolean;
  /** Never throws. */
  play: Device['play'];
  /** The last action that the device could not play. */
  failure?: string;
}

/** A stage's devices, each with the actions that it is holding. Times are on the shared clock. */
export class Rack {
  private readonly slots: Slot[];

  constructor(given: readonly Binding[], open: (address: DeviceAddress) => StageDevice) {
    // Sound cards are in the audio rack, but their names must still be kept from `*`.
    const named = given.flatMap(({ name, address }) =>
      (address.clock ? [name, CLOCK_OUTPUT] : [name]).map((name) => ({ name, address })),
    );
    const allNames = named.map(({ name }) => name);
    const bindings = named.filter(({ address }) => address.kind !== 'audio');
    // Outputs on one device share its record of sounding notes.
    this.slots = [...new Set(bindings.map(({ address }) => address.text))].map((text) => {
      const own = bindings.filter(({ address }) => address.text === text);
      const device = open((own[0] as Binding).address);
      const guarded = {
        lead: device.lead,
        slack: device.slack,
        rest: (isResting: boolean) => device.rest?.(isResting),
        play: (...args: Parameters<StageDevice['play']>) => {
          try {
            device.play(...args);
          } catch (error) {
            slot.failure = messageOf(error);
          }
        },
      };
      const serves = servesOutputs(
        own.map(({ name }) => name),
        allNames,
      );
      const slot: Slot = {
        bindings: own,
        device,
        playout: new Playout(guarded, serves),
        serves,
        play: guarded.play,
      };
      return slot;
    });
  }

  receive(batch: Batch, now: number): void {
    for (const { playout } of this.slots) playout.receive(batch, now);
  }

  nextDue(): number {
    let next = Infinity;
    for (const { playout, device } of this.slots)
      next = Math.min(next, playout.nextDue(), device.nextFlush?.() ?? Infinity);
    return next;
  }

  playDue(now: number): void {
    for (const { playout, device } of this.slots) {
      playout.playDue(now);
      device.flush?.(now);
    }
  }

  /** Plays MIDI from one of the stage's own inputs, at once. */
  thru(output: string, bytes: number[], now: number): void {
    for (const { serves, play } of this.slots) if (serves(output)) play({ kind: 'midi', output, bytes }, now);
  }

  silence(now: number): void {
    for (const { playout } of this.slots) playout.silence(now);
  }

  /** Grows with each action that may have left a level wrong. */
  get mishaps(): number {
    let count = 0;
    for (const { playout } of this.slots) count += playout.dropped + playout.mistakes;
    return count;
  }

  /** Has each device look after itself, and reports on all. */
  check(): RackStatus {
    const status: RackStatus = { ...sumCounts(this.slots.map(({ playout }) => playout)), outputs: [] };
    for (const slot of this.slots) {
      slot.device.check();
      const fault = (slot.device.fault ?? slot.failure)?.slice(0, 1024);
      slot.failure = undefined;
      for (const { name, address } of slot.bindings)
        status.outputs.push({
          name,
          device: address.text,
          leadMs: leadMs(address),
          holdsLevels: address.holdsLevels,
          fault,
        });
    }
    return status;
  }

  close(): void {
    for (const { device } of this.slots) device.close();
  }
}
