import { once } from 'node:events';
import { MessageChannel, type MessagePort, Worker } from 'node:worker_threads';
import { InputError } from '@attacca/core';
import { connect, type Remote } from '../base/channel.ts';
import type { Place } from '../storage/open-storage.ts';
import { STORE_NAMES, type Stores } from '../storage/stores.ts';
import type { Documents } from './documents.ts';
import type { Host } from './host.ts';

/** One for each store. */
export type StorePorts = [store: keyof Stores, port: MessagePort][];

export interface DocumentsSetup {
  place: Place;
  /** Brings `StorePorts` to be served. */
  door: MessagePort;
}

export interface DocumentsThread {
  documents: Remote<Documents>;
  /** Lets any thread reach the stores directly, through `storesAt`. */
  openStores(): StorePorts;
  stop(): Promise<void>;
}

export const storesAt = (ports: StorePorts): Stores =>
  Object.fromEntries(ports.map(([name, port]) => [name, connect(port, {})])) as unknown as Stores;

/** `script` is the built form of thread.ts. */
export async function startDocumentsThread(
  script: URL,
  place: Place,
  host: Host,
  onCrash: (error: Error) => void,
): Promise<DocumentsThread> {
  const { port1: door, port2 } = new MessageChannel();
  const workerData: DocumentsSetup = { place, door: port2 };
  const worker = new Worker(script, { workerData, transferList: [port2] });
  try {
    await once(worker, 'message');
  } catch (error) {
    throw error instanceof Error && error.name === 'InputError' ? new InputError(error.message) : error;
  }
  worker.on('error', onCrash);
  const documents = connect<Documents>(worker, host);
  return {
    documents,
    openStores() {
      const channels = STORE_NAMES.map((name) => ({ name, channel: new MessageChannel() }));
      const served: StorePorts = channels.map(({ name, channel }) => [name, channel.port2]);
      door.postMessage(
        served,
        served.map(([, port]) => port),
      );
      return channels.map(({ name, channel }) => [name, channel.port1]);
    },
    async stop() {
      await documents.shutDown();
      await worker.terminate();
    },
  };
}
