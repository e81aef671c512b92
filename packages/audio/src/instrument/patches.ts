/** A sound: one oscillator through a low-pass filter that closes as the note goes on. Times are seconds. */
export interface Patch {
  /** The strength of each harmonic, from the first. */
  harmonics: number[];
  gain: number;
  attack: number;
  /** How long middle C takes to fall to a third. Absent: it holds. */
  decay?: number;
  release: number;
  /** The filter's cutoff at the start and later, in multiples of the note's frequency. */
  brightness: [number, number];
  /** Cents between two oscillators, for a chorus. Absent: one. */
  spread?: number;
}

const falling = (count: number, slope: number) =>
  Array.from({ length: count }, (_, index) => (index + 1) ** -slope);

const PIANO: Patch = {
  harmonics: [1, 0.46, 0.26, 0.17, 0.08, 0.06, 0.02, 0.025, 0.012, 0.008],
  gain: 0.34,
  attack: 0.004,
  decay: 1.5,
  release: 0.09,
  brightness: [9, 2],
  spread: 2.5,
};
const BELL: Patch = {
  harmonics: [1, 0, 0.04, 0.24, 0, 0, 0, 0, 0, 0.05],
  gain: 0.32,
  attack: 0.002,
  decay: 1.3,
  release: 0.5,
  brightness: [12, 1.6],
};
const ORGAN: Patch = {
  harmonics: [1, 0.6, 0.35, 0.25, 0, 0.12, 0, 0.1],
  gain: 0.15,
  attack: 0.012,
  release: 0.04,
  brightness: [9, 9],
};
const PLUCK: Patch = {
  harmonics: falling(14, 1.2),
  gain: 0.3,
  attack: 0.002,
  decay: 0.8,
  release: 0.07,
  brightness: [10, 1.8],
};
const BASS: Patch = {
  harmonics: [1, 0.55, 0.25, 0.1, 0.05, 0.02],
  gain: 0.42,
  attack: 0.008,
  decay: 0.9,
  release: 0.07,
  brightness: [7, 2.6],
};
const STRINGS: Patch = {
  harmonics: falling(20, 1.15),
  gain: 0.17,
  attack: 0.05,
  release: 0.13,
  brightness: [4, 6],
  spread: 9,
};
const PAD: Patch = { ...STRINGS, gain: 0.2, attack: 0.45, release: 0.45, brightness: [2, 4.5], spread: 13 };
const BRASS: Patch = {
  harmonics: falling(14, 1),
  gain: 0.18,
  attack: 0.03,
  release: 0.05,
  brightness: [2.5, 6],
};
const REED: Patch = {
  harmonics: [1, 0.12, 0.5, 0.1, 0.25, 0.05, 0.1],
  gain: 0.18,
  attack: 0.025,
  release: 0.05,
  brightness: [5, 6],
};
const FLUTE: Patch = {
  harmonics: [1, 0.25, 0.08, 0.03],
  gain: 0.22,
  attack: 0.04,
  release: 0.06,
  brightness: [4, 4],
};

export const CLICK: Patch = {
  harmonics: [1, 0, 0.3],
  gain: 0.9,
  attack: 0.001,
  decay: 0.025,
  release: 0.02,
  brightness: [6, 3],
};

/** One for each family of eight General MIDI programs. */
const FAMILIES = [
  PIANO,
  BELL,
  ORGAN,
  PLUCK,
  BASS,
  STRINGS,
  STRINGS,
  BRASS,
  REED,
  FLUTE,
  BRASS,
  PAD,
  PAD,
  PLUCK,
  BELL,
  BELL,
];
const EXCEPTIONS: Record<number, Patch> = { 6: PLUCK, 45: PLUCK, 46: PLUCK, 47: BASS, 49: PAD };

export const patchOf = (program: number): Patch => EXCEPTIONS[program] ?? FAMILIES[program >> 3] ?? PIANO;

/** A falling tone, a band of noise, or both. Frequencies are Hz, and `decay` is seconds. */
export interface Drum {
  tone?: number;
  hiss?: number;
  decay: number;
}

const KICK = { tone: 55, decay: 0.09 };
const SNARE = { tone: 185, hiss: 2500, decay: 0.05 };
const HAT = { hiss: 9000, decay: 0.018 };
const CYMBAL = { hiss: 7000, decay: 0.3 };
const TOMS = [41, 43, 45, 47, 48, 50];

/** By General MIDI key. */
const DRUMS: Record<number, Drum> = {
  ...{ 35: KICK, 36: KICK, 38: SNARE, 39: { hiss: 1400, decay: 0.04 }, 40: SNARE, 42: HAT, 44: HAT },
  ...{ 46: { ...HAT, decay: 0.12 }, 49: CYMBAL, 51: CYMBAL, 52: CYMBAL, 55: CYMBAL, 57: CYMBAL, 59: CYMBAL },
  ...Object.fromEntries(TOMS.map((key, index) => [key, { tone: 80 * 1.18 ** index, decay: 0.12 }])),
};

export const drumOf = (key: number): Drum => DRUMS[key] ?? { hiss: 60 * key, decay: 0.025 };
