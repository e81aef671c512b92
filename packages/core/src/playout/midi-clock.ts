import type { Effect } from '../effects/effect.ts';

export const PULSES_PER_BEAT = 24;
/** Song position counts sixteenth notes, in 14 bits. */
const PULSES_PER_STEP = 6;
const STEPS = 2 ** 14;
const [POSITION, CLOCK, START, CONTINUE, STOP] = [0xf2, 0xf8, 0xfa, 0xfb, 0xfc];

/** Turns numbered pulses into MIDI clock for one device, which may join or lose its place at any time. */
export class MidiClock {
  /** The pulse that the device expects next, while it is running. */
  private next: number | undefined;
  /** The step that a stopped device has been pointed to. */
  private pointed: number | undefined;

  constructor(private readonly write: (bytes: number[]) => void) {}

  play(effect: Effect): void {
    if (effect.kind === 'release') this.stop();
    else if (effect.kind === 'pulse') this.pulse(effect.pulse);
  }

  /** The device is told its place again at the next pulse. */
  stop(): void {
    if (this.next !== undefined) this.write([STOP]);
    this.next = undefined;
    this.pointed = undefined;
  }

  private pulse(pulse: number): void {
    // A device counts pulses, so a few that were missed are made up for.
    if (this.next !== undefined && (pulse < this.next || pulse > this.next + PULSES_PER_STEP)) this.stop();
    if (this.next === undefined) {
      const step = Math.ceil(pulse / PULSES_PER_STEP) % STEPS;
      if (this.pointed !== step) this.write([POSITION, step & 0x7f, step >> 7]);
      this.pointed = step;
      if (pulse % PULSES_PER_STEP !== 0) return;
      this.write([pulse === 0 ? START : CONTINUE]);
      this.next = pulse;
    }
    for (; this.next <= pulse; this.next++) this.write([CLOCK]);
  }
}
