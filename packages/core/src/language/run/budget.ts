import { LIMITS } from '../../score/limits.ts';
import type { Block } from './block.ts';
import { countValues } from './census.ts';
import type { Runtime } from './runtime.ts';

/** Steps and messages are sampled, one in so many, which costs next to nothing. Primes keep it out of step with any loop. */
const SAMPLED = { steps: 20_011, messages: 503 };
/** The values are counted once so many may have been made, or more if counting is costly. */
const MADE_BETWEEN_COUNTS = 250_000;
/** How much of each rate may be used at once, in seconds. */
const BURST_SECONDS = { steps: 3, messages: 1 };

/** Who has used how much of something. */
export class Shares {
  private readonly byBlock = new Map<Block, number>();

  add(block: Block, amount: number): void {
    this.byBlock.set(block, (this.byBlock.get(block) ?? 0) + amount);
  }

  /** Stops the block that has used most, and returns how much that was. */
  stopLargest(why: string): number {
    const [block, most] = [...this.byBlock].reduce((a, b) => (b[1] > a[1] ? b : a));
    block.overdrawn = why;
    this.byBlock.delete(block);
    return most;
  }

  clear(): void {
    this.byBlock.clear();
  }
}

/** A rate that all blocks share. */
export class Meter {
  private readonly shares = new Shares();
  private debt = 0;
  private since = 0;

  constructor(private readonly kind: 'steps' | 'messages') {}

  charge(block: Block, amount: number, now: number): void {
    const { kind, shares } = this;
    const rate = kind === 'steps' ? LIMITS.takeStepsPerSecond : LIMITS.takeMessagesPerSecond;
    this.debt = Math.max(0, this.debt - Math.max(0, now - this.since) * rate);
    this.since = now;
    if (this.debt === 0) shares.clear();
    this.debt += amount;
    shares.add(block, amount);
    if (this.debt <= rate * BURST_SECONDS[kind]) return;
    const most = shares.stopLargest(`all scripts together may take ${rate} ${kind} a second at most`);
    this.debt = Math.max(0, this.debt - most);
  }
}

/**
 * The time and memory of all a take's scripts together. Past a limit, the block that has used most is stopped. It
 * counts and never measures, so a replay and a standby stop the same block in the same instant.
 */
export class Budget {
  /** The runtime's count of steps at which `chargeSteps` is due. */
  dueAt = SAMPLED.steps;
  private readonly steps = new Meter('steps');
  private readonly messages = new Meter('messages');
  private sent = 0;
  private readonly makers = new Shares();
  private untilCount = MADE_BETWEEN_COUNTS;
  private mostValues: number = LIMITS.takeValues;

  constructor(private readonly runtime: Runtime) {}

  chargeSteps(block: Block): void {
    const { steps, times } = this.runtime;
    const amount = steps - this.dueAt + SAMPLED.steps;
    this.dueAt = steps + SAMPLED.steps;
    this.steps.charge(block, amount, times.clock.value);
    // Any step may have kept a value, as a `@push_back` does.
    this.chargeValues(block, amount / 8);
  }

  chargeMessage(block: Block): void {
    if (++this.sent % SAMPLED.messages === 0)
      this.messages.charge(block, SAMPLED.messages, this.runtime.times.clock.value);
  }

  /** The block has made so many values, which it may or may not keep. */
  chargeValues(block: Block, count: number): void {
    this.makers.add(block, count);
    this.untilCount -= count;
    if (this.untilCount > 0) return;
    const { values, holders } = countValues(this.runtime);
    this.untilCount = Math.max(MADE_BETWEEN_COUNTS, holders);
    if (values > this.mostValues)
      this.makers.stopLargest(`all variables together may hold ${LIMITS.takeValues} values at most`);
    // What a stopped block has left in its variables is no fault of the others.
    if (values > this.mostValues) this.mostValues = values + MADE_BETWEEN_COUNTS;
    else if (values <= LIMITS.takeValues) this.mostValues = LIMITS.takeValues;
    this.makers.clear();
  }
}
