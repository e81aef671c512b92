import { drumOf } from '@attacca/audio';
import { noise } from './room-sound.ts';

const hisses = new WeakMap<BaseAudioContext, AudioBuffer>();

export function strikeDrum(into: AudioNode, key: number, velocity: number, time: number): void {
  const { context } = into;
  const { tone, hiss, decay } = drumOf(key);
  const level = new GainNode(context, { gain: (tone ? 0.5 : 0.25) * (velocity / 127) ** 1.5 });
  level.gain.setTargetAtTime(0, time, decay);
  level.connect(into);
  const sources: AudioScheduledSourceNode[] = [];
  if (tone) {
    const oscillator = new OscillatorNode(context, { frequency: tone * 2.2 });
    oscillator.frequency.setTargetAtTime(tone, time, 0.02);
    oscillator.connect(level);
    sources.push(oscillator);
  }
  if (hiss) {
    const buffer = hisses.get(context) ?? noise(context, 1);
    hisses.set(context, buffer);
    const source = new AudioBufferSourceNode(context, { buffer, loop: true });
    source
      .connect(new BiquadFilterNode(context, { type: 'bandpass', frequency: hiss, Q: 0.7 }))
      .connect(level);
    sources.push(source);
  }
  for (const source of sources) {
    source.onended = () => level.disconnect();
    source.start(time);
    source.stop(time + decay * 8);
  }
}
