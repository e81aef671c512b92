import { decodeFaust, type FaustResult, faustProblems } from '@attacca/audio';
import { type AudioNeeds, LIMITS, type Problem } from '@attacca/core';
import { type AudioReport, findSound, type Needs, type SoundInfo, watchNeeds } from '@attacca/protocol';
import { scorePath } from '../session/api.ts';
import type { Editor } from '../session/editor.ts';
import { Cell } from '../state/cell.ts';
import { notifyFailure } from '../state/notices.ts';

export type Waveform = SoundInfo & { peaks: number[] };

/** A device that has not reported for this long has gone. */
const GONE_MS = 2000;

/** A score's sounds and Faust code, and what its stages' audio devices report. */
export class ScoreAudio {
  readonly needs = new Cell<Needs>({ programs: [], sounds: [], problems: [] });
  readonly sounds = new Cell<readonly SoundInfo[]>([]);
  /** By hash. Undefined while it is on its way. */
  readonly waveforms = new Cell<ReadonlyMap<string, Waveform | undefined>>(new Map());
  readonly uploading = new Cell<readonly string[]>([]);
  readonly reports = new Cell<readonly (AudioReport & { at: number })[]>([]);
  private readonly compiled = new Map<string, Promise<FaustResult>>();

  constructor(private readonly editor: Pick<Editor, 'id' | 'api' | 'room'>) {
    const { api, id, room } = editor;
    room.client.on('audio', (report) => this.hear(report));
    watchNeeds(room.client, (needs) => {
      this.needs.set(needs);
      api.json<SoundInfo[]>('GET', scorePath(id, '/sounds')).then(
        (sounds) => this.sounds.set(sounds),
        () => {},
      );
    });
    setInterval(() => {
      const present = this.reports.value.filter(({ at }) => performance.now() - at < GONE_MS);
      if (present.length < this.reports.value.length) this.reports.set(present);
    }, GONE_MS / 2);
  }

  hear(report: AudioReport): void {
    const reports = [...this.reports.value];
    const index = reports.findIndex(
      ({ stage, device }) => stage === report.stage && device === report.device,
    );
    reports[index < 0 ? reports.length : index] = {
      nodes: reports[index]?.nodes,
      ...report,
      at: performance.now(),
    };
    this.reports.set(reports);
  }

  /** Asks for it if it is not there yet. */
  waveformOf(asset: string): Waveform | undefined {
    const hash = findSound(this.sounds.value, asset)?.hash;
    if (hash === undefined || this.waveforms.value.has(hash)) return this.waveforms.value.get(hash ?? '');
    const keep = (waveform: Waveform | undefined) =>
      this.waveforms.set(new Map(this.waveforms.value).set(hash, waveform));
    keep(undefined);
    this.editor.api.json<Waveform>('GET', this.pathOf(hash, '/peaks')).then(keep, () => {});
    return undefined;
  }

  /** A refusal is shown, not thrown. */
  async upload(file: File): Promise<SoundInfo | undefined> {
    this.uploading.set([...this.uploading.value, file.name]);
    try {
      if (file.size > LIMITS.soundBytes)
        throw new Error(`a sound may be ${LIMITS.soundBytes / 2 ** 20} MB at most`);
      return await this.editor.api.json<SoundInfo>('PUT', this.pathOf(file.name), file);
    } catch (error) {
      notifyFailure(new Error(`${file.name}: ${(error as Error).message}`));
      return undefined;
    } finally {
      this.uploading.set(this.uploading.value.filter((name) => name !== file.name));
    }
  }

  async remove(name: string): Promise<void> {
    await this.editor.api.json('DELETE', this.pathOf(name)).catch(notifyFailure);
  }

  /** What is wrong with the Faust and the patches of a script that has not been applied. The server compiles. */
  async check(needs: AudioNeeds): Promise<Problem[]> {
    if (!this.editor.room.may('edit')) return [];
    const results = new Map<string, FaustResult>();
    for (const { key, code } of needs.definitions) {
      if (!this.compiled.has(key)) this.compiled.set(key, this.compile(code));
      await this.compiled.get(key)?.then(
        (result) => results.set(key, result),
        () => this.compiled.delete(key),
      );
    }
    return faustProblems(needs, results);
  }

  private async compile(code: string): Promise<FaustResult> {
    const answer = await this.editor.api.fetch(
      'POST',
      scorePath(this.editor.id, '/faust'),
      new Blob([code || ' ']),
    );
    return decodeFaust(new Uint8Array(await answer.arrayBuffer()));
  }

  private pathOf(sound: string, rest = ''): string {
    return scorePath(this.editor.id, `/sounds/${encodeURIComponent(sound)}${rest}`);
  }
}
