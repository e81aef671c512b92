import type { Patch } from '@attacca/audio';

export interface Voice {
  /** An end before the note's start lets nothing of it be heard. `fade` overrides the patch's release. */
  end(time: number, fade?: number): void;
}

export interface Strike {
  pitch: number;
  velocity: number;
  time: number;
  /** Cents, from the channel's pitch wheel. */
  bend: AudioNode;
  into: AudioNode;
  onSilent(): void;
}

/** After this many time constants a fade is inaudible. */
const FADE_LENGTHS = 8;
const waves = new WeakMap<Patch, PeriodicWave>();

export function startVoice(patch: Patch, { pitch, velocity, time, bend, into, onSilent }: Strike): Voice {
  const { context } = into;
  const frequency = 440 * 2 ** ((pitch - 69) / 12);
  const force = velocity / 127;
  const cutoff = (multiple: number) =>
    Math.min(context.sampleRate * 0.4, 120 + frequency * multiple * (0.45 + 0.75 * force));
  const periodicWave = waves.get(patch) ?? new PeriodicWave(context, { imag: [0, ...patch.harmonics] });
  waves.set(patch, periodicWave);

  const detunes = patch.spread ? [-patch.spread / 2, patch.spread / 2] : [0];
  const oscillators = detunes.map(
    (detune) => new OscillatorNode(context, { periodicWave, frequency, detune }),
  );
  const filter = new BiquadFilterNode(context, { frequency: cutoff(patch.brightness[0]), Q: -3 });
  const body = new GainNode(context, { gain: 0 });
  // The release has a node of its own, so that it needs no knowledge of where the decay has got to.
  const damper = new GainNode(context);
  const decay = patch.decay && patch.decay * 2 ** ((60 - pitch) / 30);

  filter.frequency.automationRate = 'k-rate';
  filter.frequency.setTargetAtTime(cutoff(patch.brightness[1]), time, (decay ?? 1) * 0.4);
  body.gain.setValueAtTime(0, time);
  body.gain.linearRampToValueAtTime((patch.gain * force ** 1.5) / oscillators.length, time + patch.attack);
  if (decay) body.gain.setTargetAtTime(0, time + patch.attack, decay);
  filter.connect(body).connect(damper).connect(into);

  let silentAt = decay ? time + decay * FADE_LENGTHS : Infinity;
  for (const oscillator of oscillators) {
    oscillator.detune.automationRate = 'k-rate';
    bend.connect(oscillator.detune);
    oscillator.connect(filter);
    oscillator.start(time);
    if (decay) oscillator.stop(silentAt);
  }
  oscillators[0]?.addEventListener('ended', () => {
    for (const oscillator of oscillators) bend.disconnect(oscillator.detune);
    damper.disconnect();
    onSilent();
  });

  return {
    end(at, fade = patch.release) {
      damper.gain.setTargetAtTime(0, at, fade);
      silentAt = Math.min(silentAt, at < time ? time : at + fade * FADE_LENGTHS);
      for (const oscillator of oscillators) oscillator.stop(silentAt);
    },
  };
}
