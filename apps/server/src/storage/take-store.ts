import type { TakeInfo } from '@attacca/protocol';
import type Database from 'libsql';
import { inTransaction } from './database.ts';

/** `cutAt` is the first chunk past the cut. From there on only the latest are kept, to go on from a snapshot. */
export type StoredTake = TakeInfo & { cutAt?: number };

export interface Chunk {
  index: number;
  bytes: Uint8Array;
}

/** Where the logs of takes are kept, each as numbered chunks of whole lines. */
export interface TakeStore {
  /** Newest first. */
  list(score: string): Promise<StoredTake[]>;
  /** Stores the chunk and the take's new summary together, and deletes the chunk `drop`. Sent again, it changes nothing. */
  append(score: string, take: StoredTake, index: number, chunk: Uint8Array, drop?: number): Promise<void>;
  /** Up to `count` of those from the index `from` on, in order. */
  chunks(score: string, take: string, from: number, count: number): Promise<Chunk[]>;
  remove(score: string, take: string): Promise<void>;
}

/** For a room that keeps none. */
export const NO_TAKES: TakeStore = {
  list: async () => [],
  append: async () => {},
  chunks: async () => [],
  remove: async () => {},
};

export class SqliteTakeStore implements TakeStore {
  constructor(private readonly database: Database.Database) {}

  async list(score: string): Promise<StoredTake[]> {
    const rows = this.database
      .prepare('SELECT json FROM takes WHERE score = ? ORDER BY rowid DESC')
      .all([score]);
    return (rows as { json: string }[]).map(({ json }) => JSON.parse(json));
  }

  async append(
    score: string,
    take: StoredTake,
    index: number,
    chunk: Uint8Array,
    drop?: number,
  ): Promise<void> {
    const { database } = this;
    inTransaction(database, () => {
      database
        .prepare('INSERT INTO takes VALUES (?, ?, ?) ON CONFLICT DO UPDATE SET json = excluded.json')
        .run([score, take.id, JSON.stringify(take)]);
      database
        .prepare('INSERT OR REPLACE INTO take_chunks VALUES (?, ?, ?, ?)')
        .run([score, take.id, index, Buffer.from(chunk)]);
      if (drop !== undefined)
        database
          .prepare('DELETE FROM take_chunks WHERE score = ? AND take = ? AND number = ?')
          .run([score, take.id, drop]);
    });
  }

  async chunks(score: string, take: string, from: number, count: number): Promise<Chunk[]> {
    const rows = this.database
      .prepare(
        'SELECT number, bytes FROM take_chunks WHERE score = ? AND take = ? AND number >= ? ORDER BY number LIMIT ?',
      )
      .all([score, take, from, count]) as { number: number; bytes: ArrayBuffer }[];
    return rows.map(({ number, bytes }) => ({ index: number, bytes: new Uint8Array(bytes) }));
  }

  async remove(score: string, take: string): Promise<void> {
    inTransaction(this.database, () => {
      this.database.prepare('DELETE FROM takes WHERE score = ? AND id = ?').run([score, take]);
      this.database.prepare('DELETE FROM take_chunks WHERE score = ? AND take = ?').run([score, take]);
    });
  }
}
