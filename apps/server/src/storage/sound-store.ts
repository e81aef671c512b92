import type { SoundInfo } from '@attacca/protocol';

/** Keeps each score's sounds by name, and their content once, by hash. */
export interface SoundStore {
  list(score: string): Promise<SoundInfo[]>;
  /** Resolves once it is on disk. It replaces a sound of the same name. */
  put(score: string, info: SoundInfo, bytes: Uint8Array, peaks: number[]): Promise<void>;
  /** Without a name, all of the score's sounds. Content that no score names any more goes too. */
  remove(score: string, name?: string): Promise<void>;
  bytes(hash: string): Promise<Uint8Array>;
  /** The hash of what is stored under `hash`, which is the same unless it is damaged or gone. */
  digest(hash: string): Promise<string>;
  peaks(hash: string): Promise<number[]>;
}
