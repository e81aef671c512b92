import { randomUUID } from 'node:crypto';
import { InputError, LIMITS, type Problem } from '@attacca/core';
import type { ScoreFile } from '@attacca/formats';
import type { JobReport } from '@attacca/protocol';
import { Refusal } from '../base/refusal.ts';
import { runOn } from './queue.ts';
import { ThreadPool } from './thread-pool.ts';

/** A new kind is one line here, and one in chore-thread.ts. Each answers in bytes, which cross threads cheaply. */
export type Chore =
  | { chore: 'import'; file: Pick<ScoreFile, 'bytes' | 'name' | 'follow'> }
  | { chore: 'export'; score: Uint8Array; until: number | undefined };

export type ChoreOrder = Chore & { timeoutMs: number };

/** Where a room's chores are shown. */
export interface ChoreList {
  readonly chores: Set<JobReport>;
  choresChanged(): void;
}

const THREADS = 2;
const MOST_UNDER_WAY = 64;

/** Jobs that have no deadline in the music. They have threads of their own, so that they make no compute late. */
export class Chores {
  private readonly pool: ThreadPool<ChoreOrder>;
  private underWay = 0;

  /** `script` is the built form of chore-thread.ts. */
  constructor(script: URL) {
    this.pool = new ThreadPool(script, THREADS);
  }

  /** It is listed among the room's jobs, with its progress, until it ends. */
  async run(chore: Chore, list: ChoreList): Promise<Uint8Array> {
    if (this.underWay >= MOST_UNDER_WAY)
      throw new Refusal(429, `${MOST_UNDER_WAY} imports and exports are under way already`);
    const report: JobReport = { id: randomUUID(), task: chore.chore, state: 'queued', late: false };
    const update = (fields: Partial<JobReport>) => {
      Object.assign(report, fields);
      list.choresChanged();
    };
    this.underWay++;
    list.chores.add(report);
    update({});
    const { value, error } = await runOn(
      this.pool,
      { ...chore, timeoutMs: LIMITS.choreSeconds * 1000 },
      Date.now() / 1000,
      {
        started: () => update({ state: 'running', progress: 0 }),
        progress: (progress) => update({ progress }),
      },
    );
    this.underWay--;
    list.chores.delete(report);
    update({});
    if (error === undefined) return value as Uint8Array;
    throw value
      ? new InputError(value as Problem[])
      : new Refusal(422, `the ${chore.chore} failed: ${error}`);
  }

  close(): Promise<void> {
    return this.pool.close();
  }
}
