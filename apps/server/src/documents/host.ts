import type { ScoreEdit } from '@attacca/core';
import type { Receipt } from '@attacca/protocol';

/** What the documents thread asks of the main thread, which owns the sockets and knows where each room is. */
export interface Host {
  edit(score: string, edit: ScoreEdit): Promise<Receipt>;
  setExists(score: string, exists: boolean): void;
  /** An edit has been played in and stored. */
  acknowledge(score: string, receipt: Receipt, items: string[], author: string | undefined): void;
  send(peers: number[], frame: Uint8Array): void;
  reportFault(score: string, message: string): void;
  withdrawFaults(score: string, messages: string[]): void;
}
