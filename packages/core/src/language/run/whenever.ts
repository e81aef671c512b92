import type { Expression, StatementOf } from '../syntax/tree.ts';
import { isA, isTrue } from '../values/value.ts';
import { shortened } from './cause.ts';
import { Repeater } from './repeater.ts';
import type { Cell } from './variables.ts';
import { Watch } from './watch.ts';

export class Whenever extends Repeater<StatementOf<'whenever'>> {
  private firedAt = -1;

  start(): void {
    this.orEnd(() => {
      const { ending, at, watched, attributes } = this.statement;
      this.left = this.limit(ending, at);
      if (this.left < 1) return this.end();
      this.date = undefined;
      this.late = undefined;
      const watcher = new ConditionWatch(this, at + this.shift);
      this.onEnd(watcher);
      for (const cell of new Set(watched.flatMap((read) => this.cellOf(read) ?? []))) {
        this.block.spend(cell.watchers.length / 16);
        watcher.watch(cell);
      }
      if (attributes.immediate) this.test('');
    });
  }

  private cellOf(read: Expression): Cell | undefined {
    const { variables } = this.runtime;
    if (read.kind === 'variable') return variables.find(read.name, this.scope);
    const owner = read.kind === 'field' ? this.evaluate(read.target) : undefined;
    return read.kind === 'field' && isA(owner, 'instance')
      ? variables.local(read.name, owner.scope)
      : undefined;
  }

  /** `cause` names the assignment that has woken it. */
  test(cause: string): void {
    const { runtime, statement } = this;
    if (!this.running || (this.firedAt === runtime.scheduler.instant && !statement.attributes.override))
      return;
    this.attempt(statement.at, () => {
      this.block.spend(1);
      if (this.hasReached(statement.ending)) return this.end();
      const isLast = --this.left < 1;
      if (isTrue(this.evaluate(statement.condition))) {
        this.firedAt = runtime.scheduler.instant;
        runtime.atOnce(() => this.launch(statement.body, shortened(`${cause}>${this.name}`)));
      }
      if (isLast) this.end();
    });
  }
}

export class ConditionWatch extends Watch {
  override readonly launches = true;
  declare readonly owner: Whenever;

  changed(cause: string): void {
    this.owner.test(cause);
  }
}
