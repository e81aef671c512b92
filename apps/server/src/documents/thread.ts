import { parentPort, workerData } from 'node:worker_threads';
import { connect } from '../base/channel.ts';
import { withClearFaults } from '../storage/faults.ts';
import { openStorage } from '../storage/open-storage.ts';
import { Documents } from './documents.ts';
import type { Host } from './host.ts';
import type { DocumentsSetup, StorePorts } from './start-thread.ts';

if (!parentPort) throw new Error('this file runs only as a worker thread');

const { place, door } = workerData as DocumentsSetup;
const storage = await openStorage(place);
door.on('message', (ports: StorePorts) => {
  for (const [name, port] of ports) connect(port, withClearFaults(storage[name]));
});
const documents: Documents = new Documents(withClearFaults(storage.documents), {
  edit: (...args) => host.edit(...args),
  setExists: (...args) => void host.setExists(...args),
  acknowledge: (...args) => void host.acknowledge(...args),
  send: (...args) => void host.send(...args),
  reportFault: (...args) => void host.reportFault(...args),
  withdrawFaults: (...args) => void host.withdrawFaults(...args),
});
const host = connect<Host>(parentPort, documents, [
  'setExists',
  'acknowledge',
  'send',
  'reportFault',
  'withdrawFaults',
]);
parentPort.postMessage('ready');
