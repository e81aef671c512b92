import { readdirSync, readFileSync, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { LIMITS } from '@attacca/core';
import type { ReadBeside } from '@attacca/formats';

/** Outside the score's own folder, only what is named like a score or a patch is read, since it is stored with the score. */
const SCORE_NAME = /\.(asco|antescofo)(\.txt)?$|\.(pd|maxpat)$|^(\.\.\/){1,2}(?!\.)(?!.*\/\.).*\.txt$/i;

const folded = (name: string) => name.normalize('NFC').toLowerCase();

/** Scores come from systems that ignore case, and that spell accents in another way. */
export function findFile(folder: string, parts: string[]): string {
  return parts.reduce((path, part) => {
    const exact = join(path, part);
    if (statSync(exact, { throwIfNoEntry: false })) return exact;
    return join(path, readdirSync(path).find((name) => folded(name) === folded(part)) ?? part);
  }, folder);
}

/** Reads what the script at `scorePath` includes. A path from its author's own root is looked for beside it. */
export const readerBeside =
  (scorePath: string): ReadBeside =>
  (written) => {
    const path = /^(\/|[a-z]:\/)/i.test(written) ? basename(written) : written;
    if (path.startsWith('..') && !SCORE_NAME.test(path)) return undefined;
    try {
      const found = findFile(dirname(scorePath), path.split('/'));
      const stats = statSync(found);
      return stats.isFile() && stats.size <= LIMITS.scriptCharacters ? readFileSync(found) : undefined;
    } catch {
      return undefined;
    }
  };
