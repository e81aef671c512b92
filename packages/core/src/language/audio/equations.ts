import type { Equation } from '../../effects/audio-command.ts';
import type { Item } from '../../score/items.ts';
import type { Problem } from '../../score/problem.ts';
import type { ItemJson } from '../../score/score-json.ts';
import type { Program } from '../program.ts';
import type { Expression } from '../syntax/tree.ts';
import { constantOf } from '../values/constant.ts';
import { asNumber, isA, ScriptError, type Value } from '../values/value.ts';
import { type AudioNeeds, type FaustDefinition, joinNeeds } from './needs.ts';
import type { EquationSyntax } from './tree.ts';
import { Wiring } from './wiring.ts';

/** Null for a variable that has no value yet. */
export function audioNumber(value: Value): number | null {
  if (value === undefined) return null;
  const number = typeof value === 'boolean' ? Number(value) : asNumber(value);
  if (!Number.isFinite(number)) throw new ScriptError(`audio needs a finite number, not ${number}`);
  return number;
}

interface Context {
  item: string;
  /** The text that the equation stands in. */
  program: Program;
  definition(name: string): FaustDefinition | undefined;
  number(expression: Expression): number | null;
}

/** An equation as it is sent to a stage. */
export function equationOf({ at, args, ...syntax }: EquationSyntax, context: Context): Equation {
  const definition = context.definition(syntax.node);
  const { file, line, column } = context.program.problem(at, '');
  return {
    ...syntax,
    ...(definition && { faust: { key: definition.key, parameters: definition.parameters } }),
    args: args.map((argument) =>
      'expression' in argument ? { value: context.number(argument.expression) } : argument,
    ),
    place: { item: context.item, file, line, column },
  };
}

function constantNumber(expression: Expression): number | null {
  const value = constantOf(expression);
  return typeof value === 'number' || isA(value, 'float') ? asNumber(value) : null;
}

/** Among the items of a fallback, which have been checked. */
const soundsIn = (items: unknown = []): string[] =>
  (items as ItemJson[]).flatMap(({ type, asset, items: inside, fallback }) =>
    type === 'sound' ? String(asset) : soundsIn(type === 'compute' ? fallback : inside),
  );

/** `program` is that of a script item. Undefined for an item that needs nothing. */
export function needsOf(id: string, item: Item, program: Program | undefined): AudioNeeds | undefined {
  if (item.type === 'sound')
    return { definitions: [], assets: [{ name: item.asset, place: { item: id } }], patches: [] };
  if (item.type === 'compute') {
    const assets = soundsIn(item.fallback).map((name) => ({ name, place: { item: id } }));
    return assets.length > 0 ? { definitions: [], assets, patches: [] } : undefined;
  }
  if (!program || program.audio.definitions.size + program.audio.patches.size === 0) return undefined;
  const { definitions } = program.audio;
  const context = {
    item: id,
    program,
    definition: (name: string) => definitions.get(name),
    number: constantNumber,
  };
  const patches = [...program.audio.patches.values()].map((patch) =>
    patch.map((each) => equationOf(each, context)),
  );
  return {
    definitions: [...definitions.values()].map((each) => ({ ...each, place: { ...each.place, item: id } })),
    assets: patches
      .flat()
      .flatMap(({ node, args: [asset], place }) =>
        node === 'play' && asset && 'text' in asset ? { name: asset.text, place } : [],
      ),
    patches,
  };
}

interface Planned {
  score: { allNodes(): Iterable<{ id: string; item: Item }> };
  cues: { scripts: { program(id: string): Program | undefined } };
}

export const needsOfScore = ({ score, cues }: Planned): AudioNeeds =>
  joinNeeds([...score.allNodes()].map(({ id, item }) => needsOf(id, item, cues.scripts.program(id))));

/** The patches that will be refused. One that fails only after those written before it may never meet them. */
export function patchProblems({ patches }: AudioNeeds): Problem[] {
  let wiring = new Wiring();
  return patches.flatMap((patch): Problem | [] => {
    const alone = new Wiring().patched(patch, { openEnded: true });
    if (!(alone instanceof Wiring)) return alone;
    const next = wiring.patched(patch, { openEnded: true });
    if (!(next instanceof Wiring))
      return {
        ...next,
        severity: 'warning',
        message: `after the patches written before it, ${next.message}`,
      };
    wiring = next;
    return [];
  });
}
