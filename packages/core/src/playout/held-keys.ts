import { isPedal } from '../effects/midi-state.ts';

/** A note-off or a pedal coming up: dropping it would leave something sounding. */
export function endsSound(bytes: readonly number[]): boolean {
  const [status = 0, , value = 0] = bytes;
  if (isPedal(bytes)) return value < 64;
  return (status & 0xf0) === 0x80 || ((status & 0xf0) === 0x90 && value === 0);
}

/** What one keyboard is holding down, so that it can be let go if the keyboard vanishes. */
export class HeldKeys {
  private readonly endings = new Map<number, number[]>();

  note(bytes: readonly number[]): void {
    const [status = 0, key = 0] = bytes;
    const isNote = (status & 0xe0) === 0x80;
    if (!isNote && !isPedal(bytes)) return;
    const ending = isNote ? 0x80 + (status & 0x0f) : status;
    if (endsSound(bytes)) this.endings.delete(ending * 128 + key);
    else this.endings.set(ending * 128 + key, [ending, key, 0]);
  }

  /** Messages that would hold the same keys and pedals down. */
  down(): number[][] {
    return Array.from(this.endings.values(), ([status = 0, key = 0]) => [
      status < 0x90 ? status + 0x10 : status,
      key,
      127,
    ]);
  }

  /** The messages that end it all. */
  letGo(): number[][] {
    const endings = [...this.endings.values()];
    this.endings.clear();
    return endings;
  }
}
