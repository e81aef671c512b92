import type { MessagePort, Worker } from 'node:worker_threads';
import { type BirpcOptions, createBirpc } from 'birpc';
import { Refusal } from './refusal.ts';

/** `T` as seen from another thread. */
export type Remote<T> = {
  [Name in keyof T]: T[Name] extends (...args: infer Args) => infer Result
    ? (...args: Args) => Promise<Awaited<Result>>
    : never;
};

/** A message of birpc's. A call has `t` of `q`, and an `i` if it awaits an answer. `e` is what a call threw. */
type Message = {
  t?: string;
  i?: string;
  e?: unknown;
  refusal?: Pick<Refusal, 'status' | 'message' | 'problems'>;
};

const endings = new WeakMap<object, (reason: Error) => void>();

/** Lets two threads call each other's methods. A `Refusal` crosses as a `Refusal`. */
export function connect<Other extends object>(
  port: MessagePort | Worker,
  own: object,
  oneWay: (keyof Other)[] = [],
): Remote<Other> {
  let ending: Error | undefined;
  const options: BirpcOptions<Other> = {
    post(message: Message) {
      if (!ending) port.postMessage(message);
      else if (message.t === 'q' && message.i) throw ending;
    },
    on: (listener) => void port.on('message', listener),
    serialize: (message: Message): Message => {
      const refusal = Refusal.from(message.e);
      return refusal
        ? { ...message, e: undefined, refusal: { ...refusal, message: refusal.message } }
        : message;
    },
    deserialize: (message: Message): Message => {
      const { refusal } = message;
      return refusal
        ? { ...message, e: new Refusal(refusal.status, refusal.message, refusal.problems) }
        : message;
    },
    bind: 'functions',
    eventNames: oneWay,
    timeout: -1,
  };
  const rpc = createBirpc(own as Record<string, unknown>, options);
  endings.set(rpc, (reason) => {
    ending = reason;
    void rpc.$rejectPendingCalls(({ reject }) => reject(reason));
  });
  return rpc as unknown as Remote<Other>;
}

/** Rejects every call that awaits its answer, and each later one. */
export function disconnect(remote: object, reason: Error): void {
  endings.get(remote)?.(reason);
}
