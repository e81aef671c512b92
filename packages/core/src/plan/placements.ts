import type { Beats } from '../time/ratio.ts';

export interface Placement {
  /** Counts up through the take, from 1. */
  serial: number;
  start: Beats;
}

export interface ItemPlacements {
  /** It no longer plays where it is written. */
  lifted: boolean;
  added: Placement[];
}

export interface SavedPlacements {
  entries: [string, ItemPlacements][];
  serial: number;
}

/** Where this take has put items, apart from where the score has them. Stop discards it all. */
export class Placements {
  /** Changes whenever the placements do. */
  version = 0;
  private readonly byItem: Map<string, ItemPlacements>;
  private serial: number;

  constructor(saved?: SavedPlacements) {
    this.byItem = new Map(saved?.entries);
    this.serial = saved?.serial ?? 0;
  }

  save(): SavedPlacements {
    return { entries: this.entries(), serial: this.serial };
  }

  /** Takes these in place of its own. */
  load({ entries, serial }: SavedPlacements): void {
    this.byItem.clear();
    for (const [id, placements] of entries) this.byItem.set(id, placements);
    this.serial = serial;
    this.version++;
  }

  get(id: string): ItemPlacements | undefined {
    return this.byItem.get(id);
  }

  entries(): [string, ItemPlacements][] {
    return [...this.byItem];
  }

  add(id: string, start: Beats): Placement {
    const placement = { serial: ++this.serial, start };
    const { lifted = false, added = [] } = this.byItem.get(id) ?? {};
    this.byItem.set(id, { lifted, added: [...added, placement] });
    this.version++;
    return placement;
  }

  lift(id: string): void {
    this.byItem.set(id, { lifted: true, added: [] });
    this.version++;
  }

  /** Forgets placements that have been played out, so that a long take does not grow. */
  forget(id: string, serials: ReadonlySet<number>): void {
    const placements = this.byItem.get(id);
    if (placements)
      this.byItem.set(id, {
        ...placements,
        added: placements.added.filter(({ serial }) => !serials.has(serial)),
      });
  }

  restore(id: string): void {
    if (this.byItem.delete(id)) this.version++;
  }

  clear(): void {
    if (this.byItem.size > 0) this.version++;
    this.byItem.clear();
    this.serial = 0;
  }
}
