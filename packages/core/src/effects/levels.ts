import type { OscArgument } from '../score/fields.ts';
import { LIMITS } from '../score/limits.ts';
import { type Effect, type EffectOf, sameEffect } from './effect.ts';
import { digestParameters, isKeyTopic, isParametersTopic, isPedal, midiTopic } from './midi-state.ts';

type Message = EffectOf<'message' | 'osc'>;
export type LevelEffect = Message | EffectOf<'midi'>;

/**
 * What a message is known to be. `lamp 0` and `sampler 3` look alike, so a script's message with a value is only
 * `likely` a level: it is never sent to a device that may have had it.
 */
export type Nature = 'level' | 'likely' | 'trigger';

/** Who has sent it. */
export interface Sender {
  readonly nature: Nature;
  readonly source: 'timeline' | 'take' | 'performer';
}

/** The last message on one topic. It never changes, so snapshots share it. */
export class Level implements Sender {
  constructor(
    readonly effect: LevelEffect,
    readonly nature: Nature,
    readonly source: Sender['source'],
    /** When it was last sent, and when it was first sent with this value. */
    readonly time: number,
    readonly changedAt: number,
    readonly order: number,
    /** For registered parameters: every message that still counts. */
    readonly steps?: readonly EffectOf<'midi'>[],
  ) {}
}

type PackedLevel = [
  effect: LevelEffect,
  nature: Nature,
  source: Sender['source'],
  time: number,
  changedAt: number | null,
  order: number,
  steps?: Level['steps'],
];

interface PackedLevels {
  latest: PackedLevel[];
  others: PackedLevel[];
  count: number;
}

const HIGHEST_CHANNEL = 512;

/** A message with none is a trigger, and what is printed sets nothing. */
export const hasValue = ({ output, args }: Message) =>
  args.length > 0 && args[args.length - 1] !== 'bang' && output !== 'print';

/** How many of a message's arguments are words that say what it sets, as in `mix reverb 0.2`. */
function countWords({ args }: Message): number {
  let words = 0;
  while (words < args.length - 1 && typeof args[words] === 'string') words++;
  return words;
}

/** The piece of state that an effect sets, such that the last message of a topic decides it. */
export function topicOfEffect(effect: LevelEffect): string | undefined {
  if (effect.kind === 'midi') {
    const topic = midiTopic(effect.bytes);
    return topic && `${topic} ${effect.output}`;
  }
  const receiver = effect.kind === 'osc' ? `address ${effect.address} ${effect.output}` : effect.output;
  if (!hasValue(effect)) return `${receiver}\n!`;
  const words = countWords(effect);
  return words === 0 ? receiver : `${receiver}\n${effect.args.slice(0, words).join(' ')}`;
}

const numberOf = (argument: OscArgument | undefined) =>
  typeof argument === 'object' && argument !== null && 'int' in argument ? argument.int : argument;

/** Tells apart the messages of a topic that set different channels, as `lights 1 255` and `lights 2 128` do. */
export function channelsOf(effect: LevelEffect): number {
  if (effect.kind === 'midi') return 0;
  const words = countWords(effect);
  const count = effect.args.length - words;
  if (count < 2) return 0;
  const first = effect.kind === 'osc' && /\/\d+$/.test(effect.address) ? 0 : numberOf(effect.args[words]);
  const isChannel =
    typeof first === 'number' && Number.isInteger(first) && first > 0 && first <= HIGHEST_CHANNEL;
  return count * (HIGHEST_CHANNEL + 1) + (isChannel ? first : 0);
}

export const setsLevel = (effect: { kind: string }): effect is LevelEffect =>
  effect.kind === 'message' || effect.kind === 'osc' || effect.kind === 'midi';

/** What is set on some outputs. The engine keeps one of all that it sends, and a stage of all that it plays. */
export class Levels {
  private readonly latest = new Map<string, Level>();
  /** Earlier messages of a topic that set other channels than its last. */
  private readonly others = new Map<string, Level>();
  private count = 0;

  /** A piece may set thousands, so a snapshot stores them as plain lists. */
  pack(): PackedLevels {
    const listOf = (levels: Map<string, Level>) =>
      Array.from(
        levels.values(),
        ({ effect, nature, source, time, changedAt, order, steps }): PackedLevel => {
          const held = changedAt === time ? null : changedAt;
          return steps
            ? [effect, nature, source, time, held, order, steps]
            : [effect, nature, source, time, held, order];
        },
      );
    return { latest: listOf(this.latest), others: listOf(this.others), count: this.count };
  }

