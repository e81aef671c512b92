import type { Effect } from '@attacca/core';
import { BLOCKED } from '../../audio/tab-card.ts';
import { AudioClock } from '../audio-clock.ts';
import { pageNow, type TabDevice } from '../tab-device.ts';
import { Synth } from './synth.ts';

/** How long the page may be busy before a note is late. */
const SLACK_SECONDS = 0.06;

export const INSTRUMENT_NAME = 'built-in instrument';

/** The built-in instrument on the page's own thread: for auditions, and on plain http://, where there are no worklets. */
export class InstrumentDevice implements TabDevice {
  readonly name = INSTRUMENT_NAME;
  readonly slack = SLACK_SECONDS;
  readonly context = new AudioContext({ latencyHint: 'interactive' });
  readonly volume = new GainNode(this.context);
  private readonly clock = new AudioClock();
  private readonly synth = new Synth(this.volume);

  constructor() {
    this.volume.connect(this.context.destination);
    // A browser keeps a page silent until someone has touched it.
    for (const type of ['pointerdown', 'keydown'])
      addEventListener(type, () => void this.context.resume(), { capture: true });
  }

  get lead(): number {
    return SLACK_SECONDS + this.context.baseLatency + (this.context.outputLatency || 0);
  }

  get fault(): string | undefined {
    return this.context.state === 'running' ? undefined : BLOCKED;
  }

  check(): void {
    const { context, clock } = this;
    const { contextTime, performanceTime } = context.getOutputTimestamp();
    if (context.state === 'running' && contextTime && performanceTime)
      clock.read(contextTime, performanceTime / 1000);
    else clock.restart(context.currentTime, pageNow());
  }

  play(effect: Effect, time: number): void {
    // Notes given to a suspended context would all sound at once when it resumes.
    if (this.fault && effect.kind === 'note-on') return;
    this.synth.play(effect, Math.max(this.context.currentTime, this.clock.toAudio(time)));
  }
}
