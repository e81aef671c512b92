import { type Input, LIMITS, LiveFollower, type Played } from '@attacca/core';
import type { Following } from '@attacca/protocol';
import type { Clock } from '../base/clock.ts';
import type { Client } from '../playing/client.ts';
import type { Player } from '../playing/player.ts';
import { Sources } from './sources.ts';

const MOST_MISSED_SHOWN = 20;

export interface ListeningEvents {
  changed(): void;
  crashed(error: unknown): void;
}

/** A room's ear. What it detects goes to the engine as inputs, so a take replays without it. */
export class Listening {
  private readonly follower: LiveFollower;
  private readonly sources = new Sources();
  private readonly names = new WeakMap<Client, string>();
  private readonly stages = new WeakSet<Client>();
  private missed: Following['missed'] = [];
  private missedCount = 0;
  /** The event that was next when the engine last ran, and those that have been skipped since. */
  private next: number | undefined;
  private skipped: number[] = [];
  private wasListening = false;
  private performers = 0;
  private cancelTimer = () => {};

  constructor(
    private readonly clock: Clock,
    private readonly player: Player,
    private readonly events: ListeningEvents,
  ) {
    this.follower = new LiveFollower(
      player.engine,
      (input) => player.input(input, -Infinity),
      (index) => this.skipped.push(index),
    );
  }

  /** A stage's keyboard is named after the stage. */
  name(client: Client, name: string): void {
    this.names.set(client, name.slice(0, 200));
    this.stages.add(client);
  }

  choose(source: string | null): Following {
    this.sources.chosen = source;
    this.events.changed();
    return this.state();
  }

  hear(source: string, played: Played, from: Client | undefined): void {
    const now = this.clock.now();
    this.events.changed();
    if (!this.sources.hear(source, played, now, from) || !this.follower.isListening) return;
    this.player.atLine(() => this.follow(played));
  }

  /** Takes the note-ons among a room's inputs. Use it inside `atLine`. */
  overhear(input: Input, time: number, from: Client | undefined): void {
    if (!('midi' in input)) return;
    const [status = 0, key = 0, velocity = 0] = input.midi;
    if (status >> 4 !== 9 || velocity === 0 || this.player.engine.planner.events.length === 0) return;
    if (from && !this.names.has(from)) this.names.set(from, `performer ${++this.performers}`);
    const name = `${(from && this.names.get(from)) ?? 'REST'} MIDI`;
    // A crowd of keyboards must not keep any of them from sounding.
    if (this.sources.isFull(name)) return;
    if (this.sources.hear(name, { key, time }, this.clock.now(), from, input.output !== undefined))
      this.follow({ key, time });
    this.events.changed();
  }

  leave(client: Client): void {
    this.sources.leave(client, this.stages.has(client));
    this.events.changed();
  }

  happened(index: number): void {
    for (let skipped = this.next ?? index; skipped < index; skipped++) this.skipped.push(skipped);
    this.next = index + 1;
  }

  /** After the engine has run. Who jumps over events has not missed them. */
  ran(jumped: boolean): void {
    const { engine } = this.player;
    const skipped = this.skipped.splice(0);
    if (engine.state !== 'stopped' && this.next === undefined) [this.missed, this.missedCount] = [[], 0];
    if (!jumped && skipped.length > 0) {
      const latest = skipped.slice(-MOST_MISSED_SHOWN).flatMap((index) => engine.planner.events[index] ?? []);
      const shown = latest
        .reverse()
        .map(({ index, label, beat }) => ({ index, label: label ?? null, beat: beat.value }));
      this.missed = [...shown, ...this.missed].slice(0, MOST_MISSED_SHOWN);
      this.missedCount += skipped.length;
    }
    this.next = engine.state === 'stopped' ? undefined : (engine.nextEvent?.index ?? Infinity);
    if (jumped || skipped.length > 0 || this.wasListening !== this.follower.isListening)
      this.events.changed();
    this.wasListening = this.follower.isListening;

    const { line } = this.player;
    this.follower.catchUp(line);
    this.cancelTimer();
    const due = this.follower.due();
    if (due < Infinity) this.cancelTimer = this.clock.after(Math.max(0.001, due - line), () => this.pass());
  }

  close(): void {
    this.cancelTimer();
  }

  state(): Following {
    const { follower, sources, missed, missedCount } = this;
    return {
      listening: follower.isListening,
      source: sources.chosen,
      sources: sources.list(this.clock.now()),
      confidence: follower.latest?.confidence ?? null,
      tempo: follower.latest?.tempo ?? null,
      missed,
      missedCount,
    };
  }

  private follow(played: Played): void {
    const [now, { line }] = [this.clock.now(), this.player];
    // What was held up for long says where the musician was, not where they are.
    if (now - played.time > LIMITS.detectionLateSeconds) return;
    this.follower.hear({ ...played, time: Math.min(played.time, line) }, line);
  }

  private pass(): void {
    try {
      this.player.atLine((_, line) => this.follower.pass(line));
    } catch (error) {
      this.events.crashed(error);
    }
  }
}
