import type Database from 'libsql';

/** At most one small JSON value for each score. */
export interface RecordStore<Value> {
  all(): Promise<[score: string, value: Value][]>;
  get(score: string): Promise<Value | undefined>;
  /** Null removes it. */
  set(score: string, value: Value | null): Promise<void>;
}

export class SqliteRecordStore<Value> implements RecordStore<Value> {
  constructor(
    private readonly database: Database.Database,
    private readonly table: 'autoplay' | 'resume' | 'crashes',
  ) {}

  async all(): Promise<[string, Value][]> {
    const rows = this.database.prepare(`SELECT * FROM ${this.table}`).all() as {
      score: string;
      json: string;
    }[];
    return rows.map(({ score, json }) => [score, JSON.parse(json)]);
  }

  async get(score: string): Promise<Value | undefined> {
    const [row] = this.database.prepare(`SELECT json FROM ${this.table} WHERE score = ?`).all([score]);
    return row ? JSON.parse((row as { json: string }).json) : undefined;
  }

  async set(score: string, value: Value | null): Promise<void> {
    const { database, table } = this;
    if (value === null) database.prepare(`DELETE FROM ${table} WHERE score = ?`).run([score]);
    else
      database.prepare(`INSERT OR REPLACE INTO ${table} VALUES (?, ?)`).run([score, JSON.stringify(value)]);
  }
}
