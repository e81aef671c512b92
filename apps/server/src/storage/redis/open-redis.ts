import type { Storage } from '../stores.ts';
import { RedisConnection } from './connection.ts';
import { RedisRecordStore } from './redis-record-store.ts';
import { RedisSnapshotStore } from './redis-snapshot-store.ts';
import { RedisSoundStore } from './redis-sound-store.ts';
import { RedisStore } from './redis-store.ts';
import { RedisTakeStore } from './redis-take-store.ts';
import { RedisTokenStore } from './redis-token-store.ts';
import { RedisVersionStore } from './redis-version-store.ts';

export async function openRedis(url: string, server: string | undefined): Promise<Storage> {
  const redis = await RedisConnection.open(url, server);
  return {
    documents: new RedisStore(redis),
    sounds: new RedisSoundStore(redis),
    tokens: new RedisTokenStore(redis),
    autoplay: new RedisRecordStore(redis, 'attacca:autoplay'),
    resume: new RedisRecordStore(redis, 'attacca:resume'),
    crashes: new RedisRecordStore(redis, 'attacca:crashes'),
    snapshots: new RedisSnapshotStore(redis),
    takes: new RedisTakeStore(redis),
    versions: new RedisVersionStore(redis),
  };
}
