import { type Effect, sameEffect } from '../effects/effect.ts';
import { Levels, type Sender, setsLevel, topicOfEffect } from '../effects/levels.ts';
import { isServed, type Serves } from '../effects/routing.ts';
import type { Batch, Repair, StageAction } from './batch.ts';
import { type Held, Holdings, isSameDate } from './holdings.ts';

export interface Device {
  /** Seconds by which an action must be handed over ahead of its date. */
  readonly lead: number;
  /** How much of that lead can be missed without harm, for a device that dates actions itself. */
  readonly slack?: number;
  /** `time` is the date at which it should be heard. */
  play(effect: Effect, time: number): void;
  /** While another stage plays in its place, a device must not repeat what it last sent. */
  rest?(isResting: boolean): void;
}

/** An action this much past its date is counted as late. */
export const LATE_SECONDS = 0.005;
/** One this much past it would be a wrong note, and is dropped. */
const STALE_SECONDS = 0.5;
const REMEMBERED_SECONDS = 5;

const PLAYED: Sender = { nature: 'likely', source: 'take' };

export interface PlayoutCounts {
  late: number;
  dropped: number;
  /** Times that it may have left a level wrong: it played what was then corrected, or played it out of order. */
  mistakes: number;
}

export function sumCounts(
  all: Iterable<Partial<Record<keyof PlayoutCounts, number | undefined>>>,
): PlayoutCounts {
  const sum = { late: 0, dropped: 0, mistakes: 0 };
  for (const { late = 0, dropped = 0, mistakes = 0 } of all) {
    sum.late += late;
    sum.dropped += dropped;
    sum.mistakes += mistakes;
  }
  return sum;
}

/** Holds one device's actions until they are due. It has no clock: times are passed in. */
export class Playout implements PlayoutCounts {
  late = 0;
  dropped = 0;
  mistakes = 0;
  private readonly holdings = new Holdings();
  private readonly levels = new Levels();
  private hasHadLevels = false;
  private repairs = 0;
  /** The output of each sounding voice. */
  private readonly sounding = new Map<string, string>();
  private line = -Infinity;
  private run = -Infinity;
  private until = Infinity;
  private hasStream = false;
  private isLeased = false;

  constructor(
    private readonly device: Device,
    private readonly serves: Serves,
  ) {}

  receive(batch: Batch, now: number): void {
    const { holdings } = this;
    const { fence = holdings.fence } = batch;
    if (batch.run === this.run ? fence < holdings.fence : batch.run < this.run && !batch.sounding) return;
    const missed = this.missedOf(batch, now);
    if (batch.sounding) this.restart(batch, missed !== undefined, now);
    holdings.fence = fence;
    this.run = batch.run;
    this.line = batch.line ?? this.line;
    [this.until, this.hasStream] = [batch.until, true];
    this.isLeased = batch.leased === true;
    const hasLapsed = this.isLeased && batch.until <= now;
    this.device.rest?.(hasLapsed || batch.resting?.some((name) => this.serves(name)) === true);
    if (batch.afresh) this.hasHadLevels = false;
    for (const id of batch.withdrawn) {
      // Its note-off was withdrawn with it, so a note that began all the same must end here.
      const played = holdings.withdraw(id);
      if (played) this.mistook(played);
      if (played?.kind === 'note-on') this.endVoice(played.voice, now);
      if (played?.kind === 'audio' && played.command.op === 'sound')
        this.device.play({ ...played, command: { op: 'sound-off', voice: played.command.voice } }, now);
    }
    for (const action of missed ?? batch.actions) {
      const played = isServed(action.effect, this.serves) ? holdings.hold(action) : undefined;
      if (played && (!isSameDate(played.time, action.time) || !sameEffect(played.effect, action.effect)))
        this.mistook(played.effect);
    }
    if (batch.levels) this.holdRepairs(batch.levels);
  }

  /** When `playDue` next has something to do. */
  nextDue(): number {
    if (!this.hasStream) return Infinity;
    return Math.min(this.holdings.first()?.time ?? Infinity, this.until) - this.device.lead;
  }

  playDue(now: number): void {
    const { holdings } = this;
    const reach = this.hasStream ? Math.min(this.until, now + this.device.lead) : -Infinity;
    for (let action = holdings.takeDue(reach); action; action = holdings.takeDue(reach))
      this.play(action, now);
    if (this.until <= reach) this.runOut();
    // What was played beyond the line may yet come again as final, however long the link has been away.
    holdings.forgetPlayedBefore(Math.min(now, this.line > -Infinity ? this.line : now) - REMEMBERED_SECONDS);
  }

