import { Ratio } from '../../time/ratio.ts';
import type { Span } from '../../time/span.ts';
import type { StatementOf } from '../syntax/tree.ts';
import { Lateness } from './lateness.ts';
import { Repeater } from './repeater.ts';

export class Loop extends Repeater<StatementOf<'loop'>> {
  start(): void {
    this.orEnd(() => {
      this.left = this.limit(this.statement.ending, this.statement.at);
      // A loose loop drifts from the written dates for as long as it runs, so its passes claim none.
      if (!this.tight) this.date = undefined;
      if (this.late) this.skipPastPasses(this.late);
      this.goRound();
    });
  }

  protected override goOn(): void {
    this.orEnd(() => this.goRound());
  }

  private goRound(): void {
    while (this.running) {
      const { body, period, ending, at } = this.statement;
      this.block.spend(4);
      if (this.left-- < 1 || this.hasReached(ending)) {
        this.end();
        return;
      }
      this.nextStep();
      this.launch(body);
      if (this.running && this.sleep(this.span(period), at)) return;
    }
  }

  private skipPastPasses(late: Lateness): void {
    const period = this.span(this.statement.period);
    if (period.length.num === 0) return;
    const passes = Math.floor(late.in(period.unit).over(period.length).value);
    const still = late.after({ unit: period.unit, length: period.length.times(Ratio.of(passes)) } as Span);
    this.late = still instanceof Lateness ? still : undefined;
    this.left -= passes;
  }
}
