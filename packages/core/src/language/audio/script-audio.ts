import type { AudioCommand } from '../../effects/audio-command.ts';
import type { EffectOf } from '../../effects/effect.ts';
import type { Timekeeper } from '../../time/timekeeper.ts';
import type { Frame } from '../run/instance.ts';
import type { RunningScript } from '../run/running-script.ts';
import type { Host } from '../run/runtime.ts';
import type { Scheduler } from '../run/scheduler.ts';
import type { Cell } from '../run/variables.ts';
import type { StatementOf } from '../syntax/tree.ts';
import { float, type Value } from '../values/value.ts';
import { audioNumber } from './equations.ts';
import type { Glide } from './glide.ts';
import { channelOf } from './nodes.ts';
import { Patcher, type PatchOutlet } from './patcher.ts';
import { Signals } from './signals.ts';

type AudioEffect = EffectOf<'audio'>;

/** `cause` is absent where no one action brought it about. */
export interface AudioNews {
  effect: AudioEffect;
  cause?: string;
}

const NO_NEWS: readonly AudioNews[] = [];
const effectsFor = (output: string, commands: readonly AudioCommand[]) =>
  commands.map((command): AudioEffect => ({ kind: 'audio', output, command }));

/** The audio of a take's scripts: a graph for each output, and the `$$` variables, which all graphs share. */
export class ScriptAudio implements PatchOutlet {
  /** False during a silent run up to a mark, whose steps no stage is told. */
  live = false;
  private readonly signals: Signals;
  private readonly patchers = new Map<string, Patcher>();
  private readonly scripts = new Set<RunningScript>();
  private readonly meanings = new Map<string, string>();
  /** The links that expressions read. */
  private watched: string[] = [];
  private outbox: AudioNews[] = [];
  /** Outputs that have yet to hear of the variables, and whether of their whole graph too. */
  private readonly behind = new Map<string, boolean>();
  private sampled: Cell | undefined;
  /** After a panic the stages have no graphs, and are told nothing. */
  private isHushed = false;

  constructor(
    scheduler: Scheduler,
    private readonly host: Pick<Host, 'probe'>,
  ) {
    this.signals = new Signals(scheduler);
  }

  get outputs(): string[] {
    return [...this.patchers.keys()];
  }

  patch({ equations }: StatementOf<'patch'>, frame: Frame): void {
    const { output } = frame.instance.node;
    this.wake();
    if (!this.patchers.has(output)) {
      this.patchers.set(output, new Patcher(output, this));
      if (this.live) this.behind.set(output, false);
    }
    this.patchers.get(output)?.patch(equations, frame, this.watched);
  }

  /** Stops every sound that a graph is playing, and keeps the graphs from the stages until `wake`. */
  hush(): void {
    this.isHushed = true;
    for (const patcher of this.patchers.values()) patcher.stopPlayers();
  }

  wake(): void {
    if (this.isHushed) for (const output of this.patchers.keys()) this.behind.set(output, true);
    this.isHushed = false;
  }

  post(output: string, command: AudioCommand, cause: string): void {
    if (this.live) this.outbox.push({ effect: { kind: 'audio', output, command }, cause });
  }

  /** Call when a script starts, has been edited, or with `gone`, has been removed. */
  revise(script: RunningScript, gone = false): void {
    if (gone) this.scripts.delete(script);
    else this.scripts.add(script);
    this.meanings.clear();
    const before = this.watched;
    this.watched = [
      ...new Set([...this.scripts].flatMap(({ program }) => [...program.audio.reads.values()])),
    ];
    const watchesOthers = `${before}` !== `${this.watched}`;
    for (const [output, patcher] of this.patchers)
      if ((patcher.revise(script, gone) || watchesOthers) && this.live) this.behind.set(output, true);
  }

  /** The variable that an input or a curve item means. Plain `fade` is `$$fade` if no script has a `$fade`. */
  named(written: string): string {
    const name = written.replace(/^\$/, '');
    if (!/^[\p{L}\w]+$/u.test(name)) return name;
    let meant = this.meanings.get(name);
    if (meant === undefined) {
      const mentions = (signs: string) => {
        const pattern = new RegExp(`(?<!\\$)${signs}${name}(?![\\p{L}\\w])`, 'u');
        return [...this.scripts].some(({ program }) => pattern.test(program.expanded.text));
      };
      meant = mentions('\\$\\$') && !mentions('\\$') ? `$${name}` : name;
      this.meanings.set(name, meant);
    }
    return meant;
  }

  /** The present value of a `$$` name. */
  read(cell: Cell): Value {
    const name = cell.name.slice(1);
    const sample = this.isLink(name) ? this.host.probe(name) : this.signals.value(name);
    return sample === undefined ? (cell.value ?? float(0)) : float(sample);
  }

  /** Call before a `$$` name is given a value. That of a link is a stage's own news, and is not sent back. */
  assigning(cell: Cell, value: Value): void {
    const name = cell.name.slice(1);
    if (cell !== this.sampled && !this.isLink(name)) this.signals.set(name, audioNumber(value) ?? 0);
    this.sampled = undefined;
  }

  /** The assignment that comes next is a sample of this glide, which the stages get whole. */
  sampling(cell: Cell, glide: Glide): void {
    this.signals.glide(cell.name.slice(1), glide);
    this.sampled = cell;
  }

  stopped(cell: Cell, glide: Glide): void {
    this.signals.stop(cell.name.slice(1), glide);
  }

  /** What the stages have yet to be told. Call at the end of each instant. */
  news(time: Timekeeper): readonly AudioNews[] {
    if (this.outbox.length + this.behind.size === 0 && (this.signals.isQuiet || this.patchers.size === 0))
      return NO_NEWS;
    const [changes, news] = [this.signals.news(time), this.outbox];
    for (const [output, patcher] of this.patchers) {
      const whole = this.behind.get(output) ? [patcher.state(this.watched)] : [];
      const commands = this.behind.has(output) ? [...whole, ...this.signals.state(time)] : changes;
      for (const effect of effectsFor(output, commands)) news.push({ effect });
    }
    this.outbox = [];
    this.behind.clear();
    return this.isHushed ? NO_NEWS : news;
  }

  /** All that a stage which has heard nothing must be told. */
  state(time: Timekeeper): AudioEffect[] {
    return [...(this.isHushed ? [] : this.patchers)].flatMap(([output, patcher]) =>
      effectsFor(output, [patcher.state(this.watched), ...this.signals.state(time)]),
    );
  }

  private isLink(name: string): boolean {
    return (
      channelOf(name, 'adc') !== undefined ||
      [...this.patchers.values()].some(({ wiring }) => wiring.producer(name))
    );
  }
}