  /** Drops all that is held and ends every note. */
  silence(time: number): void {
    this.endNotes(time);
    this.holdings.dropHeld();
  }

  /** A lease ends short of the horizon, and may yet be renewed, so what lies beyond it is kept. */
  private runOut(): void {
    if (this.isLeased) this.endNotes(this.until);
    else this.silence(this.until);
    if (this.isLeased) this.device.rest?.(true);
  }

  private endNotes(time: number): void {
    [this.until, this.hasStream] = [Infinity, false];
    this.sounding.clear();
    this.levels.release();
    this.device.play({ kind: 'release' }, time);
  }

  private play({ time, effect, repair }: Held, now: number): void {
    const overdue = now + this.device.lead - time;
    if (effect.kind === 'note-off' && !this.sounding.delete(effect.voice)) return;
    if (repair && !this.needs(repair, time)) return;
    if (overdue > STALE_SECONDS && !repair && !leavesState(effect)) {
      this.dropped++;
      return;
    }
    const isLate = !repair && effect.kind !== 'release' && overdue > LATE_SECONDS + (this.device.slack ?? 0);
    if (isLate) this.late++;
    if (effect.kind === 'note-on') this.sounding.set(effect.voice, effect.output);
    this.device.play(effect, time);
    if (effect.kind === 'release') {
      this.sounding.clear();
      this.levels.release();
    } else if (setsLevel(effect)) {
      if (overdue > LATE_SECONDS && (this.levels.like(effect)?.time ?? time) > time) this.mistakes++;
      this.levels.set(effect, PLAYED, time);
    }
  }

  private holdRepairs(repairs: readonly Repair[]): void {
    for (const repair of repairs) {
      const { effect, always } = repair;
      if (!isServed(effect, this.serves)) continue;
      if (this.hasHadLevels || always)
        this.holdings.hold({ id: `repair ${++this.repairs}`, time: this.line, effect, repair });
      else if (setsLevel(effect)) this.levels.set(effect, PLAYED, -Infinity);
    }
    this.hasHadLevels = true;
  }

  /** A repair that comes late must not undo what has been played since its date. */
  private needs({ effect, always }: Repair, time: number): boolean {
    if (!setsLevel(effect)) return true;
    const last = always ? this.levels.like(effect) : this.levels.get(topicOfEffect(effect));
    return !last || (last.time <= time && (always === true || !sameEffect(last.effect, effect)));
  }

  private mistook(effect: Effect): void {
    if (setsLevel(effect) || effect.kind === 'audio') this.mistakes++;
  }

  /** Undefined unless it has played on through the break. What the last server's stream covered is not played again. */
  private missedOf({ run, bridge, line = 0 }: Batch, now: number): StageAction[] | undefined {
    if (!bridge || run !== this.run || now >= this.until || this.until === Infinity) return undefined;
    return bridge.filter(({ id, time, effect }) =>
      effect.kind === 'pulse' ? time >= line : time >= Math.min(this.line, now) || this.holdings.has(id),
    );
  }

  private restart({ run, line = 0, sounding = [] }: Batch, playsOn: boolean, now: number): void {
    // Each server names the pulses of MIDI clock in its own way, so they change over at the line.
    this.holdings.dropHeld(({ time, effect }) => playsOn && effect.kind === 'pulse' && time < line);
    if (run !== this.run) {
      this.holdings.forgetPlayedBefore(Infinity);
      this.silence(now);
    }
    const kept = new Set(sounding);
    for (const voice of [...this.sounding.keys()]) if (!kept.has(voice)) this.endVoice(voice, now);
  }

  private endVoice(voice: string, time: number): void {
    const output = this.sounding.get(voice);
    this.sounding.delete(voice);
    if (output !== undefined) this.device.play({ kind: 'note-off', output, voice }, time);
  }
}

/** Endings, programs, controllers and patches still matter however late they are, and a sound enters in the middle. */
function leavesState(effect: Effect): boolean {
  if (effect.kind === 'audio') return true;
  if (effect.kind !== 'midi') return effect.kind === 'note-off' || effect.kind === 'release';
  const [status = 0, , velocity] = effect.bytes;
  return status < 0xf0 && ((status & 0xf0) !== 0x90 || velocity === 0);
}
