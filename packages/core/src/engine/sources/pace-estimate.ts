/** In natural logarithms of the tempo, so 0.1 is about a tenth. */
const FIRST_DOUBT = 0.3;
const DRIFT_IN_A_SECOND = 0.06;
const RUBATO = 0.07;
const ONSET_JITTER_SECONDS = 0.03;
/** A gap this many times longer or shorter than expected is a pause or a slip, unless the next agrees with it. */
const SURPRISE = Math.log(3);
const SHORTEST_SECONDS = 0.05;
const LARGEST_PACE = Math.log(8);

/** Infers the musician's share of the written tempo from the gaps between events, with a Kalman filter. */
export class PaceEstimate {
  private logPace = 0;
  private variance = FIRST_DOUBT ** 2;
  private last: { time: number; written: number } | undefined;
  private surprised = 0;

  get pace(): number {
    return Math.exp(this.logPace);
  }

  /** Starts again from a pace that is given, not heard. */
  set(pace: number): void {
    this.logPace = Math.log(pace);
    this.variance = FIRST_DOUBT ** 2;
  }

  /** An event written at `written` seconds came at `time`. With `counts` false, the gap before it says nothing. */
  hear(time: number, written: number, counts: boolean): void {
    const { last } = this;
    const [expected, elapsed] = last ? [written - last.written, time - last.time] : [0, 0];
    // Grace notes and spread chords are measured with the gap that follows them.
    if (last && counts && expected >= 0 && expected < SHORTEST_SECONDS) return;
    this.last = { time, written };
    if (!counts || expected <= 0 || elapsed <= 0) return;
    const error = Math.log(expected / elapsed) - this.logPace;
    const before = this.surprised;
    this.surprised = Math.abs(error) > SURPRISE ? Math.sign(error) : 0;
    if (this.surprised !== 0 && this.surprised !== before) return;
    this.variance += DRIFT_IN_A_SECOND ** 2 * Math.min(expected, 10);
    const gain = this.variance / (this.variance + RUBATO ** 2 + (ONSET_JITTER_SECONDS / expected) ** 2);
    this.logPace = Math.max(-LARGEST_PACE, Math.min(LARGEST_PACE, this.logPace + gain * error));
    this.variance *= 1 - gain;
  }
}
