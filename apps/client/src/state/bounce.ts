/** A foot switch that acts as a key or a mouse button may bounce, and no foot presses twice within this. */
const BOUNCE_MS = 30;

const pressedAt = new Map<string, number>();

/** Call at each press of a control that fires a cue. */
export function isBounce(control: string, now = performance.now()): boolean {
  const isSoon = now - (pressedAt.get(control) ?? -Infinity) < BOUNCE_MS;
  if (!isSoon) pressedAt.set(control, now);
  return isSoon;
}
