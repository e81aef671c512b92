import type { EffectOf } from '../../effects/effect.ts';
import type { ScriptAudio } from '../../language/audio/script-audio.ts';
import type { Timekeeper } from '../../time/timekeeper.ts';
import type { Outputs } from './outputs.ts';

/** Keeps the stages' graphs in step with the scripts, also when a seek replaces those with others. */
export class AudioStream {
  /** The outputs that have a graph playing. */
  private readonly playing = new Set<string>();

  constructor(private readonly outputs: Outputs) {}

  /** Call at the end of each instant. `prefix` makes an id of a cause. */
  flush(audio: ScriptAudio, time: Timekeeper, prefix: string): void {
    const news = audio.news(time);
    if (news.length > 0) for (const { effect, cause } of news) this.send(effect, cause && prefix + cause);
  }

  /** Has the stages take up these graphs. Nodes that they have already keep their state. */
  chase(audio: ScriptAudio, time: Timekeeper, prefix: string): void {
    this.silence(audio.outputs);
    audio.wake();
    if (audio.live) this.flush(audio, time, prefix);
    audio.live = true;
    for (const effect of audio.state(time)) this.send(effect);
  }

  silence(spared: readonly string[] = []): void {
    for (const output of this.playing) {
      if (spared.includes(output)) continue;
      this.playing.delete(output);
      this.outputs.send({
        kind: 'audio',
        output,
        command: { op: 'patch', afresh: true, equations: [], watched: [] },
      });
    }
  }

  private send(effect: EffectOf<'audio'>, id?: string): void {
    this.playing.add(effect.output);
    this.outputs.send(effect, id);
  }
}
