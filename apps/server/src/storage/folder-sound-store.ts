import { createHash } from 'node:crypto';
import { createReadStream, existsSync } from 'node:fs';
import { mkdir, open, readdir, readFile, rename, rm } from 'node:fs/promises';
import { join } from 'node:path';
import type { SoundInfo } from '@attacca/protocol';
import type { SoundStore } from './sound-store.ts';

const FORMAT = 1;
const LIST = '.list.json';

/** In one folder: `HASH` and `HASH.peaks.json` for each content, and a list of names for each score. */
export class FolderSoundStore implements SoundStore {
  private changing: Promise<unknown> = Promise.resolve();

  constructor(private readonly folder: string) {}

  list(score: string): Promise<SoundInfo[]> {
    return this.readList(listName(score));
  }

  put(score: string, info: SoundInfo, bytes: Uint8Array, peaks: number[]): Promise<void> {
    return this.change(score, async (sounds) => {
      await this.write(info.hash, bytes);
      await this.write(`${info.hash}.peaks.json`, JSON.stringify(peaks));
      return [...sounds.filter(({ name }) => name !== info.name), info];
    });
  }

  remove(score: string, name?: string): Promise<void> {
    return this.change(score, async (sounds) =>
      sounds.filter((sound) => name !== undefined && sound.name !== name),
    );
  }

  bytes(hash: string): Promise<Uint8Array> {
    return readFile(join(this.folder, hash));
  }

  async digest(hash: string): Promise<string> {
    const [digest, path] = [createHash('sha256'), join(this.folder, hash)];
    if (existsSync(path)) for await (const chunk of createReadStream(path)) digest.update(chunk);
    return digest.digest('hex');
  }

  async peaks(hash: string): Promise<number[]> {
    return JSON.parse(await readFile(join(this.folder, `${hash}.peaks.json`), 'utf8'));
  }

  /** One at a time, so that content is never swept away between being written and being named. */
  private change(score: string, make: (sounds: SoundInfo[]) => Promise<SoundInfo[]>): Promise<void> {
    const changed = this.changing.then(async () => {
      const before = await this.list(score);
      const sounds = await make(before);
      if (sounds.length > 0)
        await this.write(listName(score), JSON.stringify({ format: FORMAT, score, sounds }));
      else await rm(join(this.folder, listName(score)), { force: true });
      await this.sweep(before.filter(({ hash }) => !sounds.some((sound) => sound.hash === hash)));
    });
    this.changing = changed.catch(() => {});
    return changed;
  }

  private async sweep(dropped: SoundInfo[]): Promise<void> {
    if (dropped.length === 0) return;
    const named = new Set<string>();
    for (const file of await readdir(this.folder))
      if (file.endsWith(LIST)) for (const { hash } of await this.readList(file)) named.add(hash);
    for (const { hash } of dropped.filter((sound) => !named.has(sound.hash)))
      for (const file of [hash, `${hash}.peaks.json`]) await rm(join(this.folder, file), { force: true });
  }

  private async readList(file: string): Promise<SoundInfo[]> {
    try {
      const { format, sounds } = JSON.parse(await readFile(join(this.folder, file), 'utf8'));
      if (format > FORMAT)
        throw new Error(`${file} is in format ${format}, and this version reads up to ${FORMAT}`);
      return sounds;
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code === 'ENOENT') return [];
      throw error;
    }
  }

  /** Whole or not at all. */
  private async write(name: string, content: Uint8Array | string): Promise<void> {
    await mkdir(this.folder, { recursive: true, mode: 0o700 });
    const draft = join(this.folder, `${name}.part`);
    const file = await open(draft, 'w');
    try {
      await file.writeFile(content);
      await file.sync();
    } finally {
      await file.close();
    }
    await rename(draft, join(this.folder, name));
    if (process.platform === 'win32') return;
    const folder = await open(this.folder);
    await folder.sync().finally(() => folder.close());
  }
}

/** A score's id may hold any character. */
const listName = (score: string) => createHash('sha256').update(score).digest('hex').slice(0, 32) + LIST;
