import { type Batch, LIMITS } from '@attacca/core';
import { type ClockMapping, toShared } from '../clock/mapping.ts';
import type { LiveClient } from './live-client.ts';
import { type Lag, needOf, type StageReport } from './stages.ts';

/** The part of a stage that owns devices, in Node or in a browser. */
export interface StageEnd {
  /** Undefined means that the lock is lost: drop what is held, and end all notes. */
  setClock(mapping: ClockMapping | undefined): void;
  receive(batch: Batch): void;
  status(): Pick<StageReport, 'late' | 'dropped' | 'mistakes' | 'outputs' | 'inputs'>;
}

export interface StageRole {
  /** How much later than the others it plays everything, unless the server says otherwise. Default: 0. */
  lag?: Lag | undefined;
  /** It is to lag whenever another stage makes the sound. */
  givesWay?: boolean | undefined;
  /** It leaves each output to any other stage that plays it. */
  backup?: boolean | undefined;
}

const REPORT_MS = 1000;
/** An automatic lag has room to spare, since raising it breaks the rhythm once. */
const SPARE = { share: 0.25, ms: 15 };

/** Makes a live client a stage: feeds it the clock and the stream, and reports on it. */
export class StageLink {
  /** The stage's devices are given a clock that is this far behind. */
  lagMs = 0;
  private toldLag: Lag | null = null;
  private standingBy = false;
  private locked = false;
  /** How far the stream had got, so that the server can tell what a gap has lost. */
  private heard: StageReport['heard'];
  private mapping: ClockMapping | undefined;
  private readonly stops: (() => void)[];

  constructor(
    private readonly client: LiveClient,
    private readonly name: string,
    private readonly end: StageEnd,
    /** `listen` needs no stage's token, and holds up nobody's margin. */
    private readonly type: 'stage' | 'listen' = 'stage',
    private readonly role: StageRole = {},
  ) {
    const timer = setInterval(() => this.report(), REPORT_MS);
    this.stops = [
      () => clearInterval(timer),
      client.on('welcome', () => this.report()),
      client.on('batch', (batch) => this.receive(batch)),
      client.on('clock', () => this.passClock()),
      client.on('lag', ({ lag }) => {
        this.toldLag = lag;
        this.report();
      }),
    ];
    this.passClock();
  }

  /** Call when a device fails or comes back, so that editors see it at once. */
  report(): void {
    const { client, name, locked, type, heard, standingBy } = this;
    const { givesWay, backup } = this.role;
    const state = { ...client.clock.quality(), ...this.end.status() };
    const lagMs = this.lagFor(needOf(state));
    const hasMoved = lagMs !== this.lagMs;
    this.lagMs = lagMs;
    if (hasMoved && locked) this.passClock();
    client.send({
      type,
      name,
      locked,
      heard,
      lagMs,
      givesWay,
      ...(backup && { backup, standingBy }),
      ...state,
    });
  }

  /** Asks for the stream afresh, with the present state, for a device that has missed it. */
  reopen(): void {
    if (!this.locked) return;
    for (const locked of [false, true]) {
      this.locked = locked;
      this.report();
    }
  }

  close(): void {
    for (const stop of this.stops) stop();
  }

  /** An automatic one only ever rises, and only when it no longer covers the need. */
  private lagFor(needMs: number): number {
    const lag = this.toldLag ?? this.role.lag ?? 0;
    if (lag !== 'auto') return lag;
    if (!this.locked || needMs < this.lagMs) return this.lagMs;
    return Math.min(LIMITS.lagMs, 10 * Math.ceil((needMs * (1 + SPARE.share) + SPARE.ms) / 10));
  }

  private receive(batch: Batch): void {
    if (!this.locked) return;
    this.heard = { line: batch.line ?? 0, until: batch.until };
    this.standingBy = batch.resting !== undefined;
    this.end.receive(batch);
  }

  private passClock(): void {
    const shared = this.client.clock.mapping;
    const mapping = shared && { ...shared, offset: shared.offset - this.lagMs / 1000 };
    // With the lock it loses all that it holds.
    if (!mapping && this.heard && this.mapping)
      this.heard.until = Math.min(this.heard.until, toShared(this.mapping, this.client.now()));
    this.mapping = mapping;
    if (mapping || this.locked) this.end.setClock(mapping);
    if (this.locked === (mapping !== undefined)) return;
    this.locked = !this.locked;
    this.report();
  }
}
