import type { Batch } from '@attacca/core';
import { type ClockMapping, toShared } from '../clock/mapping.ts';
import type { LiveClient } from './live-client.ts';
import type { StageReport } from './stages.ts';

/** The part of a stage that owns devices, in Node or in a browser. */
export interface StageEnd {
  /** Undefined means that the lock is lost: drop what is held, and end all notes. */
  setClock(mapping: ClockMapping | undefined): void;
  receive(batch: Batch): void;
  status(): Pick<StageReport, 'late' | 'dropped' | 'mistakes' | 'outputs' | 'inputs'>;
}

const REPORT_MS = 1000;

/** Makes a live client a stage: feeds it the clock and the stream, and reports on it. */
export class StageLink {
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
  ) {
    const timer = setInterval(() => this.report(), REPORT_MS);
    this.stops = [
      () => clearInterval(timer),
      client.on('welcome', () => this.report()),
      client.on('batch', (batch) => this.receive(batch)),
      client.on('clock', () => this.passClock()),
    ];
    this.passClock();
  }

  /** Call when a device fails or comes back, so that editors see it at once. */
  report(): void {
    const { client, name, locked, type, heard } = this;
    client.send({ type, name, locked, heard, ...client.clock.quality(), ...this.end.status() });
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

  private receive(batch: Batch): void {
    if (!this.locked) return;
    this.heard = { line: batch.line ?? 0, until: batch.until };
    this.end.receive(batch);
  }

  private passClock(): void {
    const { mapping } = this.client.clock;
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
