import { join } from 'node:path';
import { FolderSoundStore } from '../audio/folder-sound-store.ts';
import type { SoundStore } from '../audio/sound-store.ts';
import { openDatabase } from './database.ts';
import { SqliteRecordStore } from './record-store.ts';
import { SqliteSnapshotStore } from './snapshot-store.ts';
import { SqliteStore } from './sqlite-store.ts';
import type { Store } from './store.ts';
import type { Stores } from './stores.ts';
import { SqliteTakeStore } from './take-store.ts';
import { SqliteTokenStore } from './token-store.ts';
import { SqliteVersionStore } from './version-store.ts';

/** A data folder, or a Redis. With `server`, a score is written only while that server holds its lease. */
export type Place = { folder: string } | { redis: string; server?: string };

/** Closing `documents` closes them all. */
export type Storage = Stores & { documents: Store; sounds: SoundStore };

export async function openStorage(place: Place): Promise<Storage> {
  if ('redis' in place) return (await import('./redis/open-redis.ts')).openRedis(place.redis, place.server);
  const database = openDatabase(place.folder);
  return {
    documents: new SqliteStore(database),
    sounds: new FolderSoundStore(join(place.folder, 'sounds')),
    tokens: new SqliteTokenStore(database),
    autoplay: new SqliteRecordStore(database, 'autoplay'),
    resume: new SqliteRecordStore(database, 'resume'),
    snapshots: new SqliteSnapshotStore(database),
    takes: new SqliteTakeStore(database),
    versions: new SqliteVersionStore(database),
  };
}
