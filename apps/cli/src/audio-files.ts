import { dirname, parse, resolve, sep } from 'node:path';
import { type FaustResult, faustProblems } from '@attacca/audio';
import { FaustCompiler } from '@attacca/audio/node';
import {
  type AudioNeeds,
  asEdit,
  type FlatScore,
  faultAt,
  InputError,
  LIMITS,
  needsOfScore,
  Planner,
  type Problem,
  quote,
} from '@attacca/core';
import { BUILT } from './built.ts';
import { readFile } from './files.ts';
import { findFile } from './included-files.ts';

export const audioNeedsOf = (score: FlatScore): AudioNeeds => needsOfScore(Planner.of(asEdit(score)));

export async function compileDefinitions(
  needs: AudioNeeds,
): Promise<{ results: Map<string, FaustResult>; problems: Problem[] }> {
  const compiler = new FaustCompiler(BUILT);
  try {
    const results = await compiler.compileAll(needs.definitions);
    return { results, problems: faustProblems(needs, results) };
  } finally {
    compiler.close();
  }
}

export const readSoundFile = (path: string): Uint8Array => readFile(path, LIMITS.soundBytes).bytes;

function pathOf(asset: string, scorePath: string): string {
  const path = resolve(dirname(scorePath), asset);
  const { root } = parse(path);
  try {
    return findFile(root, path.slice(root.length).split(sep));
  } catch {
    return path;
  }
}

/** Does `work` on each sound of a score file, found by its path from that file. Returns what went wrong. */
export async function eachAsset(
  scorePath: string,
  { assets }: AudioNeeds,
  work: (name: string, bytes: Uint8Array) => unknown,
): Promise<Problem[]> {
  const problems: Problem[] = [];
  for (const asset of assets) {
    try {
      await work(asset.name, readSoundFile(pathOf(asset.name, scorePath)));
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      problems.push({
        file: scorePath,
        ...faultAt(asset, `the sound ${quote(asset.name)}: ${error.message}`),
      });
    }
  }
  return problems;
}
