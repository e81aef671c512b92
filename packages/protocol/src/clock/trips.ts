const WINDOW_SECONDS = 16;
/** A trip that takes this much longer than usual is a stall, however often it happens. */
export const STALL_SECONDS = 0.25;

const sorted = (values: number[]) => values.sort((a, b) => a - b);
/** The lower of the two, where the count is even. */
const median = (values: number[]) => sorted(values)[(values.length - 1) >> 1] ?? 0;

/**
 * The round trips of late, by the second in which they ended. All the pings that a stall holds up come back together,
 * so it spoils one second, however long it lasts.
 */
export class Trips {
  private readonly bySecond = new Map<number, number[]>();

  add(sent: number, received: number): void {
    const second = Math.floor(received);
    this.bySecond.set(second, [...(this.bySecond.get(second) ?? []), received - sent]);
    for (const each of this.bySecond.keys()) if (each <= second - WINDOW_SECONDS) this.bySecond.delete(each);
  }

  clear(): void {
    this.bySecond.clear();
  }

  get usual(): number {
    return median(Array.from(this.bySecond.values(), (trips) => median([...trips])));
  }

  /** What the slow trips of a second take, leaving out the worst quarter of the seconds, and those with a stall. */
  get slow(): number {
    const { usual } = this;
    const slowest = Array.from(
      this.bySecond.values(),
      (trips) => sorted([...trips])[Math.floor(0.9 * trips.length)] ?? 0,
    );
    const calm = sorted(slowest.filter((trip) => trip < usual + STALL_SECONDS));
    return calm[Math.floor(0.75 * (calm.length - 1))] ?? usual;
  }
}
