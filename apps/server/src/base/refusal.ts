import { InputError, type Problem, quote } from '@attacca/core';

/** A request that the server will not or cannot serve. Its message is fit to show to the client. */
export class Refusal extends Error {
  override readonly name = 'Refusal';

  constructor(
    readonly status: number,
    message: string,
    readonly problems?: Problem[],
  ) {
    super(message);
  }

  /** Undefined for an error that is the server's own fault. */
  static from(error: unknown): Refusal | undefined {
    if (error instanceof InputError) return new Refusal(400, error.message, error.problems);
    return error instanceof Refusal ? error : undefined;
  }
}

export const noSuchScore = (id: string): Refusal => new Refusal(404, `no score has the id ${quote(id)}`);

export const scoreHasMoved = (): Refusal =>
  new Refusal(503, 'this score has moved to another server; try again');

export const roomHasStopped = (reason: string): Refusal =>
  new Refusal(503, `this score's room has stopped, since ${reason}`);
