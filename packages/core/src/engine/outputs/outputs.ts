import type { Effect, EffectOf } from '../../effects/effect.ts';
import { Levels, type Sender, setsLevel } from '../../effects/levels.ts';
import type { Cause } from '../../language/run/cause.ts';
import type { Action } from '../../plan/action.ts';
import type { ScoreNode } from '../../score/node.ts';
import { SetMap } from '../../score/set-map.ts';
import type { Beats, Seconds } from '../../time/ratio.ts';
import type { Origin, Outlet } from './outlet.ts';
import { Sounds } from './sounds.ts';

/** Where the commit line stands. */
export interface Line {
  readonly now: Seconds;
  readonly position: Beats;
  /** Counts jumps, so that each time over the same beats has its own action ids. */
  readonly lap: number;
}

const BY_THE_TAKE: Sender = { nature: 'trigger', source: 'take' };
const SENDERS = {
  timeline: [
    { nature: 'trigger', source: 'timeline' },
    { nature: 'level', source: 'timeline' },
  ],
  take: [BY_THE_TAKE, { nature: 'level', source: 'take' }],
} as const;

/** A plain message may be a trigger, unless it is flagged or comes from a curve. */
export function senderOf({ item }: ScoreNode, source: keyof typeof SENDERS): Sender {
  return SENDERS[source][item.type === 'curve' || (item.type === 'message' && item.chase) ? 1 : 0];
}

/** The one way out of the engine, and its record of what sounds and what is set. */
export class Outputs implements Cause {
  readonly levels = new Levels();
  readonly sounds: Sounds;
  private readonly voices = new Map<string, EffectOf<'note-on'>>();
  private voicesByItem = new SetMap<string, string>();
  private named = { lap: -1, time: -1, count: 0 };

  constructor(
    private readonly line: Line,
    private readonly outlet: Outlet,
  ) {
    this.sounds = new Sounds(line);
  }

  /** For what has no cause but the present instant, such as an input or an edit. */
  nextName(): string {
    const { lap, now } = this.line;
    if (this.named.lap !== lap || this.named.time !== now.value)
      this.named = { lap, time: now.value, count: 0 };
    return `${lap}:@${now}#${this.named.count++}`;
  }

  /** Sends at the line. The end of a note that never began is left out. */
  send(effect: Effect, id = this.nextName(), sender = BY_THE_TAKE, origin?: Origin): void {
    const { now: time, position: beat } = this.line;
    if (setsLevel(effect)) this.levels.set(effect, sender, time.value);
    else if (!this.recordVoice(effect, origin?.node.id ?? '')) return;
    this.outlet.send({ id, time, beat, effect }, origin);
  }

  /** Sends the effect of an item's action. `beat` is its exact date, which a rounded position may miss. */
  sendAction(action: Action, effect: Effect, id: string, source: 'timeline' | 'take', beat: Beats): void {
    const { node } = action;
    const time = this.line.now;
    if (setsLevel(effect)) this.levels.set(effect, senderOf(node, source), time.value);
    else if (node.item.type === 'sound') this.sounds.record(action);
    else if (!this.recordVoice(effect, node.id)) return;
    this.outlet.send({ id, time, beat, effect }, action);
  }

  /** Sends only to devices that hold levels. */
  restore(effect: Effect, id: string, sender: Sender): void {
    const { now: time, position: beat } = this.line;
    if (setsLevel(effect)) this.levels.set(effect, sender, time.value);
    this.outlet.restore?.({ id, time, beat, effect });
  }

  /** Ends every note and sound, and lifts every pedal. */
  release(id?: string): void {
    this.voices.clear();
    this.voicesByItem = new SetMap();
    this.sounds.release();
    this.levels.release();
    this.send({ kind: 'release' }, id);
  }

  sounding(): string[] {
    return [...this.voices.keys()];
  }

  notesOf(item: string): EffectOf<'note-on'>[] {
    return [...this.voicesByItem.get(item)].flatMap((voice) => this.voices.get(voice) ?? []);
  }

  private recordVoice(effect: Effect, item: string): boolean {
    if (effect.kind === 'note-on') {
      this.voices.set(effect.voice, effect);
      this.voicesByItem.add(item, effect.voice);
    } else if (effect.kind === 'note-off') {
      this.voicesByItem.delete(item, effect.voice);
      return this.voices.delete(effect.voice);
    }
    return true;
  }

  /** Ends a note ahead of its own note-off. */
  cutNote(item: string, { output, voice }: EffectOf<'note-on'>): void {
    this.voicesByItem.delete(item, voice);
    this.send({ kind: 'note-off', output, voice });
  }
}
