import type { Instance } from './instance.ts';
import { Sequence } from './sequence.ts';

/** Stops an instance, and unless `alone` all that it has launched. Handlers run, outermost first, unless `quietly`. */
export function abort(root: Instance, { alone = false, quietly = false } = {}): void {
  const stopped = root.isActive && (quietly || !root.immune) ? [root] : [];
  if (!alone)
    for (const each of stopped)
      for (const child of each.children ?? []) if (quietly || !child.immune) stopped.push(child);
  root.runtime.observer?.aborts(stopped);
  const handled = stopped.filter((each) => each.onAbort && !each.aborted && !quietly);
  for (const each of stopped) each.aborted = true;
  // Handlers are made first: each keeps its instance active, so that what waits for that waits for them too.
  const handlers = handled.flatMap((each) => {
    const handler =
      each.onAbort && each.attempt(each.onAbort.at, () => each.onAbort && new Sequence(each.onAbort, each));
    return handler
      ? Object.assign(handler, { name: `${each.name}!`, immune: true, date: undefined, late: undefined })
      : [];
  });
  for (const each of stopped) each.held = true;
  for (const each of stopped) each.end();
  root.runtime.atOnce(() => {
    for (const handler of handlers) handler.start();
  });
}
