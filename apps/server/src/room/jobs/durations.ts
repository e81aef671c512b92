import { createHash } from 'node:crypto';
import type { Work } from '@attacca/core';

const KEPT_RUNS = 20;
const KEPT_WORKS = 10_000;

export const workKey = ({ code, task, args = {} }: Work): string =>
  createHash('sha256')
    .update(JSON.stringify([code, task, args]))
    .digest('base64');

/** How long each piece of work has taken lately, wherever it stands in whichever score. */
export class Durations {
  private readonly runs = new Map<string, number[]>();

  /** `cutShort` is for a job that was stopped, which says only that the work takes at least so long. */
  learn(key: string, ms: number, cutShort = false): void {
    const known = this.runs.get(key) ?? [];
    if (cutShort && known.some((each) => each >= ms)) return;
    this.runs.delete(key);
    this.runs.set(key, [...known, ms].slice(-KEPT_RUNS));
    for (const oldest of this.runs.keys()) {
      if (this.runs.size <= KEPT_WORKS) break;
      this.runs.delete(oldest);
    }
  }

  of(key: string): { runs: number; longestMs: number } | undefined {
    const known = this.runs.get(key);
    return known && { runs: known.length, longestMs: Math.max(...known) };
  }
}