  static unpack(packed: PackedLevels): Levels {
    const levels = new Levels();
    for (const list of ['latest', 'others'] as const)
      for (const [effect, nature, source, time, changedAt, order, steps] of packed[list]) {
        const topic = topicOfEffect(effect) ?? '';
        const level = new Level(effect, nature, source, time, changedAt ?? time, order, steps);
        levels[list].set(list === 'latest' ? topic : `${channelsOf(effect)} ${topic}`, level);
      }
    levels.count = packed.count;
    return levels;
  }

  topics(): Iterable<string> {
    return this.latest.keys();
  }

  get(topic: string | undefined): Level | undefined {
    return topic === undefined ? undefined : this.latest.get(topic);
  }

  /** The last message that set the same channels as this one. */
  like(effect: LevelEffect): Level | undefined {
    const [topic, channels] = [topicOfEffect(effect), channelsOf(effect)];
    const last = this.get(topic);
    return last && channelsOf(last.effect) !== channels ? this.others.get(`${channels} ${topic}`) : last;
  }

  isLatest(level: Level): boolean {
    return this.get(topicOfEffect(level.effect)) === level;
  }

  set(effect: LevelEffect, sender: Sender, time: number): void {
    const topic = topicOfEffect(effect);
    if (topic === undefined) return;
    const before = this.latest.get(topic);
    const isSame = before !== undefined && sameEffect(before.effect, effect);
    if (before && !isSame && channelsOf(before.effect) !== channelsOf(effect)) {
      this.others.set(`${channelsOf(before.effect)} ${topic}`, before);
      this.others.delete(`${channelsOf(effect)} ${topic}`);
    }
    const steps =
      effect.kind === 'midi' && isParametersTopic(topic)
        ? digestParameters([...(before?.steps ?? []), { ...effect }], ({ bytes }) => bytes)
        : undefined;
    const nature = natureOf(effect, topic, sender, before);
    const changedAt = isSame ? before.changedAt : time;
    this.latest.set(topic, new Level(effect, nature, sender.source, time, changedAt, ++this.count, steps));
    if (this.latest.size + this.others.size > LIMITS.levels) this.forgetOldest();
  }

  /** Oldest first. Sent in this order to a device that holds levels, they leave it as it should be. */
  inOrder(): Level[] {
    return [...this.others.values(), ...this.latest.values()].sort((a, b) => a.order - b.order);
  }

  /** Mirrors what a `release` does on a device. */
  release(): void {
    for (const [topic, { effect }] of this.latest)
      if (effect.kind === 'midi' && (isKeyTopic(topic) || isPedal(effect.bytes))) this.latest.delete(topic);
  }

  /** A message that may have been a trigger must not come back in a later take. */
  endTake(): void {
    for (const [topic, { effect, nature, source, order }] of this.latest)
      if (nature === 'likely') this.latest.set(topic, new Level(effect, 'trigger', source, 0, 0, order));
  }

  private forgetOldest(): void {
    const all = this.inOrder();
    const spareFirst = [
      ...all.filter(({ nature }) => nature !== 'level'),
      ...all.filter(({ nature }) => nature === 'level'),
    ];
    const gone = new Set(spareFirst.slice(0, LIMITS.levels / 4));
    for (const levels of [this.latest, this.others])
      for (const [key, level] of levels) if (gone.has(level)) levels.delete(key);
  }
}

function natureOf(effect: LevelEffect, topic: string, { nature }: Sender, before: Level | undefined): Nature {
  if (effect.kind === 'midi') return isKeyTopic(topic) ? 'trigger' : 'level';
  if (nature === 'level') return nature;
  if (!hasValue(effect)) return 'trigger';
  // Once a curve or a flag has shown a topic to be a level, all that sets it is one.
  return before?.nature === 'level' ? 'level' : nature;
}

/** Whether a device that holds levels, as a universe of lights does, needs this message to be as it should. */
export const isHeld = (effect: Effect): effect is Message =>
  (effect.kind === 'message' || effect.kind === 'osc') &&
  (hasValue(effect) || (effect.kind === 'osc' && effect.address.endsWith('/blackout')));

/** The effects that set a level anew. */
export const effectsOf = ({ effect, steps }: Level): readonly LevelEffect[] => steps ?? [effect];
