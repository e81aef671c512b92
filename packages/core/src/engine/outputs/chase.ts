import { type EffectOf, sameEffect } from '../../effects/effect.ts';
import {
  effectsOf,
  isHeld,
  type LevelEffect,
  type Levels,
  type Sender,
  setsLevel,
  topicOfEffect,
} from '../../effects/levels.ts';
import { isKeyTopic, isParametersTopic, restingBytes } from '../../effects/midi-state.ts';
import { type Action, compareActions, instanceId } from '../../plan/action.ts';
import { unlessTooDense } from '../../plan/plan.ts';
import type { Replanned } from '../../plan/planner.ts';
import { topicOf } from '../../plan/topic.ts';
import { DEFAULTS } from '../../score/items.ts';
import { justAfter } from '../../time/ratio.ts';
import { type Outputs, senderOf } from './outputs.ts';
import { curveResumesAt, plannedChannels, plannedLevel } from './planned-levels.ts';
import type { PlanAtLine } from './sounds.ts';

/** The timeline, as a chase needs it. */
export interface ChasedTimeline extends PlanAtLine {
  /** The actions of an item that have been read and not yet played. */
  upcomingOf(id: string): Iterable<Action>;
  /** Gives a variable the value of a curve. Unless `afresh`, one that has it already is left alone. */
  chaseVariable(action: Action, afresh: boolean): void;
}

/** What a seek has found on its silent way to the line. */
export interface Arrival {
  /** The last values of items that have been unscheduled on the way. */
  leftBy: ReadonlyMap<string, Action>;
  /** What scripts and the events' items have set, dated in beats. */
  levels: Levels;
}

/** `start` and `turn` follow a seek. `start` and `resume` send even what the outputs should have already. */
export type Jump = 'start' | 'turn' | 'resume' | 'leap';

interface Wanted {
  beat: number;
  effect: LevelEffect;
  sender: Sender;
  /** Other devices have it already, or would take it for a trigger. */
  heldOnly: boolean;
}

const RESET: Sender = { nature: 'level', source: 'timeline' };

const isKeyDown = (effect: Action['effect'] | undefined): effect is EffectOf<'midi'> =>
  effect?.kind === 'midi' && ((effect.bytes[0] ?? 0) & 0xf0) === 0x90 && effect.bytes[2] !== 0;

/** Brings the outputs from what their record says to what playing up to `beat` would have left. */
export class Chase {
  constructor(
    private readonly outputs: Outputs,
    private readonly timeline: ChasedTimeline,
    private readonly beat: number,
  ) {}

  /** `nextId` names each thing that is sent. */
  afterJump(jump: Jump, arrival: Arrival | undefined, nextId: () => string): void {
    const { outputs, timeline, beat } = this;
    const { plan } = timeline.planner;
    const planned = plan.allTopics().sort();
    const chased = planned.filter((topic) => plan.isChased(topic));
    const topics = [...new Set([...chased, ...outputs.levels.topics(), ...(arrival?.leftBy.keys() ?? [])])];
    const afresh = jump === 'start' || jump === 'resume';
    const actions: Action[] = [];
    for (const topic of topics) {
      const source = outputs.levels.get(topic)?.source ?? 'timeline';
      // What a script, an event's item or a performer has set since stays through a pause.
      if (jump === 'resume' && source !== 'timeline') continue;
      const wanted = this.wanted(topic, arrival?.leftBy.get(topic));
      const mayReset = source === 'timeline' || (source === 'take' && arrival && !arrival.levels.get(topic));
      if (wanted.length > 0) actions.push(...wanted);
      else if (mayReset) this.reset(topic, nextId);
    }
    const plain = arrival ? planned.flatMap((topic) => plannedChannels(timeline, topic, beat)) : [];
    this.sendAll(actions, afresh, nextId, plain, arrival?.levels);
    for (const effect of outputs.sounds.settle(timeline, beat)) outputs.send(effect, nextId());
  }

  /** After these items have changed in the plan. */
  afterEdit(items: readonly Replanned[]): void {
    const { outputs, timeline, beat } = this;
    const nextId = () => outputs.nextName();
    const topics = new Set<string>();
    for (const item of items) {
      this.endOrphans(item);
      for (const planned of [item.before, item.after]) {
        const topic = planned && topicOf(planned.node);
        if (topic !== undefined && !isParametersTopic(topic)) topics.add(topic);
      }
    }
    const actions: Action[] = [];
    for (const topic of topics) {
      const wanted = this.wanted(topic);
      if (wanted.length > 0) actions.push(...wanted);
      else this.reset(topic, nextId);
    }
    if (actions.length > 0) this.sendAll(actions, false, nextId);
    const ids = items.map(({ id }) => id);
    for (const effect of outputs.sounds.settle(timeline, beat, ids)) outputs.send(effect);
  }

