import { accessSync, constants, mkdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { InputError, messageOf } from '@attacca/core';
import Database from 'libsql';

/** Step n takes a data folder from format n to n + 1. Released steps never change. */
const MIGRATIONS = [
  `CREATE TABLE scores (
     id TEXT PRIMARY KEY, title TEXT, items INTEGER NOT NULL, modified TEXT NOT NULL, deleted INTEGER NOT NULL);
   CREATE TABLE updates (
     sequence INTEGER PRIMARY KEY, score TEXT NOT NULL, checksum INTEGER NOT NULL, bytes BLOB NOT NULL);
   CREATE INDEX updates_by_score ON updates (score, sequence);`,
  `CREATE TABLE tokens (
     id TEXT PRIMARY KEY, score TEXT NOT NULL, hash TEXT NOT NULL, role TEXT NOT NULL, name TEXT, created TEXT NOT NULL);
   CREATE TABLE autoplay (score TEXT PRIMARY KEY, json TEXT NOT NULL);`,
  `CREATE TABLE takes (score TEXT NOT NULL, id TEXT NOT NULL, json TEXT NOT NULL, UNIQUE (score, id));
   CREATE TABLE take_chunks (
     score TEXT NOT NULL, take TEXT NOT NULL, number INTEGER NOT NULL, bytes BLOB NOT NULL, UNIQUE (score, take, number));`,
  'CREATE TABLE versions (score TEXT NOT NULL, id TEXT NOT NULL, bytes BLOB NOT NULL, PRIMARY KEY (score, id));',
  'CREATE TABLE resume (score TEXT PRIMARY KEY, json TEXT NOT NULL);',
  `CREATE TABLE snapshots (score TEXT NOT NULL, part TEXT NOT NULL, json TEXT NOT NULL, PRIMARY KEY (score, part));
   CREATE TABLE crashes (score TEXT PRIMARY KEY, json TEXT NOT NULL);`,
];

export const STORAGE_FORMAT = MIGRATIONS.length;

const RESTORE = 'restore the folder from a backup, or move this file away to start with no scores';
const EMPTY = `it is empty, as a power cut can leave it; ${RESTORE}`;
const REASONS: [RegExp, string][] = [
  [/locked/, 'another Attacca server is using it'],
  [/^(EEXIST|ENOTDIR)/, 'a file stands where the data folder should be; choose another with --data'],
  [
    /^(EACCES|EPERM|EROFS|ENOENT)|READONLY|readonly|CANTOPEN|[Uu]nable to open/,
    'this user may not write there; choose another folder with --data',
  ],
  [/^ENOSPC|disk is full/, 'the disk is full'],
  [/NOTADB|not a database|CORRUPT|malformed/, `it is damaged; ${RESTORE}`],
];

/** Opens the data folder's database for this process alone, and brings it up to the current format. */
export function openDatabase(folder: string): Database.Database {
  const path = join(folder, 'attacca.db');
  try {
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    accessSync(folder, constants.W_OK);
    // SQLite would take it for a new one, and delete the journal that lies beside it.
    if (statSync(path, { throwIfNoEntry: false })?.size === 0) throw new Error(EMPTY);
    const database = new Database(path, { timeout: 1000 });
    database.exec('PRAGMA locking_mode = EXCLUSIVE');
    const { user_version: format } = database.prepare('PRAGMA user_version').get() as {
      user_version: number;
    };
    if (format > STORAGE_FORMAT) {
      throw new Error(
        `it is in storage format ${format}, and this version of Attacca reads up to ${STORAGE_FORMAT}`,
      );
    }
    database.exec('PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA fullfsync = ON');
    inTransaction(database, () =>
      database.exec(`${MIGRATIONS.slice(format).join(';')}; PRAGMA user_version = ${STORAGE_FORMAT}`),
    );
    return database;
  } catch (error) {
    const said = `${(error as { code?: string }).code} ${messageOf(error)}`;
    const [, reason = messageOf(error)] = REASONS.find(([pattern]) => pattern.test(said)) ?? [];
    throw new InputError(`cannot open ${path}: ${reason}`);
  }
}

export function inTransaction(database: Database.Database, work: () => void): void {
  database.exec('BEGIN IMMEDIATE');
  try {
    work();
    database.exec('COMMIT');
  } catch (error) {
    // After some faults, such as a full disk, SQLite has already rolled back.
    if (database.inTransaction) database.exec('ROLLBACK');
    throw error;
  }
}
