import { compareNodes, type Engine, isRecord, type ScoreEdit, writeBeats } from '@attacca/core';
import type { Controls, TakeChange } from '@attacca/protocol';

const MOST_PADS = 256;

export const takeChanges = ({ planner }: Engine): TakeChange[] =>
  planner.placements
    .entries()
    .map(([id, { lifted, added }]) => ({ id, lifted, starts: added.map(({ start }) => writeBeats(start)) }));

/** The standby items of a score, kept up edit by edit. */
export class Pads {
  private readonly ids = new Set<string>();

  /** Returns whether the controls may have changed. */
  edited({ items, settings }: ScoreEdit): boolean {
    let changed = settings !== undefined;
    for (const [id, fields] of items) {
      const isPad = isRecord(fields) && fields.standby === true;
      changed = this.ids.delete(id) || isPad || changed;
      if (isPad) this.ids.add(id);
    }
    return changed;
  }

  controls({ planner: { score } }: Engine): Controls {
    const nodes = [...this.ids].flatMap((id) => score.node(id) ?? []).sort(compareNodes);
    return {
      title: score.settings.title,
      pads: nodes.slice(0, MOST_PADS).map(({ id, item }) => ({ id, label: item.label })),
    };
  }
}
