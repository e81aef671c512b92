import { setImmediate as turnEventLoop } from 'node:timers/promises';
import { parentPort, receiveMessageOnPort, workerData } from 'node:worker_threads';
import { type ClockMapping, toLocal, toShared } from '@attacca/protocol';
import { openDevice } from '../devices/open-device.ts';
import { oscPacket } from '../devices/osc-packet.ts';
import { localNow, measureWallOffset, suspendedSeconds } from './local-clock.ts';
import type { News, Order, TimingSetup } from './orders.ts';
import { takePrecedence } from './precedence.ts';
import { Rack } from './rack.ts';

/** The thread sleeps until this long before an action, then spins: a sleep can overrun by about as much. */
const SPIN_SECONDS = { least: 0.0001, most: 0.001 };
/** Between actions that come close together it spins for this share of the gap, or it would take a whole core. */
const SPIN_SHARE = 0.1;
const CHECK_SECONDS = 1;
/** Chores wait for a gap of this length, but no longer than another `CHECK_SECONDS`. */
const GAP_SECONDS = 0.005;
const SLEEP_SECONDS = 2;
/** A mishap is reported this soon, which lets the rest of a backlog be reported with it. */
const MISHAP_SECONDS = 0.05;

const { bindings, orders, bell } = workerData as TimingSetup;
const tell = (news: News) => parentPort?.postMessage(news);

let mapping: ClockMapping | undefined;
let wallOffset = measureWallOffset();
let suspended = suspendedSeconds();
let checkAt = 0;
let mishaps = 0;
let running = true;
/** After a sleep, until the main thread has also given up its lock: what it sends meanwhile is the backlog. */
let waking = false;
let lastTurn = { local: localNow(), wall: Date.now() / 1000 };

const sharedNow = () => (mapping ? toShared(mapping, localNow()) : 0);
const wallTime = (shared: number) => (mapping ? toLocal(mapping, shared) : localNow()) + wallOffset;
const rack = new Rack(bindings, (address) => openDevice(address, wallTime));

function obey(order: Order): void {
  if (order.type === 'thru') {
    rack.thru(order.output, order.bytes, sharedNow());
    return;
  }
  if (waking && (order.type === 'batch' || (order.type === 'clock' && order.mapping))) return;
  waking = false;
  if (order.type === 'batch') rack.receive(order.batch, sharedNow());
  else if (order.type === 'clock' && order.mapping) mapping = order.mapping;
  else {
    rack.silence(sharedNow());
    mapping = undefined;
  }
  running = order.type !== 'close';
}

/** After a freeze or a suspension, what is held is stale. A mere step of the wall clock changes nothing. */
function noticeSleep(): void {
  const turn = { local: localNow(), wall: Date.now() / 1000 };
  let slept = turn.local - lastTurn.local - CHECK_SECONDS;
  if (turn.wall - lastTurn.wall > SLEEP_SECONDS + CHECK_SECONDS) {
    const before = suspended;
    suspended = suspendedSeconds();
    slept += suspended - before + CHECK_SECONDS;
  }
  lastTurn = turn;
  if (slept < SLEEP_SECONDS) return;
  if (mapping) {
    obey({ type: 'clock', mapping: undefined });
    waking = true;
  }
  tell({ type: 'slept', seconds: slept });
}

function doChores(): void {
  checkAt = localNow() + CHECK_SECONDS;
  if (Math.abs(Date.now() / 1000 + 0.0005 - localNow() - wallOffset) > 0.001)
    wallOffset = measureWallOffset();
  tell({ type: 'status', status: rack.check() });
}

// Compiles the encoder before the first action needs it.
for (let count = 0; count < 2000; count++)
  oscPacket('/warm', [count / 2, { int: count }, count % 2 ? 'up' : 1]);
await takePrecedence();

function nextDue(): { shared: number; local: number } {
  const shared = rack.nextDue();
  return { shared, local: mapping && shared < Infinity ? toLocal(mapping, shared) : Infinity };
}

/** Obeys at least one order, and more until an action is about to be due. Returns true if none is left. */
function takeOrders(): boolean {
  for (let order = receiveMessageOnPort(orders); order; order = receiveMessageOnPort(orders)) {
    obey(order.message);
    if (!running || nextDue().local - localNow() < SPIN_SECONDS.most) return false;
  }
  return true;
}

for (let playedAt = 0; running; ) {
  const rung = Atomics.load(bell, 0);
  noticeSleep();
  const mayRest = takeOrders();
  const { shared, local: due } = nextDue();
  const spin = Math.min(SPIN_SECONDS.most, Math.max(SPIN_SECONDS.least, (due - playedAt) * SPIN_SHARE));
  const now = localNow();
  const plays = due - now <= spin;
  if (plays) {
    while (localNow() < due);
    rack.playDue(Math.max(shared + 1e-6, sharedNow()));
    playedAt = due;
  } else if (mayRest) {
    const wakeAt = now < checkAt || due - now >= GAP_SECONDS ? Math.min(due - spin, checkAt) : due - spin;
    Atomics.wait(bell, 0, rung, (wakeAt - now) * 1000);
  }
  if (rack.mishaps > mishaps) checkAt = Math.min(checkAt, now + MISHAP_SECONDS);
  mishaps = rack.mishaps;
  if (localNow() >= checkAt + (due - localNow() < GAP_SECONDS ? CHECK_SECONDS : 0)) doChores();
  // Lets finished sends and name lookups report back, unless an action is about to be due.
  if (plays || due - localNow() > SPIN_SECONDS.most) await turnEventLoop();
}
doChores();
rack.close();
orders.close();
