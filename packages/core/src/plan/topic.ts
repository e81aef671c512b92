import { isKeyTopic, midiTopic } from '../effects/midi-state.ts';
import { DEFAULTS } from '../score/items.ts';
import type { ScoreNode } from '../score/node.ts';

/** The topic of all `change` items. */
export const CHANGES = 'changes';
/** The topic of all `compute` items. */
export const COMPUTES = 'computes';

/** The piece of state that an item's actions set, if any. */
export function topicOf({ item, output }: ScoreNode): string | undefined {
  const onOutput = (topic: string | undefined) => topic && `${topic} ${output}`;
  switch (item.type) {
    case 'change':
      return CHANGES;
    case 'compute':
      return COMPUTES;
    case 'midi':
      return onOutput(midiTopic(item.bytes));
    case 'message':
      return onOutput(`address ${item.address}`);
    case 'curve':
      if (item.address !== undefined) return onOutput(`address ${item.address}`);
      if (item.controller === undefined) return `variable ${item.variable}`;
      return onOutput(midiTopic([0xb0 + (item.channel ?? DEFAULTS.channel) - 1, item.controller]));
    default:
      return undefined;
  }
}

/** A plain message may be a trigger, so its address is chased only once a curve or a flag shows it to be a level. */
export function makesChased({ item }: ScoreNode, topic: string): boolean {
  if (item.type === 'message') return item.chase === true;
  return topic !== CHANGES && topic !== COMPUTES && !isKeyTopic(topic);
}
