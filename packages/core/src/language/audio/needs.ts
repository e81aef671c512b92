import type { Equation } from '../../effects/audio-command.ts';

/** A `@faust_def`. Its `place` is where `code` begins. */
export interface FaustDefinition {
  name: string;
  key: string;
  code: string;
  parameters: string[];
  place?: Equation['place'];
}

/** What a stage must have ready before a score plays. */
export interface AudioNeeds {
  definitions: FaustDefinition[];
  assets: { name: string; place?: Equation['place'] }[];
  /** Every patch, in written order, with the numbers that are not constants left open. */
  patches: Equation[][];
}

export function joinNeeds(each: Iterable<AudioNeeds | undefined>): AudioNeeds {
  const all = [...each].filter((needs) => needs !== undefined);
  return {
    definitions: all.flatMap(({ definitions }) => definitions),
    assets: [
      ...new Map(all.flatMap(({ assets }) => assets.map((asset) => [asset.name, asset] as const))).values(),
    ],
    patches: all.flatMap(({ patches }) => patches),
  };
}

/** Names Faust code by its content, with 64 bits of FNV-1a. */
export function faustKey(code: string): string {
  let hash = 0xcbf29ce484222325n;
  for (let at = 0; at < code.length; at++)
    hash = BigInt.asUintN(64, (hash ^ BigInt(code.charCodeAt(at))) * 0x100000001b3n);
  return hash.toString(16).padStart(16, '0');
}
