import { parentPort, workerData } from 'node:worker_threads';
import { connect } from '../base/channel.ts';
import { SlewedClock, systemClock } from '../base/clock.ts';
import { storesAt } from '../documents/start-thread.ts';
import { type Main, type ThreadSetup, TOLD_TO_MAIN } from './contract.ts';
import { RoomHost } from './room-host.ts';

if (!parentPort) throw new Error('this file runs only as a worker thread');

const { settings, stores, slew } = workerData as ThreadSetup;
const clock = slew ? new SlewedClock(systemClock, slew) : systemClock;
// The host needs the channel, and the channel the host.
const toMain = new Proxy({} as Main, { get: (_, name: keyof Main) => main[name] });
const main = connect<Main>(parentPort, new RoomHost(toMain, storesAt(stores), settings, clock), TOLD_TO_MAIN);
