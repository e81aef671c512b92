import { CLICK_OUTPUT, CLOCK_OUTPUT, type Effect, type Engine, UsedOutputs } from '@attacca/core';
import type { Use } from './backups.ts';

const MOST_LEARNT = 4096;

/** The outputs that a score names, and those that its take has turned out to send to. */
export class OutputsInUse {
  private readonly written: UsedOutputs;
  /** The host that a script has asked for each, if it has. */
  private readonly learnt = new Map<string, string | undefined>();

  constructor(private readonly engine: Engine) {
    this.written = new UsedOutputs(engine.planner);
  }

  get all(): Use[] {
    const { engine, learnt } = this;
    const names = [
      ...this.written.names,
      CLOCK_OUTPUT,
      ...(engine.click || engine.countIn > 0 ? [CLICK_OUTPUT] : []),
    ];
    return [...names.flatMap((name): Use[] => (learnt.has(name) ? [] : [[name]])), ...learnt];
  }

  /** Each of these returns whether anything may have changed. */
  edited(ids: readonly string[]): boolean {
    const hasChanged = this.written.edited(ids);
    if (hasChanged && this.engine.state === 'stopped') this.learnt.clear();
    return hasChanged;
  }

  learn(effect: Effect): boolean {
    const { learnt } = this;
    if (effect.kind === 'release' || learnt.has(effect.output) || learnt.size >= MOST_LEARNT) return false;
    learnt.set(effect.output, effect.kind === 'osc' ? effect.to : undefined);
    return true;
  }
}
