import type { Expression } from '../syntax/tree.ts';
import type { Dependent, Frame, Instance } from './instance.ts';
import type { Cell, Watcher } from './variables.ts';

/** The variables that an expression names. */
export function cellsRead(expression: Expression, { scope, instance }: Frame): Set<Cell> {
  const read = new Set<Cell>();
  const parts: unknown[] = [expression];
  for (const part of parts) {
    if (typeof part !== 'object' || part === null) continue;
    const { kind, name = '' } = part as { kind?: string; name?: string };
    if (kind === 'variable') read.add(instance.runtime.variables.find(name, scope));
    else if (kind !== 'constant') parts.push(...Object.values(part));
  }
  return read;
}

/** Watches some variables for an instance, until it is released. */
export abstract class Watch implements Watcher, Dependent {
  readonly launches: boolean = false;
  private readonly cells: Cell[] = [];

  constructor(
    readonly owner: Instance,
    readonly place: number,
  ) {}

  get isWatching(): boolean {
    return this.cells.length > 0;
  }

  abstract changed(cause: string): void;

  watch(cell: Cell): void {
    this.cells.push(cell);
    cell.watch(this);
  }

  release(): void {
    for (const cell of this.cells.splice(0)) cell.unwatch(this);
  }
}
