import { type Batch, Playout, sumCounts } from '@attacca/core';
import { type ClockMapping, type StageEnd, toLocal, toShared } from '@attacca/protocol';
import type { TabDevice } from './tab-device.ts';

/** The tab's devices, each with the actions that it is holding. */
export class TabRack implements StageEnd {
  private routes: ReadonlyMap<string, TabDevice> = new Map();
  private readonly playouts = new Map<TabDevice, Playout>();
  private mapping: ClockMapping | undefined;

  constructor(private readonly now: () => number) {}

  /** Says which device takes each output. A device that loses one ends its notes, whose note-offs will not come. */
  route(routes: ReadonlyMap<string, TabDevice>): void {
    for (const [output, device] of this.routes)
      if (routes.get(output) !== device) device.play({ kind: 'release' }, this.now());
    this.routes = routes;
    for (const device of routes.values())
      if (!this.playouts.has(device)) this.playouts.set(device, this.playoutOf(device));
  }

  setClock(mapping: ClockMapping | undefined): void {
    if (!mapping) this.silence();
    this.mapping = mapping;
  }

  receive(batch: Batch): void {
    this.each((playout, now) => playout.receive(batch, now));
  }

  playDue(): void {
    for (const device of this.playouts.keys()) device.check();
    this.each((playout, now) => playout.playDue(now));
  }

  silence(): void {
    this.each((playout, now) => playout.silence(now));
  }

  status(): ReturnType<StageEnd['status']> {
    return {
      ...sumCounts(this.playouts.values()),
      outputs: [...this.routes].map(([name, device]) => ({
        name,
        device: device.name,
        leadMs: Math.round(device.lead * 1000),
        fault: device.fault,
      })),
    };
  }

  private playoutOf(device: TabDevice): Playout {
    return new Playout(
      {
        get lead() {
          return device.lead;
        },
        slack: device.slack,
        play: (effect, time) => {
          const isStillOurs = effect.kind === 'release' || this.routes.get(effect.output) === device;
          if (this.mapping && isStillOurs) device.play(effect, toLocal(this.mapping, time));
        },
      },
      (output) => this.routes.get(output) === device,
    );
  }

  private each(act: (playout: Playout, now: number) => void): void {
    if (this.mapping)
      for (const playout of this.playouts.values()) act(playout, toShared(this.mapping, this.now()));
  }
}
