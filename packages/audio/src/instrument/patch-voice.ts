import { DRUM_BANK } from './midi-channel.ts';
import { CLICK, type Drum, drumOf, type Patch, patchOf } from './patches.ts';
import { type Note, STEP_FRAMES, Voice } from './voice.ts';

const SIZE = 2048;
const SILENT = 1e-4;
const SINE = Float32Array.from({ length: SIZE }, (_, at) => Math.sin((2 * Math.PI * at) / SIZE));
const waves = new Map<readonly number[], Float32Array[]>();

/** One cycle of the first `count` harmonics, at the level at which all of them together peak at 1. */
function waveOf(harmonics: readonly number[], count: number): Float32Array {
  let sums = waves.get(harmonics);
  if (!sums) {
    let sum = new Float32Array(SIZE + 1);
    sums = [sum];
    for (const [index, strength] of harmonics.entries()) {
      sum = sum.map((sample, at) => sample + strength * (SINE[((index + 1) * at) % SIZE] as number));
      sums.push(sum);
    }
    const peak = Math.max(...sum);
    sums = sums.map((wave) => wave.map((sample) => sample / peak));
    waves.set(harmonics, sums);
  }
  return sums[Math.min(count, harmonics.length)] as Float32Array;
}

/** A small General MIDI voice: two oscillators through a low-pass filter that closes, or a drum. */
export class PatchVoice extends Voice {
  private patch = CLICK;
  private drum: Drum | undefined;
  private wave: Float32Array = new Float32Array(0);
  private pitch = 0.0;
  private phase = 0.0;
  private otherPhase = 0.0;
  /** The filter's state. */
  private low = 0.0;
  private band = 0.0;
  private released = 1.0;
  private noise = 1;

  start(note: Note): void {
    const { channel, velocity, isClick } = note;
    this.begin(note);
    [this.phase, this.otherPhase, this.low, this.band, this.released] = [0, 0, 0, 0, 1];
    this.pitch = isClick ? 72 + velocity / 8 : note.pitch;
    this.patch = isClick ? CLICK : patchOf(channel.program);
    this.drum = channel.bank === DRUM_BANK && !isClick ? drumOf(Math.round(note.pitch)) : undefined;
    // Harmonics above the Nyquist frequency would fold back.
    if (!this.drum)
      this.wave = waveOf(this.patch.harmonics, Math.floor((0.45 * this.rate) / hertzOf(this.pitch)));
  }

  protected step(note: Note): void {
    if (this.drum) this.strike(this.drum, note);
    else this.tone(this.patch, note);
    this.finished = this.level < SILENT && this.age > this.patch.attack;
    if (this.finished) this.level = 0;
  }

  private tone({ gain, attack, decay: lasting, release, brightness, spread = 0 }: Patch, note: Note): void {
    const { samples, wave, age, pitch, rate } = this;
    const force = note.velocity / 127;
    const hertz = hertzOf(pitch + note.channel.semitones);
    const [turn, detune] = [(hertz / rate) * SIZE, 2 ** (spread / 2400)];
    let { phase, otherPhase } = this;
    for (let at = 0; at < STEP_FRAMES; at++) {
      samples[at] = (read(wave, phase) + read(wave, otherPhase)) / 2;
      phase = (phase + turn * detune) % SIZE;
      otherPhase = (otherPhase + turn / detune) % SIZE;
    }
    this.phase = phase;
    this.otherPhase = otherPhase;
    const decay = lasting && lasting * 2 ** ((60 - pitch) / 30);
    const multiple = brightness[1] + (brightness[0] - brightness[1]) * Math.exp(-age / ((decay ?? 1) * 0.4));
    this.filter(120 + hertz * multiple * (0.45 + 0.75 * force), 'low');
    if (this.state === 'released') this.released *= Math.exp(-this.stepSeconds / release);
    const end = age + this.stepSeconds;
    const shape = end < attack ? end / attack : decay ? Math.exp((attack - end) / decay) : 1;
    this.level = Math.SQRT2 * gain * force ** 1.5 * shape * this.released;
  }

  private strike({ tone, hiss, decay }: Drum, { velocity }: Note): void {
    const { samples, age } = this;
    for (let at = 0; at < STEP_FRAMES; at++) {
      this.noise = (Math.imul(this.noise, 1_103_515_245) + 12_345) & 0x3fffffff;
      samples[at] = hiss ? this.noise / 2 ** 29 - 1 : 0;
    }
    if (hiss) this.filter(hiss, 'band');
    const turn = ((tone ?? 0) * (1 + 1.2 * Math.exp(-age / 0.02))) / this.rate;
    for (let at = 0; tone && at < STEP_FRAMES; at++, this.phase += turn)
      samples[at] = (samples[at] as number) + Math.sin(2 * Math.PI * this.phase);
    this.level = Math.SQRT2 * (tone ? 0.5 : 0.25) * (velocity / 127) ** 1.5 * Math.exp(-age / decay);
  }

  /** A state-variable filter with no resonance, which stays stable as its cutoff moves. */
  private filter(hertz: number, passes: 'low' | 'band'): void {
    const { samples } = this;
    const warp = Math.tan(Math.PI * Math.min(0.4, hertz / this.rate));
    const scale = 1 / (1 + warp * (warp + Math.SQRT2));
    let { low, band } = this;
    for (let at = 0; at < STEP_FRAMES; at++) {
      const bandOut = scale * (band + warp * ((samples[at] as number) - low));
      const lowOut = low + warp * bandOut;
      band = 2 * bandOut - band;
      low = 2 * lowOut - low;
      samples[at] = passes === 'low' ? lowOut : Math.SQRT2 * bandOut;
    }
    this.low = low;
    this.band = band;
  }
}

const hertzOf = (pitch: number) => 440 * 2 ** ((pitch - 69) / 12);

function read(wave: Float32Array, point: number): number {
  const below = wave[point | 0] as number;
  return below + ((wave[(point | 0) + 1] as number) - below) * (point % 1);
}
