import type { AudioCommand } from '../effects/audio-command.ts';
import type { ItemOf } from '../score/items.ts';
import { spanOf, type WrittenSpan } from '../time/span.ts';
import { instanceId } from './action.ts';
import { actionAt, ListedSteps, type Site, type Steps } from './steps.ts';

/** A place in a file has no beats, so a bare number is seconds here. */
export const offsetSeconds = (offset: WrittenSpan | undefined): number => spanOf(offset).length.value;

export function soundSteps({ asset, gain = 1, offset, duration }: ItemOf<'sound'>, site: Site): Steps {
  const { node, start } = site;
  const voice = instanceId(node, site.passes);
  const effect = (command: AudioCommand) => ({ kind: 'audio' as const, output: node.output, command });
  const actions = [
    actionAt(site, start, effect({ op: 'sound', voice, asset, gain, offset: offsetSeconds(offset) })),
  ];
  if (duration !== undefined) {
    const end = site.tempo.after(start, spanOf(duration), node.bpm);
    actions.push(actionAt(site, end, effect({ op: 'sound-off', voice }), 1, end.value > start.value));
  }
  return new ListedSteps(site, actions);
}
