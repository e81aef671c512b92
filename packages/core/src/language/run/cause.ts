/**
 * Names what it brings about. An action's id is the chain of its causes, so it is the same in a forecast and in
 * the take, whatever else has happened in between.
 */
export interface Cause {
  /** Never the same twice. */
  nextName(): string;
}

/** A cause outside the scripts, such as an event or a job's result. */
export function causeNamed(name: string): Cause {
  let count = 0;
  return { nextName: () => `${name}.${count++}` };
}

const LONGEST_NAME = 40;

/** A process that calls itself would otherwise have a name that grows for ever. */
export function shortened(name: string): string {
  if (name.length <= LONGEST_NAME) return name;
  let first = 0x811c9dc5;
  let second = 0x9e3779b9;
  for (let at = 0; at < name.length; at++) {
    const code = name.charCodeAt(at);
    first = Math.imul(first ^ code, 0x01000193);
    second = Math.imul(second ^ code, 0x5bd1e995);
    second ^= second >>> 15;
  }
  return `${(first >>> 0).toString(36)}_${(second >>> 0).toString(36)}`;
}
