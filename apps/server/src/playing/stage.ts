import { type Effect, isServed, type Serves } from '@attacca/core';
import type { Lag, StageReport } from '@attacca/protocol';
import type { Client } from './client.ts';
import { type Devices, devicesOf } from './stage-state.ts';

/** A stage that has not been heard for this long counts as not locked. */
export const SILENT_SECONDS = 3;
/** A stage that has a backup may play for this long after it was last heard. Then the backup does. */
const LEASE_SECONDS = 0.9;

/** What a backup leaves to other stages. */
export interface Cover {
  /** Differs whenever `serves` may. */
  key: string;
  serves: Serves;
}

export const NO_COVER: Cover = { key: '', serves: () => false };

/** One connected stage, as its room knows it. */
export class Stage {
  devices: Devices;
  /** Whether it has been sent the opening of its stream, for the outputs that it now has. */
  isOpen = false;
  hasBeenOpen = false;
  cover = NO_COVER;
  /** Its outputs whose devices have nothing to play, while it has a `cover`. */
  resting: string[] | undefined;
  /** A backup would play in its place. */
  isLeased = false;
  /** Its lease has run out, and it has not been heard since. */
  hasLapsed = false;
  /** When its link closed. It is kept for a moment, since it may be right back. */
  goneAt: number | undefined;
  notices: string[] = [];
  heardAt: number;
  /** It was leaving outputs to another stage when its last link broke. */
  readonly wasStandingBy: boolean;
  /** What it was last told. Null leaves it to the stage. */
  private lag: Lag | null = null;

  /** One that is only `listening` is not listed, and the margin does not wait for it. */
  constructor(
    readonly client: Client,
    public report: StageReport,
    readonly joinedAt: number,
    readonly listening: boolean,
  ) {
    this.devices = devicesOf(report.outputs);
    this.heardAt = joinedAt;
    this.wasStandingBy = report.standingBy === true;
  }

  get awaitsStream(): boolean {
    return this.report.locked && !this.isOpen && !this.hasLapsed && this.goneAt === undefined;
  }

  get leaseEnd(): number {
    return this.isLeased ? this.heardAt + LEASE_SECONDS : Infinity;
  }

  get lagSeconds(): number {
    return (this.report.lagMs ?? 0) / 1000;
  }

  /** Already once it has been told to. */
  get lags(): boolean {
    return this.lag === null ? this.lagSeconds > 0 : this.lag !== 0;
  }

  readonly plays: Serves = (output, to) => this.devices.serves(output, to) && !this.cover.serves(output, to);

  isPlaying(now: number): boolean {
    return this.report.locked && !this.listening && !this.hasLapsed && now - this.heardAt <= SILENT_SECONDS;
  }

  /** A backup ends the notes that it began, though another stage has taken over. */
  takes(effect: Effect): boolean {
    return isServed(effect, effect.kind === 'note-off' ? this.devices.serves : this.plays);
  }

  tellLag(lag: Lag | null): void {
    if (lag !== this.lag) this.client.send({ type: 'lag', lag });
    this.lag = lag;
  }

  update(report: StageReport, now: number): void {
    const namesOf = ({ outputs }: StageReport) => outputs.map(({ name }) => name).join('\n');
    if (!report.locked || namesOf(report) !== namesOf(this.report)) this.isOpen = false;
    [this.report, this.devices, this.heardAt] = [report, devicesOf(report.outputs), now];
  }
}