  private wanted(topic: string, left?: Action): Action[] {
    const { timeline, beat } = this;
    const wanted = timeline.planner.plan.isChased(topic) ? plannedLevel(timeline, topic, beat) : [];
    if (left && wanted.length === 0 && !(left.effect.kind === 'midi' && restingBytes(left.effect.bytes)))
      wanted.push(left);
    return wanted;
  }

  /** Sends the timeline's `actions` and the `levels` of a silent run in the order of their dates. */
  private sendAll(
    actions: Action[],
    afresh: boolean,
    nextId: () => string,
    plain: Action[] = [],
    levels?: Levels,
  ) {
    const { outputs, timeline, beat } = this;
    const chased = new Set(actions.map(({ node, beat }) => `${beat} ${node.id}`));
    const others = plain.filter(({ node, beat }) => !chased.has(`${beat} ${node.id}`));
    const [wanted, heldOnly] = [[] as Wanted[], new Set(others)];
    for (const action of [...actions, ...others].sort(compareActions)) {
      const { effect, node } = action;
      if (curveResumesAt(timeline, topicOf(node) ?? '', beat) && !heldOnly.has(action)) continue;
      if (!setsLevel(effect)) timeline.chaseVariable(action, afresh);
      else {
        const sender = heldOnly.has(action) ? senderOf(node, 'timeline') : RESET;
        wanted.push({ beat: action.beat.value, effect, sender, heldOnly: heldOnly.has(action) });
      }
    }
    for (const level of levels?.inOrder() ?? [])
      for (const effect of effectsOf(level))
        wanted.push({
          beat: level.time,
          effect,
          sender: level,
          heldOnly: level.nature === 'trigger' || !levels?.isLatest(level),
        });
    wanted.sort((a, b) => a.beat - b.beat);

    const lasts = new Map(
      wanted.flatMap(({ effect, heldOnly }) => (heldOnly ? [] : [[topicOfEffect(effect), effect]])),
    );
    const kept = [...lasts].filter(
      ([topic, effect]) => !afresh && sameEffect(outputs.levels.get(topic)?.effect, effect),
    );
    const isKept = new Set(kept.map(([topic]) => topic));
    for (const { effect, sender, heldOnly } of wanted) {
      if (!heldOnly && !isKept.has(topicOfEffect(effect))) outputs.send(effect, nextId(), sender);
      else if (levels && isHeld(effect)) outputs.restore(effect, nextId(), sender);
    }
  }

  /** Undoes a controller or a key that nothing before the line sets any longer. */
  private reset(topic: string, nextId: () => string): void {
    const { outputs, timeline, beat } = this;
    const sent = outputs.levels.get(topic)?.effect;
    if (sent?.kind !== 'midi' || curveResumesAt(timeline, topic, beat)) return;
    const bytes = isKeyTopic(topic) ? this.keyUp(topic, sent) : restingBytes(sent.bytes);
    if (bytes && `${bytes}` !== `${sent.bytes}`) outputs.send({ ...sent, bytes }, nextId(), RESET);
  }

  private keyUp(topic: string, sent: EffectOf<'midi'>): number[] | undefined {
    const { timeline, beat } = this;
    const isDown = isKeyDown(plannedLevel(timeline, topic, beat)[0]?.effect);
    const stillWritten = isDown && timeline.planner.plan.next(beat, topic) < Infinity;
    const [status = 0, key = 0] = sent.bytes;
    return isKeyDown(sent) && !stillWritten ? [status - 0x10, key, 0] : undefined;
  }

  /** A sounding note goes on only if the plan still has it under way, at the same pitch and on the same output. */
  private endOrphans({ id, after }: Replanned): void {
    const { outputs, timeline, beat } = this;
    const sounding = outputs.notesOf(id);
    if (sounding.length === 0) return;
    const underWay = new Set<string>();
    if (after) {
      const series = timeline.planner.occurrences(after.node);
      for (const passes of unlessTooDense(() => series.underWay(beat, justAfter(beat))) ?? [])
        underWay.add(instanceId(after.node, passes));
      for (const { effect } of timeline.upcomingOf(id))
        if (effect.kind === 'note-on') underWay.delete(effect.voice);
    }
    const note = after?.node.item.type === 'note' ? after.node.item : undefined;
    for (const each of sounding) {
      const same =
        note?.pitch === each.pitch &&
        (note.channel ?? DEFAULTS.channel) === each.channel &&
        after?.node.output === each.output;
      if (!same || !underWay.has(each.voice)) outputs.cutNote(id, each);
    }
  }
}
