/** Each second. Beyond the server's own limit it would stop reading the stage's socket, pings and all. */
export const MOST_SENT = { values: 500, triggers: 100 };
/** A control that has sent no more than this in a second is no part of a flood. */
const CALM = 10;
/** So many inputs of calm controls pass each second, whatever the others send. */
const RESERVE = 100;
const MOST_CONTROLS = 4096;

export type InputKindName = keyof typeof MOST_SENT;

/** Limits what one device sends, such that a sensor or a feedback loop that floods it crowds out no other control. */
export class FloodGate {
  private since = -Infinity;
  private sent = { values: 0, triggers: 0 };
  private reserved = { values: 0, triggers: 0 };
  private byControl = new Map<string, number>();

  /** `allowance` multiplies the limit, for what must not be lost. */
  admits(kind: InputKindName, control: string, now: number, allowance = 1): boolean {
    if (now - this.since > 1) {
      this.since = now;
      [this.sent, this.reserved] = [
        { values: 0, triggers: 0 },
        { values: 0, triggers: 0 },
      ];
      // One that has flooded is not taken for calm at the start of the next second.
      this.byControl = new Map(
        [...this.byControl].flatMap(([name, count]) => (count > 2 * CALM ? [[name, CALM]] : [])),
      );
    }
    const count = (this.byControl.get(control) ?? 0) + 1;
    if (count > 1 || this.byControl.size < MOST_CONTROLS) this.byControl.set(control, count);
    if (this.sent[kind] < MOST_SENT[kind] * allowance) this.sent[kind]++;
    else if (count <= CALM && this.reserved[kind] < RESERVE) this.reserved[kind]++;
    else return false;
    return true;
  }
}
