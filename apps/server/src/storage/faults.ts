import { messageOf } from '@attacca/core';
import { Refusal } from '../base/refusal.ts';

const FULL = /SQLITE_FULL|ENOSPC|EDQUOT|EFBIG|disk is full/;
const FAILING = /SQLITE_IOERR|disk I\/O error/;

export function diskFault(error: unknown): Refusal | undefined {
  const said = `${(error as { code?: string } | undefined)?.code} ${messageOf(error)}`;
  if (FULL.test(said)) return new Refusal(507, "the server's disk is full");
  return FAILING.test(said) ? new Refusal(507, "the server's disk is full or failing") : undefined;
}

/** A fault of the disk or of Redis, as a client should hear of it. */
const storageFault = (error: unknown): Refusal =>
  Refusal.from(error) ??
  diskFault(error) ??
  new Refusal(507, `the server's storage failed: ${messageOf(error)}`);

/** The same store, whose every failure is a `storageFault`. */
export const withClearFaults = <Kind extends object>(store: Kind): Kind =>
  new Proxy(store, {
    get(target, name) {
      const member: unknown = Reflect.get(target, name);
      if (typeof member !== 'function') return member;
      return async (...args: unknown[]) => {
        try {
          return await member.apply(target, args);
        } catch (error) {
          throw storageFault(error);
        }
      };
    },
  });
