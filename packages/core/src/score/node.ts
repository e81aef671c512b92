import { DEFAULTS, type Item } from './items.ts';

/** An item in its place in the score. Immutable: a change to it, or to a container above it, makes a new node. */
export interface ScoreNode<Kind extends Item = Item> {
  readonly id: string;
  readonly item: Kind;
  readonly parent: ScoreNode | undefined;
  readonly depth: number;
  readonly output: string;
  /** By itself or by a container. */
  readonly muted: boolean;
  /** The own tempo of the nearest group around it that has one. */
  readonly bpm: number | undefined;
  readonly inLoop: boolean;
}

/** A class, so that a snapshot can tell a node from the state that refers to it. */
export class PlacedItem implements ScoreNode {
  readonly depth: number;
  readonly output: string;
  readonly muted: boolean;
  readonly bpm: number | undefined;
  readonly inLoop: boolean;

  constructor(
    readonly id: string,
    readonly item: Item,
    readonly parent: ScoreNode | undefined,
  ) {
    this.depth = parent ? parent.depth + 1 : 0;
    this.output = item.output ?? parent?.output ?? DEFAULTS.output;
    this.muted = item.muted === true || parent?.muted === true;
    this.bpm = parent && innerBpm(parent);
    this.inLoop = parent !== undefined && (parent.inLoop || parent.item.type === 'loop');
  }
}

export const makeNode = (id: string, item: Item, parent: ScoreNode | undefined): ScoreNode =>
  new PlacedItem(id, item, parent);

const innerBpm = ({ item, bpm }: ScoreNode) => (item.type === 'group' ? (item.tempo ?? bpm) : bpm);

/** The containers around `node` from the top down, then the node itself. */
export function lineage(node: ScoreNode): ScoreNode[] {
  const chain = new Array<ScoreNode>(node.depth + 1);
  for (let each: ScoreNode | undefined = node; each; each = each.parent) chain[each.depth] = each;
  return chain;
}

/** Order of appearance in the score. A container comes before what it holds. */
export function compareNodes(first: ScoreNode, second: ScoreNode): number {
  if (first === second) return 0;
  let [a, b] = [first, second];
  while (a.parent && a.depth > b.depth) a = a.parent;
  while (b.parent && b.depth > a.depth) b = b.parent;
  return compareAtOneDepth(a, b) || first.depth - second.depth;
}

function compareAtOneDepth(a: ScoreNode, b: ScoreNode): number {
  if (a === b) return 0;
  const above = a.parent && b.parent ? compareAtOneDepth(a.parent, b.parent) : 0;
  if (above !== 0) return above;
  const [orderA, orderB] = [a.item.order ?? Number.MAX_VALUE, b.item.order ?? Number.MAX_VALUE];
  if (orderA !== orderB) return orderA < orderB ? -1 : 1;
  return a.id === b.id ? 0 : a.id < b.id ? -1 : 1;
}
