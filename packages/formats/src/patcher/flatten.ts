import { InputError, LIMITS, type Problem } from '@attacca/core';
import type { ReadBeside } from '../script.ts';
import { decodeText } from '../text.ts';
import type { Box, Canvas, Dialect } from './canvas.ts';

export interface PatchObject extends Box {
  /** Its place and class, such as `voice#3/osc~#0`. A number counts the boxes of a canvas, as Pd does. */
  id: string;
}

export interface Wire {
  from: PatchObject;
  outlet: number;
  to: PatchObject;
  inlet: number;
}

type End = [object: PatchObject, port: number];
const DEEPEST = 64;
const isInlet = ({ name }: Box) => name === 'inlet' || name === 'inlet~';
const isOutlet = ({ name }: Box) => name === 'outlet' || name === 'outlet~';

/** Opens subpatches and abstractions, and joins their wires to those outside. */
export class Flattener {
  readonly problems: Problem[] = [];
  private readonly objects: PatchObject[] = [];
  private readonly leaving = new Map<PatchObject, Wire[]>();
  /** The inlets and outlets of subpatches, which wires only pass through. */
  private readonly doors = new Set<PatchObject>();
  private readonly files = new Map<string, Canvas | undefined>();
  private instances = 1000;
  private size = 0;

  constructor(
    private readonly dialect: Dialect,
    private readonly readBeside?: ReadBeside,
  ) {}

  flatten(text: string): { objects: PatchObject[]; wires: Wire[] } {
    const canvas = this.dialect.parse(text, (message, line) => this.warn(message, line));
    this.open(canvas, { prefix: '', args: [`${this.instances}`], files: [], depth: 0 });
    const objects = this.objects.filter((object) => !this.doors.has(object));
    return { objects, wires: objects.flatMap((object) => this.wiresFrom(object)) };
  }

  private open(canvas: Canvas, within: Within): { inlets: PatchObject[]; outlets: PatchObject[] } {
    if (within.depth > DEEPEST) throw new InputError(`subpatches may be nested ${DEEPEST} deep at most`);
    const own: PatchObject[] = [];
    const placed = canvas.boxes.map((written, index) => {
      this.grow();
      const fill = (word: string) =>
        written.name === 'msg' ? word : this.dialect.substitute(word, within.args);
      const box = {
        ...written,
        name: fill(written.name),
        args: written.args.map(fill),
        line: within.line ?? written.line,
      };
      const id = `${within.prefix}${(box.subpatch && box.args[0]) || box.name}#${index}`;
      const inner = box.subpatch
        ? [this.open(box.subpatch, { ...within, prefix: `${id}/`, depth: within.depth + 1 })]
        : this.instantiate(box, id, canvas, within);
      const object = { ...box, id };
      if (!inner) own.push(object);
      const ends = (side: 'inlets' | 'outlets', port: number): End[] =>
        inner
          ? inner.flatMap((copy) => copy[side].slice(port, port + 1).map((door): End => [door, 0]))
          : [[object, port]];
      return ends;
    });
    for (const cord of canvas.cords)
      for (const [from, outlet] of placed[cord.from]?.('outlets', cord.outlet) ?? [])
        for (const [to, inlet] of placed[cord.to]?.('inlets', cord.inlet) ?? []) {
          this.grow();
          if (!this.leaving.get(from)?.push({ from, outlet, to, inlet }))
            this.leaving.set(from, [{ from, outlet, to, inlet }]);
        }
    for (const object of own) this.objects.push(object);
    const doors = own
      .filter((each) => isInlet(each) || isOutlet(each))
      .sort((a, b) => a.position - b.position);
    if (within.depth > 0) for (const door of doors) this.doors.add(door);
    return { inlets: doors.filter(isInlet), outlets: doors.filter(isOutlet) };
  }

  private instantiate(box: Box, id: string, canvas: Canvas, within: Within) {
    const { paths = [], copies = [] } = this.dialect.abstraction(box, canvas) ?? {};
    const folder = within.files.at(-1)?.replace(/[^/]*$/, '') ?? '';
    const path = paths
      .flatMap((each) => [tidy(folder + each), tidy(each)])
      .find((each) => this.read(each, box));
    if (path === undefined) return undefined;
    if (within.files.includes(path)) {
      this.warn(`${path} contains itself, and is left closed there`, box.line);
      return undefined;
    }
    return copies.map((args, copy) =>
      this.open(this.files.get(path) as Canvas, {
        prefix: `${id}/${copies.length > 1 ? `${copy}/` : ''}`,
        args: [`${++this.instances}`, ...args],
        files: [...within.files, path],
        depth: within.depth + 1,
        line: box.line,
      }),
    );
  }

  private read(path: string, { line }: Box): Canvas | undefined {
    if (this.files.has(path)) return this.files.get(path);
    this.files.set(path, undefined);
    const bytes = this.readBeside?.(path);
    if (!bytes) return undefined;
    const warn = (message: string) => this.warn(`in ${path}: ${message}`, line);
    try {
      const text = decodeText(bytes);
      if (this.dialect.recognises(text)) this.files.set(path, this.dialect.parse(text, warn));
      else warn(`this is not a ${this.dialect.name} patch`);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      warn(error.message);
    }
    return this.files.get(path);
  }

  private wiresFrom(from: PatchObject): Wire[] {
    const traceWire = (wire: Wire, passed: readonly PatchObject[]): Wire[] => {
      this.grow();
      if (!this.doors.has(wire.to)) return [wire];
      if (passed.includes(wire.to) || passed.length > 16 * DEEPEST) return [];
      const onward = this.leaving.get(wire.to)?.filter(({ outlet }) => outlet === 0) ?? [];
      return onward.flatMap(({ to, inlet }) => traceWire({ ...wire, to, inlet }, [...passed, wire.to]));
    };
    return (this.leaving.get(from) ?? []).flatMap((wire) => traceWire(wire, []));
  }

  private grow(): void {
    if (++this.size > LIMITS.patchParts)
      throw new InputError(
        `a patch may have ${LIMITS.patchParts} boxes and wires at most, with its abstractions opened`,
      );
  }

  private warn(message: string, line?: number): void {
    if (this.problems.length < 100) this.problems.push({ severity: 'warning', message, line });
  }
}

interface Within {
  prefix: string;
  args: string[];
  /** The abstractions that are open, outermost first. */
  files: string[];
  depth: number;
  /** Inside an abstraction, the line of the user's own file that names it. */
  line?: number;
}

function tidy(path: string): string {
  const parts: string[] = [];
  for (const part of path.split('/')) {
    if (part === '..' && parts.length > 0 && parts.at(-1) !== '..') parts.pop();
    else if (part !== '.' && part !== '') parts.push(part);
  }
  return parts.join('/');
}
