import { randomBytes } from 'node:crypto';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { RedisConnection } from './redis/connection.ts';

/** The prefix keeps it from starting with a dash, which a command would take for a flag. */
export const newToken = (): string => `at_${randomBytes(24).toString('base64url')}`;

/** The token kept in Redis for all its servers. `offered` becomes it if there is none yet. */
export async function sharedOwnerToken(redis: RedisConnection, offered = newToken()): Promise<string> {
  await redis.send('HSETNX', 'attacca:cluster', 'owner-token', offered);
  return redis.send<string>('HGET', 'attacca:cluster', 'owner-token');
}

/** The token kept in the data folder. `offered` becomes it if there is none yet. */
export function keptOwnerToken(folder: string, offered = newToken()): string {
  const path = join(folder, 'owner-token');
  const kept = existsSync(path) ? readFileSync(path, 'utf8').trim() : '';
  if (kept) return kept;
  writeFileSync(path, `${offered}\n`, { mode: 0o600, flush: true });
  return offered;
}
