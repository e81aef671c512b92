import { type AudioNeeds, joinNeeds, messageOf, needsOf, type Planner } from '@attacca/core';
import type { Needs } from '@attacca/protocol';
import type { Client } from '../playing/client.ts';

/** Compiles a score's code and looks for its sounds. */
export type FindNeeds = (score: string, needs: AudioNeeds) => Promise<Needs>;

const NO_NEEDS: Needs = { programs: [], sounds: [], problems: [] };

/** Keeps track of the code and the sounds that one score needs, and tells its stages ahead of time. */
export class RoomAudio {
  private readonly byItem = new Map<string, AudioNeeds>();
  private readonly stages = new Set<Client>();
  private latest: Promise<Needs> = Promise.resolve(NO_NEEDS);
  private waiting = false;

  constructor(
    private readonly id: string,
    private readonly planner: Planner,
    private readonly findNeeds: FindNeeds = async () => NO_NEEDS,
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
      const needs = await this.findNeeds(this.id, joinNeeds(this.byItem.values())).catch(
        (error): Needs => ({
          ...before,
          problems: [{ severity: 'error', message: `cannot list the sounds: ${messageOf(error)}` }],
        }),
      );
      for (const client of this.stages) client.send({ type: 'needs', ...needs });
      return needs;
    });
  }

  /** Resolves once the code has been compiled. */
  needs(): Promise<Needs> {
    return this.latest;
  }

  async prepare(client: Client): Promise<void> {
    this.stages.add(client);
    client.send({ type: 'needs', ...(await this.latest) });
  }

  leave(client: Client): void {
    this.stages.delete(client);
  }

  faustCode(key: string): string | undefined {
    return joinNeeds(this.byItem.values()).definitions.find((each) => each.key === key)?.code;
  }
}
