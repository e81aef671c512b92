import type Database from 'libsql';
import { inTransaction } from './database.ts';

/** Two texts of JSON: a take's state, and the score as it then was, which changes far less often. */
export interface StoredSnapshot {
  state: string;
  items: string;
}

/** The latest snapshot of each score's running take. */
export interface SnapshotStore {
  load(score: string): Promise<StoredSnapshot | undefined>;
  /** Replaces both parts together. Without `items`, those that are stored stay. */
  save(score: string, state: string, items?: string): Promise<void>;
  remove(score: string): Promise<void>;
}

export class SqliteSnapshotStore implements SnapshotStore {
  constructor(private readonly database: Database.Database) {}

  async load(score: string): Promise<StoredSnapshot | undefined> {
    const rows = this.database.prepare('SELECT part, json FROM snapshots WHERE score = ?').all([score]);
    const { state, items } = Object.fromEntries(
      (rows as { part: string; json: string }[]).map(({ part, json }) => [part, json]),
    );
    return state && items ? { state, items } : undefined;
  }

  async save(score: string, state: string, items?: string): Promise<void> {
    inTransaction(this.database, () => {
      const put = this.database.prepare('INSERT OR REPLACE INTO snapshots VALUES (?, ?, ?)');
      put.run([score, 'state', state]);
      if (items !== undefined) put.run([score, 'items', items]);
    });
  }

  async remove(score: string): Promise<void> {
    this.database.prepare('DELETE FROM snapshots WHERE score = ?').run([score]);
  }
}
