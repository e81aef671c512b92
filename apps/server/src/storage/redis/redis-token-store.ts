import type { StoredToken, TokenStore } from '../token-store.ts';
import { ANNOUNCE } from './announce.ts';
import type { RedisConnection } from './connection.ts';

const ADD = `${ANNOUNCE}
redis.call('HSET', 'attacca:tokens', ARGV[1], ARGV[2])
redis.call('ZADD', 'attacca:tokens/order', announce('{"issued":' .. ARGV[2] .. '}'), ARGV[1])`;

const REMOVE = `${ANNOUNCE}
local token = redis.call('HGET', 'attacca:tokens', ARGV[1])
if not token or cjson.decode(token).score ~= ARGV[2] then return 0 end
redis.call('HDEL', 'attacca:tokens', ARGV[1])
redis.call('ZREM', 'attacca:tokens/order', ARGV[1])
announce('{"revoked":' .. token .. '}')
return 1`;

/** Each change is also told to all the servers. */
export class RedisTokenStore implements TokenStore {
  constructor(private readonly redis: RedisConnection) {}

  async all(): Promise<StoredToken[]> {
    const [tokens, order] = await Promise.all([
      this.redis.records<StoredToken>('attacca:tokens'),
      this.redis.send<string[]>('ZRANGE', 'attacca:tokens/order', 0, -1),
    ]);
    const byId = new Map(tokens);
    return order.flatMap((id) => byId.get(id) ?? []);
  }

  async add(token: StoredToken): Promise<void> {
    // Lua cannot decode half a surrogate pair, and a trip through UTF-8 replaces it.
    const name = token.name && Buffer.from(token.name).toString();
    await this.redis.run(ADD, [token.id, JSON.stringify({ ...token, name })]);
  }

  async remove(score: string, id: string): Promise<boolean> {
    return (await this.redis.run(REMOVE, [id, score])) === 1;
  }
}
