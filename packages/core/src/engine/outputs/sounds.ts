import type { SoundCommand } from '../../effects/audio-command.ts';
import type { Effect, EffectOf } from '../../effects/effect.ts';
import { type Action, compareActions, instanceId } from '../../plan/action.ts';
import { type Planned, unlessTooDense } from '../../plan/plan.ts';
import type { Planner } from '../../plan/planner.ts';
import { LIMITS } from '../../score/limits.ts';
import { compareNodes, lineage } from '../../score/node.ts';
import { beats, justAfter, Ratio, type Seconds } from '../../time/ratio.ts';
import type { TempoMap } from '../../time/tempo-map.ts';

/** A sound without a `duration` ends with its file, unseen by the engine, so only its latest playings are kept. */
const PLAYINGS = 8;
const LONGEST_SECONDS = LIMITS.soundSamples / 48_000;

/** The plan, and how far it has been played at the line. */
export interface PlanAtLine {
  readonly planner: Planner;
  wasTaken(action: Action): boolean;
}

interface Playing {
  output: string;
  command: SoundCommand;
  /** When it began, in seconds of the take. */
  time: number;
  /** The dates of the item and of its containers. */
  written: unknown[];
}

function playingOf({ effect, node }: Action, time: number): Playing | undefined {
  if (effect.kind !== 'audio' || effect.command.op !== 'sound') return undefined;
  return {
    output: effect.output,
    command: effect.command,
    time,
    written: lineage(node).map(({ item }) => item.at),
  };
}

/** A change of tempo moves the beat of a sound that is dated in seconds, and must not restart it. */
const placeOf = (playing: Playing | undefined) =>
  playing && JSON.stringify([playing.output, playing.command, playing.written]);

/** Which `sound` items the stages are playing, and how to enter those that are under way in the middle. */
export class Sounds {
  /** By item, then by voice. */
  private readonly sounding = new Map<string, Map<string, Playing>>();

  constructor(private readonly clock: { readonly now: Seconds }) {}

  record(action: Action): void {
    const { node, passes } = action;
    const [playing, voices] = [
      playingOf(action, this.clock.now.value),
      this.sounding.get(node.id) ?? new Map<string, Playing>(),
    ];
    this.sounding.set(node.id, voices);
    if (playing) voices.set(playing.command.voice, playing);
    else voices.delete(instanceId(node, passes));
    const [oldest = ''] = voices.keys();
    if (voices.size > PLAYINGS && node.item.type === 'sound' && node.item.duration === undefined)
      voices.delete(oldest);
  }

  release(): void {
    this.sounding.clear();
  }

  /** What a device that has heard nothing needs in order to join now. */
  chased(): EffectOf<'audio'>[] {
    return [...this.sounding.values()].flatMap((voices) =>
      [...voices.values()].map((each) => this.entering(each)),
    );
  }

  /** After a jump, or with `ids`, after those items have changed. */
  settle(plan: PlanAtLine, beat: number, ids?: readonly string[]): Effect[] {
    const { soundNodes } = plan.planner;
    const effects: Effect[] = [];
    for (const id of ids ?? [...soundNodes.values()].sort(compareNodes).map((node) => node.id)) {
      if (!soundNodes.has(id) && !this.sounding.has(id)) continue;
      const wanted = new Map(
        this.underWay(plan, id, beat).map((playing) => [playing.command.voice, playing]),
      );
      const before = this.sounding.get(id) ?? new Map<string, Playing>();
      const moved = (voice: string) => placeOf(before.get(voice)) !== placeOf(wanted.get(voice));
      for (const [voice, { output }] of before)
        if (moved(voice)) effects.push({ kind: 'audio', output, command: { op: 'sound-off', voice } });
      for (const [voice, playing] of wanted) if (moved(voice)) effects.push(this.entering(playing));
      for (const [voice, playing] of before) if (!moved(voice)) wanted.set(voice, playing);
      if (wanted.size > 0) this.sounding.set(id, wanted);
      else this.sounding.delete(id);
    }
    return effects;
  }

  private underWay(plan: PlanAtLine, id: string, beat: number): Playing[] {
    const { tempo } = plan.planner;
    const planned = plan.planner.plan.of(id);
    if (planned?.node.item.type !== 'sound') return [];
    const playings = new Map<string, Playing>();
    for (const action of lately(planned, beat, tempo)) {
      const playing = playingOf(
        action,
        this.clock.now.value - (secondsAt(beat, tempo) - secondsAt(action.beat.value, tempo)),
      );
      if (!playing) playings.delete(instanceId(action.node, action.passes));
      else if (action.beat.value < beat || plan.wasTaken(action))
        playings.set(playing.command.voice, playing);
    }
    return [...playings.values()];
  }

  private entering({ output, command, time }: Playing): EffectOf<'audio'> {
    const offset = command.offset + (this.clock.now.value - time);
    return { kind: 'audio', output, command: { ...command, offset, chased: true } };
  }
}

const secondsAt = (beat: number, tempo: TempoMap) => tempo.secondsAt(beats(beat)).value;

function lately(planned: Planned, beat: number, tempo: TempoMap): Action[] {
  const earliest = tempo.beatAt(Ratio.near(Math.max(0, secondsAt(beat, tempo) - LONGEST_SECONDS))).value;
  if (!planned.series)
    return planned.actions.filter((action) => action.beat.value >= earliest && action.beat.value <= beat);
  const { series } = planned;
  let from = justAfter(beat);
  for (let count = 0; count < PLAYINGS; count++)
    from = unlessTooDense(() => series.lastBefore(from))?.beat.value ?? from;
  const found = unlessTooDense(() => series.between(Math.max(from, earliest), justAfter(beat), 1000)) ?? [];
  return found.sort(compareActions);
}
