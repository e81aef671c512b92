import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { InputError, messageOf, quote } from '@attacca/core';
import { diskFault } from './faults.ts';
import { openStorage, type Place } from './open-storage.ts';
import { keptOwnerToken, sharedOwnerToken } from './owner-token.ts';
import { RedisConnection } from './redis/connection.ts';
import type { ScoreSummary } from './store.ts';
import type { Storage } from './stores.ts';

const CHUNKS_AT_ONCE = 64;

/** Copies every score with all that belongs to it, and returns their ids. It overwrites none. */
export async function copyData(from: Place, to: Place): Promise<string[]> {
  if ('folder' in from && !existsSync(join(from.folder, 'attacca.db')))
    throw new InputError(`${from.folder} is not a data folder: it holds no attacca.db`);
  const opened: Storage[] = [];
  try {
    for (const place of [from, to]) opened.push(await openStorage(place));
    const [source, target] = opened as [Storage, Storage];
    const summaries = new Map((await source.documents.list()).map((each) => [each.id, each]));
    const taken = new Set(await target.documents.ids());
    const clash = [...summaries.keys()].find((id) => taken.has(id));
    if (clash !== undefined)
      throw new InputError(
        `nothing was copied, since the target has, or has had, a score with the id ${quote(clash)}`,
      );
    // Deleted scores too, or an editor that was offline could bring their items back.
    for (const id of (await source.documents.ids()).filter((each) => !taken.has(each))) {
      const summary = summaries.get(id) ?? {
        id,
        title: undefined,
        items: 0,
        modified: new Date().toISOString(),
      };
      await copyScore(summary, source, target).catch((error) => {
        throw new InputError(
          `the score ${quote(id)} could not be copied: ${messageOf(diskFault(error) ?? error)}`,
        );
      });
    }
    const hasToken = 'redis' in from || existsSync(join(from.folder, 'owner-token'));
    if (hasToken) await ownerTokenOf(to, await ownerTokenOf(from));
    return [...summaries.keys()];
  } finally {
    for (const { documents } of opened) await documents.close();
  }
}

/** The document goes last, so a copy that is broken off leaves no half score. */
async function copyScore(summary: ScoreSummary, source: Storage, target: Storage): Promise<void> {
  const { id } = summary;
  const document = await source.documents.load(id);
  if (!document) return;
  for (const token of (await source.tokens.all()).filter(({ score }) => score === id)) {
    await target.tokens.remove(id, token.id);
    await target.tokens.add(token);
  }
  await target.autoplay.set(id, (await source.autoplay.get(id)) ?? null);
  await target.versions.remove(id);
  for (const version of await source.versions.ids(id)) {
    const bytes = await source.versions.load(id, version);
    if (bytes) await target.versions.add(id, version, bytes);
  }
  for (const sound of await source.sounds.list(id))
    await target.sounds.put(
      id,
      sound,
      await source.sounds.bytes(sound.hash),
      await source.sounds.peaks(sound.hash),
    );
  await copyTakes(id, source, target);
  await target.documents.save(summary, document, true);
}

async function copyTakes(score: string, source: Storage, target: Storage): Promise<void> {
  for (const { cutAt: _cutAt, ...take } of (await source.takes.list(score)).reverse()) {
    await target.takes.remove(score, take.id);
    // A running take grows meanwhile, and is copied as far as it had got.
    for (let [from, index, bytes] = [0, 0, 0]; bytes < take.bytes; index++) {
      const chunks = await source.takes.chunks(score, take.id, from, CHUNKS_AT_ONCE);
      if (chunks.length === 0) break;
      const joined = Buffer.concat(chunks.map((chunk) => chunk.bytes)).subarray(0, take.bytes - bytes);
      await target.takes.append(score, take, index, joined);
      from = (chunks.at(-1)?.index ?? from) + 1;
      bytes += joined.length;
    }
  }
}

async function ownerTokenOf(place: Place, offered?: string): Promise<string> {
  if ('folder' in place) return keptOwnerToken(place.folder, offered);
  const redis = await RedisConnection.open(place.redis);
  return sharedOwnerToken(redis, offered).finally(() => redis.close());
}
