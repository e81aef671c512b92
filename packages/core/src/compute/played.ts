import { DEFAULTS } from '../score/items.ts';
import { LIMITS } from '../score/limits.ts';
import type { PlayedNote } from './job.ts';

interface Struck {
  pitch: number;
  velocity: number;
  time: number;
  /** Absent while the key is down. */
  seconds?: number;
}

interface PackedNotes {
  notes: [pitch: number, velocity: number, time: number, seconds: number | null][];
  down: [key: number, note: number][];
  hasMidi: boolean;
}

const rounded = (beats: number) => Math.round(beats * 1e6) / 1e6;

/** The musician's latest notes: those that came as MIDI or, in a take without any, the events' written pitches. */
export class Played {
  private notes: Struck[] = [];
  private readonly down = new Map<number, Struck>();
  private hasMidi = false;

  /** There may be a thousand, so a snapshot stores them as plain data. */
  pack(): PackedNotes {
    const { notes, down, hasMidi } = this;
    return {
      notes: notes.map(({ pitch, velocity, time, seconds = null }) => [pitch, velocity, time, seconds]),
      down: Array.from(down, ([key, note]) => [key, notes.indexOf(note)]),
      hasMidi,
    };
  }

  static unpack({ notes, down, hasMidi }: PackedNotes): Played {
    const played = new Played();
    played.hasMidi = hasMidi;
    for (const [pitch, velocity, time, seconds] of notes)
      played.add({ pitch, velocity, time, ...(seconds !== null && { seconds }) });
    for (const [key, index] of down) if (played.notes[index]) played.down.set(key, played.notes[index]);
    return played;
  }

  midi([status = 0, pitch = 0, velocity = 0]: readonly number[], time: number): void {
    if ((status & 0xe0) !== 0x80) return;
    const key = (status & 0x0f) * 128 + pitch;
    const held = this.down.get(key);
    if (held) held.seconds = time - held.time;
    this.down.delete(key);
    if (status < 0x90 || velocity === 0) return;
    if (!this.hasMidi) this.notes = [];
    this.hasMidi = true;
    this.down.set(key, this.add({ pitch, velocity, time }));
  }

  event(pitches: readonly number[], time: number, seconds: number): void {
    if (!this.hasMidi)
      for (const pitch of pitches) this.add({ pitch, velocity: DEFAULTS.velocity, time, seconds });
  }

  /** In beats at `bpm`. */
  latest(count: number, now: number, bpm: number): PlayedNote[] {
    const notes = count > 0 ? this.notes.slice(-count) : [];
    const first = notes[0]?.time ?? 0;
    return notes.map(({ pitch, velocity, time, seconds = now - time }) => ({
      type: 'note',
      at: rounded(((time - first) * bpm) / 60),
      duration: rounded((seconds * bpm) / 60),
      pitch,
      velocity,
    }));
  }

  private add(note: Struck): Struck {
    if (this.notes.push(note) > LIMITS.playedNotes) this.notes.shift();
    return note;
  }
}
