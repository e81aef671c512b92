import { join } from 'node:path';
import { openDatabase } from './database.ts';
import { FolderSoundStore } from './folder-sound-store.ts';
import { SqliteRecordStore } from './record-store.ts';
import { SqliteSnapshotStore } from './snapshot-store.ts';
import { SqliteStore } from './sqlite-store.ts';
import type { Storage } from './stores.ts';
import { SqliteTakeStore } from './take-store.ts';
import { SqliteTokenStore } from './token-store.ts';
import { SqliteVersionStore } from './version-store.ts';

/** A data folder, or a Redis. With `server`, a score is written only while that server holds its lease. */
export type Place = { folder: string } | { redis: string; server?: string };

export async function openStorage(place: Place): Promise<Storage> {
  if ('redis' in place) return (await import('./redis/open-redis.ts')).openRedis(place.redis, place.server);
  const database = openDatabase(place.folder);
  return {
    documents: new SqliteStore(database),
    sounds: new FolderSoundStore(join(place.folder, 'sounds')),
    tokens: new SqliteTokenStore(database),
    autoplay: new SqliteRecordStore(database, 'autoplay'),
    resume: new SqliteRecordStore(database, 'resume'),
    crashes: new SqliteRecordStore(database, 'crashes'),
    snapshots: new SqliteSnapshotStore(database),
    takes: new SqliteTakeStore(database),
    versions: new SqliteVersionStore(database),
  };
}
