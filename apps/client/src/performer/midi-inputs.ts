import { HeldKeys } from '@attacca/core';

export interface KeyboardListener {
  play(bytes: number[], timeStamp: number): void;
  /** The names of the keyboards that are plugged in. */
  found(names: string[]): void;
}

/** Listens to every MIDI input, those plugged in later too. One that is unplugged lets go of its keys. */
export async function listenToKeyboards({ play, found }: KeyboardListener): Promise<void> {
  if (!navigator.requestMIDIAccess)
    throw new Error(isSecureContext ? 'this browser has no Web MIDI' : 'browsers allow MIDI only over HTTPS');
  const access = await navigator.requestMIDIAccess();
  const held = new Map<MIDIInput, HeldKeys>();
  const scan = () => {
    const present = [...access.inputs.values()].filter(({ state }) => state === 'connected');
    for (const [input, keys] of held) {
      if (present.includes(input)) continue;
      for (const bytes of keys.letGo()) play(bytes, performance.now());
      held.delete(input);
    }
    for (const input of present.filter((each) => !held.has(each))) {
      const keys = new HeldKeys();
      held.set(input, keys);
      input.onmidimessage = ({ data, timeStamp }) => {
        const bytes = [...(data ?? [])];
        // Clock and active sensing come many times a second, and are not playing.
        if ((bytes[0] ?? 0xf0) >= 0xf0) return;
        keys.note(bytes);
        play(bytes, timeStamp);
      };
    }
    found(present.map(({ name }) => name ?? 'Keyboard'));
  };
  access.onstatechange = scan;
  scan();
}
