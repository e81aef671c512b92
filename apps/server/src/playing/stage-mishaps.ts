import { quote } from '@attacca/core';
import type { StageReport } from '@attacca/protocol';
import { droppedMessage } from './gaps.ts';
import type { Stage } from './stage.ts';
import { lostCuesMessage } from './stage-notices.ts';

/** Where the operator is told of things. */
export interface Warnings {
  report(message: string): void;
  withdraw(messages: string[]): void;
}

const MOST_COUNTS = 1000;

/** Counts that are each shown as one problem, which is replaced as the count grows. */
export class Tallies {
  private readonly counts = new Map<string, number>();

  constructor(private readonly warnings: Warnings) {}

  add(key: string, more: number, describe: (count: number) => string): void {
    const before = this.counts.get(key) ?? 0;
    if (more <= 0 || (before === 0 && this.counts.size >= MOST_COUNTS)) return;
    this.counts.set(key, before + more);
    this.warnings.withdraw([describe(before)]);
    this.warnings.report(describe(before + more));
  }

  clear(): void {
    this.counts.clear();
  }
}

/** Shows what the stages' reports say has gone wrong. */
export class StageMishaps {
  readonly tallies: Tallies;
  /** By stage and device. A cue is lost while there is no link, so these outlast one. */
  private readonly lostCues = new Map<string, number>();

  constructor(private readonly warnings: Warnings) {
    this.tallies = new Tallies(warnings);
  }

  /** Returns whether its levels may be wrong. */
  note({ report, listening }: Stage, before: StageReport): boolean {
    const dropped = report.dropped - before.dropped;
    if (!listening) {
      this.tallies.add(`actions ${report.name}`, dropped, (count) => droppedMessage(report.name, count));
      this.noteInputs(report, before);
    }
    return dropped > 0 || (report.mistakes ?? 0) > (before.mistakes ?? 0);
  }

  private noteInputs({ name, inputs = [] }: StageReport, before: StageReport): void {
    for (const [index, { device, lostCues = 0, flood }] of inputs.entries()) {
      const from = `${device} on the stage ${quote(name)}`;
      this.tallies.add(from, lostCues - (this.lostCues.get(from) ?? 0), (count) =>
        lostCuesMessage(from, count),
      );
      if (this.lostCues.has(from) || this.lostCues.size < MOST_COUNTS) this.lostCues.set(from, lostCues);
      if (flood !== undefined && flood !== before.inputs?.[index]?.flood)
        this.warnings.report(
          `${quote(flood)} floods ${from}, and some of it is dropped; is an output wired back to this input?`,
        );
    }
  }
}
