import type { Attributes } from '../syntax/tree.ts';
import type { Instance } from './instance.ts';
import { OwnTempo, Target } from './own-tempo.ts';

/** Gives a new instance what its attributes ask for. It has inherited the rest. */
export function applyAttributes(
  instance: Instance,
  { label, sync, scope, onAbort, tempo, follows, target }: Attributes,
): void {
  const { runtime } = instance;
  if (label !== undefined) {
    instance.label = label;
    runtime.named.add(label, instance);
  }
  if (onAbort) instance.onAbort = onAbort;
  if (scope) instance.dropsPassed = scope === 'local';
  // Under a group's own tempo a script keeps to the clock, as the items beside it do.
  if (sync) instance.tight = sync === 'tight' && instance.node.bpm === undefined;
  const source =
    tempo ?? (follows === undefined ? undefined : runtime.variables.find(follows, instance.scope));
  const watch = source ? new OwnTempo(instance, source) : target && new Target(instance, target);
  if (!watch) return;
  if (watch.isWatching) instance.onDone(watch);
  Object.assign(instance, { beats: watch.time, tight: false, date: undefined });
}
