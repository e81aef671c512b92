import type { Lag } from '@attacca/protocol';
import type { Use } from './backups.ts';
import type { Stage } from './stage.ts';

/**
 * What each stage that can lag is to do: what an operator has `chosen` for its name; or, for a tab, lag while another
 * stage makes the sound. Of several tabs that are alone, the first sets the pace. Null leaves it to the stage.
 */
export function lagsOf(
  stages: readonly Stage[],
  playing: readonly Stage[],
  uses: readonly Use[],
  chosen: ReadonlyMap<string, Lag>,
): [Stage, Lag | null][] {
  const chosenFor = ({ report, listening }: Stage) => (listening ? undefined : chosen.get(report.name));
  const makesSound = (stage: Stage) =>
    !(chosenFor(stage) ?? (!stage.report.givesWay && stage.lagSeconds > 0)) &&
    stage.report.outputs.some(({ device }) => !device.startsWith('artnet:')) &&
    uses.some((use) => stage.devices.serves(...use));
  const sounding = playing.filter(makesSound);
  const leader = sounding.find(({ report }) => !report.givesWay) ?? sounding[0];
  return stages
    .filter(({ report }) => report.lagMs !== undefined)
    .map((stage) => {
      const givesWay = stage.report.givesWay && (stage.listening || (leader && leader !== stage));
      return [stage, chosenFor(stage) ?? (givesWay ? 'auto' : null)];
    });
}
