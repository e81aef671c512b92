import type { Body, Statement } from '../syntax/tree.ts';
import { abort } from './abort.ts';
import { type Frame, Instance } from './instance.ts';
import { Sequence } from './sequence.ts';

/** An action that launches one body again and again. */
export abstract class Repeater<Written extends Statement> extends Instance {
  /** How many more times it may go round. */
  protected left = Infinity;
  private previous: Instance | undefined;

  constructor(
    public statement: Written,
    frame: Frame,
  ) {
    super(frame.instance.script, frame);
  }

  abstract start(): void;

  /** Without a `name`, the pass is named by its number. */
  protected launch(body: Body, name?: string): void {
    const { exclusive } = this.statement.attributes;
    if (this.previous) abort(this.previous);
    const pass = new Sequence(body, this);
    if (name !== undefined) pass.name = name;
    pass.held = exclusive === true;
    if (exclusive) this.previous = pass;
    pass.start();
  }

  /** Runs `work`; a fault in it ends this action, since it would only come again. */
  protected orEnd(work: () => void): void {
    const done = this.attempt(this.statement.at, () => {
      work();
      return true;
    });
    if (!done) this.end();
  }
}
