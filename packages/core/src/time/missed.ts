import { later, Ratio } from './ratio.ts';

/**
 * How long something loose still waits, once a later event has shown that its own was missed by `missedBy`.
 * A block starts now, and a bare action keeps what is left of its delay.
 */
export const delayWhenMissed = (isBlock: boolean, written: Ratio, missedBy: Ratio): Ratio =>
  isBlock ? Ratio.of(0) : later(Ratio.of(0), written.minus(missedBy));
