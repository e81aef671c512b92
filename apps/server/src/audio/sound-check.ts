import { messageOf } from '@attacca/core';
import type { SoundStore } from '../storage/sound-store.ts';

/** A sound that was found whole is not read again for this long. */
const TRUSTED_MS = 10 * 60_000;

/** Finds stored sounds that a power cut or a failing disk has damaged, before a stage needs them. */
export class SoundCheck {
  private readonly checked = new Map<string, { at: number; fault: Promise<string | undefined> }>();
  /** One at a time, since a sound may be large. */
  private reading: Promise<unknown> = Promise.resolve();

  constructor(private readonly sounds: Pick<SoundStore, 'digest'>) {}

  /** Undefined if its bytes still match their hash. */
  faultOf(hash: string): Promise<string | undefined> {
    const now = performance.now();
    for (const [each, { at }] of this.checked) if (now - at > TRUSTED_MS) this.forget(each);
    const known = this.checked.get(hash) ?? { at: now, fault: this.reading.then(() => this.read(hash)) };
    if (!this.checked.has(hash)) this.reading = known.fault;
    this.checked.set(hash, known);
    return known.fault;
  }

  forget(hash: string): void {
    this.checked.delete(hash);
  }

  private async read(hash: string): Promise<string | undefined> {
    try {
      if ((await this.sounds.digest(hash)) === hash) return undefined;
      return "is damaged in the server's storage; upload it again";
    } catch (error) {
      this.forget(hash);
      return `cannot be read: ${messageOf(error)}`;
    }
  }
}
