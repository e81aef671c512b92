import { ANY_OUTPUT, CLICK_OUTPUT, CLOCK_OUTPUT, quote } from '@attacca/core';
import { sharedUses, type Use } from './backups.ts';
import type { Stage } from './stage.ts';

const MOST_NAMED = 5;
/** These need not stand in the score. */
const ALWAYS_THERE = [ANY_OUTPUT, CLICK_OUTPUT, CLOCK_OUTPUT];

const listed = (names: readonly string[]) =>
  names
    .slice(0, MOST_NAMED)
    .map((name) => quote(name))
    .join(', ') + (names.length > MOST_NAMED ? ' and others' : '');

const outputsIn = (uses: readonly Use[]) =>
  [...new Set(uses.map(([output]) => output))].filter(
    (name) => !ALWAYS_THERE.includes(name) && name !== 'print',
  );

/** How many letters two names do not have in common, whatever their order and case. */
function distance(a: string, b: string): number {
  const left = [...b.toLowerCase()];
  const unmatched = [...a.toLowerCase()].filter(
    (letter) => !left.includes(letter) || !left.splice(left.indexOf(letter), 1),
  );
  return unmatched.length + left.length;
}

/** For each output of a stage that the score does not send to, which is most often a typing mistake. */
export function unusedOutputs({ report }: Stage, uses: readonly Use[]): string[] {
  const used = outputsIn(uses);
  const isHost = (name: string) => name.startsWith('osc://');
  const names = new Set(report.outputs.map(({ name }) => name.normalize()));
  const unused = [...names].filter(
    (name) =>
      !used.some((each) => each.normalize() === name) && !ALWAYS_THERE.includes(name) && !isHost(name),
  );
  if (report.givesWay || used.length === 0) return [];
  return unused.slice(0, MOST_NAMED).map((name) => {
    const alike = used.find((each) => !names.has(each) && distance(name, each) <= 2);
    const hint = alike === undefined ? `its outputs are ${listed(used)}` : `did you mean ${quote(alike)}?`;
    return `the score sends nothing to the output ${quote(name)}; ${hint}`;
  });
}

/** Undefined unless both play some output. A tab, or a stage that lags, is most likely heard somewhere else. */
export function doubling(a: Stage, b: Stage, uses: readonly Use[]): string | undefined {
  const sharesDevice = a.report.outputs.some(({ device }) =>
    b.report.outputs.some((each) => each.device === device),
  );
  if (a.report.givesWay || b.report.givesWay || ((a.lags || b.lags) && !sharesDevice)) return undefined;
  const shared = outputsIn(sharedUses(a.plays, b.plays, uses));
  return shared.length === 0
    ? undefined
    : `the stages ${quote(a.report.name)} and ${quote(b.report.name)} both play ${listed(shared)}, so all is sent twice; if one is a spare, start it with --backup`;
}

const cues = (count: number) => `${count} cue${count === 1 ? ' was' : 's were'}`;

export const lostCuesMessage = (from: string, count: number): string =>
  `${cues(count)} dropped from ${from}, for coming over a second late`;
