import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { setImmediate as turn } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { startServer } from '@attacca/server';
import { fakeClock } from '../../apps/server/src/testing/fake-clock.ts';
import type { Figure } from '../figure.ts';
import { type Rig, scoreAt, TOKEN } from '../rig/rig.ts';

const VISIT_SECONDS = 20;
const [TAKES_A_DAY, TAKES_KEPT] = [2, 10];
const ITEMS = [
  { type: 'loop', period: 8, items: [{ type: 'note', pitch: 48, duration: 6 }] },
  { type: 'note', id: 'chime', standby: true, pitch: 84 },
  // Its last action fails at every visit, as one in a real installation may.
  { type: 'script', source: 'whenever ($visitors) { 1 light $visitors\n$wrong := $unset + 1 }' },
];

const megabytesIn = (folder: string) =>
  readdirSync(folder, { recursive: true }).reduce(
    (sum, name) => sum + statSync(join(folder, String(name))).size,
    0,
  ) /
  2 ** 20;

/** A real server and data folder under a simulated clock, with a visitor every 20 seconds and an edit every hour. */
export async function* month(rig: Rig, days: number): AsyncIterable<Figure> {
  const time = fakeClock();
  // Timers come late, or a month would be 26 million of them.
  const clock = {
    now: time.now,
    after: (seconds: number, run: () => void) => time.after(Math.max(seconds, VISIT_SECONDS), run),
  };
  const built = new URL('../../dist/', import.meta.url);
  const server = await startServer({ built, data: rig.folder, token: TOKEN, clock, takes: TAKES_KEPT });
  rig.onClose(() => server.close());
  let logged = 0;
  server.services.log.warn = () => void logged++;
  const score = scoreAt(server.url);
  await score.write({ items: ITEMS });
  setFlagsFromString('--expose-gc');
  const collectGarbage: () => void = runInNewContext('gc');

  const readings: { storage: number; heap: number }[] = [];
  for (let take = 0; take < days * TAKES_A_DAY; take++) {
    await score.transport({ action: 'stop' });
    await score.transport({ action: 'play' });
    for (let second = 0; second < 86_400 / TAKES_A_DAY; second += VISIT_SECONDS) {
      const { desk } = server.services.rooms.get('s') ?? {};
      void desk?.input({ launch: 'chime', id: `${take} ${second}` });
      void desk?.input({ set: 'visitors', value: 1 + second });
      if (second % 3600 === 0) await score.patch('chime', { pitch: 72 + second / 3600 });
      time.advance(VISIT_SECONDS);
      await turn();
    }
    collectGarbage();
    readings.push({ storage: megabytesIn(rig.folder), heap: process.memoryUsage().heapUsed / 2 ** 20 });
  }

  const name = `${days} simulated days of an installation that keeps ${TAKES_KEPT} takes`;
  for (const part of ['storage', 'heap'] as const) {
    const before = readings[Math.floor((2 * readings.length) / 3) - 1]?.[part] ?? 0;
    yield {
      name: `${name}: ${part} at the end`,
      value: readings.at(-1)?.[part] ?? 0,
      unit: 'MB',
      peer: { name: 'two thirds through', value: before },
      goal: { atMost: 1.1 * before },
    };
  }
  yield {
    name: `${name}: log lines, with a script that fails at every visit`,
    value: logged,
    unit: '',
    goal: { atMost: days * TAKES_A_DAY },
  };
}
