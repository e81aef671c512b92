import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { InputError, messageOf } from '@attacca/core';
import { RESP_TYPES } from 'redis';
import { type RedisClient, redisClient, shownAddress } from '../../base/redis.ts';
import { Refusal, scoreHasMoved } from '../../base/refusal.ts';

export type Argument = string | number | Uint8Array;
export type Command = [name: string, ...Argument[]];

/** Of the keys under `attacca:`. */
const REDIS_FORMAT = 1;
const ANSWER_SECONDS = 5;
const DEPOSED = 'DEPOSED';

/** ARGV is a server, a score, then commands, each after its length. A server that lacks the lease changes nothing. */
const WRITE = `
if ARGV[1] ~= '' then
  local lease = redis.call('HGET', 'attacca:leases', ARGV[2])
  if not lease or cjson.decode(lease).owner ~= ARGV[1] then return redis.error_reply('${DEPOSED} server') end
end
local at, result = 3, nil
while at <= #ARGV do
  local length = tonumber(ARGV[at])
  result = redis.pcall(unpack(ARGV, at + 1, at + length))
  if type(result) == 'table' and result.err then
    -- A stream refuses an entry that it has already, which is how a write can be sent twice.
    if not string.find(result.err, 'equal or smaller') then return result end
    result = 0
  end
  at = at + length + 1
end
return result`;

const digests = new Map<string, string>();

const encode = (each: Argument) =>
  typeof each === 'object' ? Buffer.from(each.buffer, each.byteOffset, each.length) : `${each}`;

/** One connection, so what is sent on it happens in order. No command waits for ever. */
export class RedisConnection {
  /** With `server`, a score is written only while that server holds its lease. */
  private constructor(
    private readonly client: RedisClient,
    private readonly server: string,
  ) {}

  static async open(url: string, server = ''): Promise<RedisConnection> {
    const client = redisClient(url);
    const redis = new RedisConnection(client, server);
    try {
      // The client itself would keep trying.
      await inTime(Promise.race([client.connect(), once(client, 'ready')]));
      await redis.send('HSETNX', 'attacca:cluster', 'format', REDIS_FORMAT);
      const format = Number(await redis.send('HGET', 'attacca:cluster', 'format'));
      if (format > REDIS_FORMAT)
        throw new Error(`it is in storage format ${format}, and this version reads up to ${REDIS_FORMAT}`);
      return redis;
    } catch (error) {
      redis.close();
      throw new InputError(`cannot use Redis at ${shownAddress(url)}: ${messageOf(error)}`);
    }
  }

  send<Reply = string | null>(...command: Command): Promise<Reply> {
    return inTime(this.client.sendCommand<Reply>(command.map(encode)));
  }

  /** As `send`, with each string of the reply as a Buffer. */
  sendForBytes<Reply>(...command: Command): Promise<Reply> {
    const typeMapping = { [RESP_TYPES.BLOB_STRING]: Buffer };
    return inTime(this.client.sendCommand<Reply>(command.map(encode), { typeMapping }));
  }

  async run<Reply>(script: string, args: Argument[]): Promise<Reply> {
    const digest = digests.get(script) ?? createHash('sha1').update(script).digest('hex');
    digests.set(script, digest);
    const call = (...head: string[]) =>
      inTime(this.client.sendCommand<Reply>([...head, '0', ...args.map(encode)]));
    try {
      return await call('EVALSHA', digest);
    } catch (error) {
      if (!messageOf(error).startsWith('NOSCRIPT')) throw error;
      return call('EVAL', script);
    }
  }

  /** Runs the commands as one step, and returns the reply to the last. */
  async write(score: string, commands: Command[]): Promise<unknown> {
    try {
      return await this.run(WRITE, [
        this.server,
        score,
        ...commands.flatMap((each) => [each.length, ...each]),
      ]);
    } catch (error) {
      throw messageOf(error).startsWith(DEPOSED)
        ? scoreHasMoved()
        : new Refusal(507, `Redis did not store it: ${messageOf(error)}`);
    }
  }

  /** The fields of a hash whose values are JSON. */
  async records<Value>(key: string): Promise<[string, Value][]> {
    return recordsOf(await this.send<string[]>('HGETALL', key));
  }

  close(): void {
    if (this.client.isOpen) this.client.destroy();
  }
}

export const recordsOf = <Value>(flat: string[]): [string, Value][] =>
  flat.flatMap((name, index): [string, Value][] =>
    index % 2 ? [] : [[name, JSON.parse(flat[index + 1] ?? '')]],
  );

function inTime<Result>(answer: Promise<Result>): Promise<Result> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(
      () => reject(new Error(`no answer in ${ANSWER_SECONDS} s`)),
      ANSWER_SECONDS * 1000,
    );
    answer.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}
