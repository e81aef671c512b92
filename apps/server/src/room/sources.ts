import { FRAME, LIMITS, type Played } from '@attacca/core';
import type { FollowedSource } from '@attacca/protocol';
import { Refusal } from '../base/refusal.ts';
import type { Client } from '../playing/client.ts';

interface Source {
  kind: FollowedSource['kind'];
  client: Client | undefined;
  heardAt: number;
  level: number;
  /** It sounds through an output of the score, so it is followed only if it is chosen. */
  isPerformer: boolean;
}

/** For this long after a key, microphones are not followed unless chosen: they would hear the same notes later. */
const KEYS_FIRST_SECONDS = 10;
const GONE_SECONDS = 2;
const METER_DECIBELS = 70;
const METER_SECONDS = 0.3;

/** The instruments and microphones that a room has heard, and which of them is followed. */
export class Sources {
  chosen: string | null = null;
  private readonly byName = new Map<string, Source>();

  /** Returns whether to follow it. */
  hear(name: string, played: Played, now: number, client: Client | undefined, isPerformer = false): boolean {
    if (this.isFull(name)) {
      throw new Refusal(400, `a room listens to ${LIMITS.followedSources} sources at most`);
    }
    const isKey = 'key' in played;
    const level = isKey
      ? 1
      : 1 + ((Math.max(...played.levels) - FRAME.fullScale) * FRAME.step) / METER_DECIBELS;
    this.byName.set(name, { kind: isKey ? 'midi' : 'audio', client, heardAt: now, level, isPerformer });
    return this.isFollowed(name, now);
  }

  isFull(name: string): boolean {
    return !this.byName.has(name) && this.byName.size >= LIMITS.followedSources;
  }

  /** A stage comes back and stays chosen. A tab that has closed must not leave the room deaf. */
  leave(client: Client, isStage: boolean): void {
    for (const [name, source] of this.byName) {
      if (source.client !== client) continue;
      this.byName.delete(name);
      if (name === this.chosen && !isStage) this.chosen = null;
    }
  }

  list(now: number): FollowedSource[] {
    return Array.from(this.byName, ([name, { kind, level, heardAt }]) => ({
      name,
      kind,
      level: now - heardAt > METER_SECONDS ? 0 : Math.round(100 * Math.max(0, Math.min(1, level))) / 100,
      followed: this.isFollowed(name, now),
    }));
  }

  private isFollowed(name: string, now: number): boolean {
    if (this.chosen !== null) return name === this.chosen;
    const source = this.byName.get(name);
    if (source?.kind === 'midi') return !source.isPerformer;
    const lately = (kind: Source['kind'], seconds: number) =>
      [...this.byName.values()].find(
        (each) => each.kind === kind && !each.isPerformer && now - each.heardAt < seconds,
      );
    return !lately('midi', KEYS_FIRST_SECONDS) && lately('audio', GONE_SECONDS) === source;
  }
}
