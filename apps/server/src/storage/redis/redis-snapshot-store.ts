import type { SnapshotStore, StoredSnapshot } from '../snapshot-store.ts';
import type { RedisConnection } from './connection.ts';

const keyOf = (score: string) => `attacca:snapshot:${score}`;

export class RedisSnapshotStore implements SnapshotStore {
  constructor(private readonly redis: RedisConnection) {}

  async load(score: string): Promise<StoredSnapshot | undefined> {
    const [state, items] = await this.redis.send<(string | null)[]>('HMGET', keyOf(score), 'state', 'items');
    return state && items ? { state, items } : undefined;
  }

  async save(score: string, state: string, items?: string): Promise<void> {
    await this.redis.write(score, [
      ['HSET', keyOf(score), 'state', state, ...(items === undefined ? [] : ['items', items])],
    ]);
  }

  async remove(score: string): Promise<void> {
    await this.redis.write(score, [['UNLINK', keyOf(score)]]);
  }
}
