import { createHash, randomUUID } from 'node:crypto';
import type { SoundInfo } from '@attacca/protocol';
import type { SoundStore } from '../sound-store.ts';
import type { RedisConnection } from './connection.ts';

/** Redis serves nobody else while it takes a value in, so a sound goes in pieces. */
const PIECE_BYTES = 512 * 1024;
const DRAFT_SECONDS = 600;

const contentKey = (hash: string) => `attacca:sound:${hash}`;

/** ARGV[1] is a score. Content is counted by its names, and goes with the last. */
const UNNAME = `
local names = 'attacca:sounds:' .. ARGV[1]
local function unname(name)
  local old = redis.call('HGET', names, name)
  if not old then return end
  local content = 'attacca:sound:' .. cjson.decode(old).hash
  redis.call('HDEL', names, name)
  redis.call('ZREM', names .. '/order', name)
  if redis.call('HINCRBY', content, 'names', -1) <= 0 then redis.call('UNLINK', content) end
end`;

const PUT = `${UNNAME}
local name, info, content, draft = unpack(ARGV, 2)
-- Content that is there already is replaced, since it may be damaged.
local count = redis.call('HGET', content, 'names') or 0
redis.call('UNLINK', content)
redis.call('RENAME', draft, content)
redis.call('PERSIST', content)
redis.call('HSET', content, 'names', count + 1)
unname(name)
redis.call('HSET', names, name, info)
redis.call('ZADD', names .. '/order', redis.call('HINCRBY', 'attacca:cluster', 'sounds', 1), name)`;

const REMOVE = `${UNNAME}
for _, name in ipairs(ARGV[2] and { ARGV[2] } or redis.call('HKEYS', names)) do unname(name) end`;

export class RedisSoundStore implements SoundStore {
  constructor(private readonly redis: RedisConnection) {}

  async list(score: string): Promise<SoundInfo[]> {
    const [sounds, order] = await Promise.all([
      this.redis.records<SoundInfo>(`attacca:sounds:${score}`),
      this.redis.send<string[]>('ZRANGE', `attacca:sounds:${score}/order`, 0, -1),
    ]);
    const byName = new Map(sounds);
    return order.flatMap((name) => byName.get(name) ?? []);
  }

  async put(score: string, info: SoundInfo, bytes: Uint8Array, peaks: number[]): Promise<void> {
    const draft = `attacca:draft:${randomUUID()}`;
    await Promise.all([
      this.redis.send('HSET', draft, 'bytes', bytes.length, 'peaks', JSON.stringify(peaks)),
      this.redis.send('EXPIRE', draft, DRAFT_SECONDS),
    ]);
    for (let start = 0; start < bytes.length; start += PIECE_BYTES) {
      await this.redis.send('HSET', draft, start, bytes.subarray(start, start + PIECE_BYTES));
      if (!(await this.redis.send<number>('HEXISTS', draft, 'bytes'))) {
        await this.redis.send('UNLINK', draft);
        throw new Error('Redis lost the start of the sound while it was being stored');
      }
      await this.redis.send('EXPIRE', draft, DRAFT_SECONDS);
    }
    await this.redis.run(PUT, [score, info.name, JSON.stringify(info), contentKey(info.hash), draft]);
  }

  async remove(score: string, name?: string): Promise<void> {
    await this.redis.run(REMOVE, name === undefined ? [score] : [score, name]);
  }

  async bytes(hash: string): Promise<Uint8Array> {
    const bytes = new Uint8Array(Number(`${await this.field(hash, 'bytes')}`));
    for (let start = 0; start < bytes.length; ) {
      const piece = await this.field(hash, start);
      bytes.set(piece, start);
      start += piece.length;
    }
    return bytes;
  }

  async digest(hash: string): Promise<string> {
    const digest = createHash('sha256');
    const pieceAt = (start: number) =>
      this.redis.sendForBytes<Buffer | null>('HGET', contentKey(hash), start);
    for (let [start, piece] = [0, await pieceAt(0)]; piece?.length; piece = await pieceAt(start)) {
      digest.update(piece);
      start += piece.length;
    }
    return digest.digest('hex');
  }

  async peaks(hash: string): Promise<number[]> {
    return JSON.parse(`${await this.field(hash, 'peaks')}`);
  }

  private async field(hash: string, name: string | number): Promise<Buffer> {
    const value = await this.redis.sendForBytes<Buffer | null>('HGET', contentKey(hash), name);
    if (!value) throw new Error(`no sound has the hash ${hash}`);
    return value;
  }
}
