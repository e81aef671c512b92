import { type Serves, servesOutputs } from '@attacca/core';
import { type Cover, NO_COVER, type Stage } from './stage.ts';

/** An output that the score sends to, and the host that a script has asked for it. */
export type Use = readonly [output: string, to?: string];

/** After a restart of the server, a backup that was standing by waits this long for the stage that was playing. */
export const GRACE_SECONDS = 1;
const EVERYTHING: Cover = { key: 'everything', serves: () => true };

const namesOf = ({ report }: Stage) => report.outputs.map(({ name }) => name);

/** A MIDI port that has a fault is unplugged. Other devices send on in spite of theirs. */
const workingNamesOf = ({ report }: Stage) =>
  report.outputs.flatMap(({ name, device, fault }) => (fault && device.startsWith('midi:') ? [] : name));

/** The stages that a backup leaves its outputs to: every other, but for tabs and the backups that came after it. */
function standsBehind(backup: Stage, playing: readonly Stage[]): Stage[] {
  if (!backup.report.backup) return [];
  const place = playing.includes(backup) ? playing.indexOf(backup) : Infinity;
  return playing.filter(({ report }, index) => !report.givesWay && (!report.backup || index < place));
}

function coverOf(backup: Stage, playing: readonly Stage[], now: number): Cover {
  const ahead = standsBehind(backup, playing);
  if (ahead.length === 0)
    return backup.wasStandingBy && now < backup.joinedAt + GRACE_SECONDS ? EVERYTHING : NO_COVER;
  const names = ahead.map((stage) => [workingNamesOf(stage), namesOf(stage)] as const);
  const all = names.map((each) => servesOutputs(...each));
  return { key: JSON.stringify(names), serves: (output, to) => all.some((serves) => serves(output, to)) };
}

export const sharedUses = (a: Serves, b: Serves, uses: readonly Use[]): Use[] =>
  uses.filter((use) => a(...use) && b(...use));

/** What a stage is to do, among those that are now playing. */
export interface Duty {
  stage: Stage;
  cover: Cover;
  /** It plays something that the score uses. */
  isAtWork: boolean;
  /** A backup stands behind it. */
  isLeased: boolean;
  /** A backup is playing its outputs at present. */
  relieves: boolean;
}

export function dutyOf(stage: Stage, playing: readonly Stage[], uses: readonly Use[], now: number): Duty {
  const { serves } = stage.devices;
  const cover = coverOf(stage, playing, now);
  const backups = playing.filter((backup) => standsBehind(backup, playing).includes(stage));
  return {
    stage,
    cover,
    isAtWork: playing.includes(stage) && uses.some((use) => serves(...use) && !cover.serves(...use)),
    isLeased: backups.some(({ devices }) => sharedUses(serves, devices.serves, uses).length > 0),
    relieves: backups.some(({ isOpen, plays }) => isOpen && sharedUses(serves, plays, uses).length > 0),
  };
}

/** Undefined for a stage that leaves nothing to others. */
export function restingOutputs(stage: Stage, uses: readonly Use[]): string[] | undefined {
  const { report, cover, devices, plays } = stage;
  if (sharedUses(devices.serves, cover.serves, uses).length === 0) return undefined;
  const isAtWork = (device: string) => {
    const own = report.outputs.flatMap((each) => (each.device === device ? each.name : []));
    return sharedUses(servesOutputs(own, namesOf(stage)), plays, uses).length > 0;
  };
  return report.outputs.flatMap(({ name, device }) => (isAtWork(device) ? [] : name));
}
