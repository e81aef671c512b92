import type { MidiChannel } from './midi-channel.ts';

/** Envelopes and controllers are worked out this often, counted from the note's own first sample. */
export const STEP_FRAMES = 32;

export interface Note {
  /** The score's name for it; a raw MIDI note has none. */
  name: string | undefined;
  channel: MidiChannel;
  pitch: number;
  velocity: number;
  /** It is the metronome's. */
  isClick?: boolean;
}

/** One sounding note, or one layer of it. It is made a step at a time, so block size cannot change it. */
export abstract class Voice {
  note: Note | undefined;
  /** `held` has been let go, but the pedal keeps it. */
  state: 'down' | 'held' | 'released' | 'cut' = 'down';
  /** Seconds since it began. */
  protected age = 0.0;
  /** Set by `step`: the level that the end of the step should have, and its place from left to right. */
  protected level = 0.0;
  protected pan = 0.0;
  protected finished = false;
  protected readonly samples = new Float64Array(STEP_FRAMES);
  protected readonly stepSeconds: number;
  private read = STEP_FRAMES;
  private left = 0.0;
  private right = 0.0;
  private leftSlope = 0.0;
  private rightSlope = 0.0;
  private cutGain = 1.0;

  constructor(protected readonly rate: number) {
    this.stepSeconds = STEP_FRAMES / rate;
  }

  protected begin(note: Note): void {
    [this.note, this.state, this.finished, this.read] = [note, 'down', false, STEP_FRAMES];
    [this.age, this.left, this.right, this.cutGain] = [0, 0, 0, 1];
  }

  /** Fills `samples` with the next step. */
  protected abstract step(note: Note): void;

  run(frames: number): void {
    const { note, samples } = this;
    if (!note) return;
    const leftBus = note.channel.bus[0] as Float64Array;
    const rightBus = note.channel.bus[1] as Float64Array;
    for (let at = 0; at < frames; ) {
      if (this.read === STEP_FRAMES && !this.advance(note)) return;
      let { left, right, read } = this;
      for (const end = Math.min(frames, at + STEP_FRAMES - read); at < end; at++, read++) {
        left += this.leftSlope;
        right += this.rightSlope;
        leftBus[at] = (leftBus[at] as number) + left * (samples[read] as number);
        rightBus[at] = (rightBus[at] as number) + right * (samples[read] as number);
      }
      this.left = left;
      this.right = right;
      this.read = read;
    }
  }

  private advance(note: Note): boolean {
    if (this.finished || this.cutGain <= 0) {
      this.note = undefined;
      return false;
    }
    this.step(note);
    this.age += this.stepSeconds;
    if (this.state === 'cut') this.cutGain = Math.max(0, this.cutGain - this.stepSeconds / 0.005);
    const level = this.level * this.cutGain * note.channel.gain;
    const angle = ((Math.max(-1, Math.min(1, this.pan + note.channel.pan)) + 1) * Math.PI) / 4;
    this.leftSlope = (level * Math.cos(angle) - this.left) / STEP_FRAMES;
    this.rightSlope = (level * Math.sin(angle) - this.right) / STEP_FRAMES;
    this.read = 0;
    return true;
  }
}
