import { faustProblems } from '@attacca/audio';
import { FaustCompiler } from '@attacca/audio/node';
import { type AudioNeeds, faultAt, fields, quote, validate } from '@attacca/core';
import { SoundThread } from '@attacca/formats/sound-thread';
import { findSound, isSameName, type Needs, type SoundInfo } from '@attacca/protocol';
import type { SoundStore } from '../storage/sound-store.ts';
import { SoundCheck } from './sound-check.ts';

/** What a server has for the audio of all its scores: their sounds, and the Faust compiler. */
export class Studio {
  readonly faust: FaustCompiler;
  private readonly reader: SoundThread;
  private readonly check: SoundCheck;

  constructor(
    built: URL,
    readonly sounds: SoundStore,
  ) {
    this.faust = new FaustCompiler(built);
    this.reader = new SoundThread(built);
    this.check = new SoundCheck(sounds);
  }

  /** The whole file is decoded first, so what is stored is known to play. */
  async upload(score: string, name: string, bytes: Uint8Array): Promise<SoundInfo> {
    validate(fields.name, name, "a sound's name");
    const { peaks, ...facts } = await this.reader.run({ kind: 'describe', bytes });
    const known = (await this.sounds.list(score)).find((each) => isSameName(each.name, name));
    const info = { name: known?.name ?? name, bytes: bytes.length, ...facts };
    await this.sounds.put(score, info, bytes, peaks);
    this.check.forget(info.hash);
    return info;
  }

  /** Compiles a score's code, and looks at each of its sounds. */
  async findNeeds(score: string, needs: AudioNeeds): Promise<Needs> {
    const results = await this.faust.compileAll(needs.definitions);
    const stored = await this.sounds.list(score);
    const problems = faustProblems(needs, results);
    for (const asset of needs.assets) {
      const sound = findSound(stored, asset.name);
      const fault = sound ? await this.check.faultOf(sound.hash) : 'has not been uploaded';
      if (fault) problems.push(faultAt(asset, `the sound ${quote(asset.name)} ${fault}`));
    }
    const sounds = needs.assets.map(({ name }) => ({ asset: name, hash: findSound(stored, name)?.hash }));
    return { programs: [...results.keys()], sounds, problems };
  }

  close(): void {
    this.faust.close();
    this.reader.close();
  }
}
