import { type FaustMemory, type FaustResult, faustProblems } from '@attacca/audio';
import { type AudioNeeds, faultAt, joinNeeds, messageOf, needsOf, type Planner, quote } from '@attacca/core';
import type { Needs } from '@attacca/protocol';
import type { Client } from '../room/dispatch.ts';
import { findSound, type Studio } from './studio.ts';

/** Keeps track of the code and the sounds that one score needs, and tells its stages ahead of time. */
export class RoomAudio {
  private readonly byItem = new Map<string, AudioNeeds>();
  private readonly followers = new Set<Client>();
  private latest: Promise<Needs> = Promise.resolve({ programs: [], sounds: [], problems: [] });
  private waiting = false;

  constructor(
    private readonly id: string,
    private readonly planner: Planner,
    private readonly studio: Studio | undefined,
  ) {}

  /** Call after these items have been edited. Moving a sound changes no need. */
  edited(ids: Iterable<string>): void {
    let changed = false;
    for (const id of ids) {
      const item = this.planner.score.node(id)?.item;
      const program = this.planner.cues.scripts.program(id);
      const [before, after] = [this.byItem.get(id), item && needsOf(id, item, program)];
      changed ||= before !== after && JSON.stringify(before) !== JSON.stringify(after);
      if (after) this.byItem.set(id, after);
      else this.byItem.delete(id);
    }
    if (changed) this.refresh();
  }

  /** Call when the score's sounds have changed. */
  refresh(): void {
    if (this.waiting) return;
    this.waiting = true;
    this.latest = this.latest.then(async (before) => {
      this.waiting = false;
      const needs = await this.work().catch(
        (error): Needs => ({
          ...before,
          problems: [{ severity: 'error', message: `cannot list the sounds: ${messageOf(error)}` }],
        }),
      );
      for (const client of this.followers) client.send({ type: 'needs', ...needs });
      return needs;
    });
  }

  /** Resolves once the code has been compiled. */
  needs(): Promise<Needs> {
    return this.latest;
  }

  async prepare(client: Client): Promise<void> {
    this.followers.add(client);
    client.send({ type: 'needs', ...(await this.latest) });
  }

  leave(client: Client): void {
    this.followers.delete(client);
  }

  program(key: string, memory: FaustMemory): Promise<FaustResult> | undefined {
    const definition = joinNeeds(this.byItem.values()).definitions.find((each) => each.key === key);
    return definition && this.studio?.faust.compile(definition.code, memory);
  }

  private async work(): Promise<Needs> {
    const needs = joinNeeds(this.byItem.values());
    const results =
      (await this.studio?.faust.compileAll(needs.definitions)) ?? new Map<string, FaustResult>();
    const stored = (await this.studio?.sounds.list(this.id)) ?? [];
    const missing = needs.assets.filter(({ name }) => !findSound(stored, name));
    return {
      programs: [...results.keys()],
      sounds: needs.assets.map(({ name }) => ({ asset: name, hash: findSound(stored, name)?.hash })),
      problems: [
        ...faustProblems(needs, results),
        ...missing.map((asset) => faultAt(asset, `the sound ${quote(asset.name)} has not been uploaded`)),
      ],
    };
  }
}
