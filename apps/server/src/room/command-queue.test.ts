import { expect, test } from 'vitest';
import { script } from '../../../../packages/core/src/testing/scripts.ts';
import { show } from '../testing/show.ts';
import { Desk } from './desk.ts';

const FAR = 3600;

function playing() {
  const it = show([script('$n := 0\nloop 20ms { $n += 1 }\nwhenever ($x) { echo $x }')]);
  const desk = new Desk(it.room, undefined, it.clock, () => {});
  return { it, desk, stage: it.stage() };
}

test('during a far seek the room plays on and takes inputs, and later commands keep their order', async () => {
  const { it, desk, stage } = playing();
  await desk.transport({ action: 'play' });
  const commands = [desk.transport({ action: 'seek', from: FAR }), desk.transport({ speed: 2 })];
  await desk.input({ set: 'x', value: 5 });
  it.pass(0.1);
  expect([stage.lines(), desk.position().beat < 1]).toEqual([['echo 5'], true]);
  expect(await Promise.all(commands)).toMatchObject([{ line: FAR, speed: 1 }, { speed: 2 }]);
  expect(it.room.player.engine.variable('n')).toBeGreaterThan(50 * FAR);
});

test('a stop does not wait for a far seek, and the music does not start up again', async () => {
  const { desk } = playing();
  await desk.transport({ action: 'play' });
  const commands = [
    desk.transport({ action: 'play', from: FAR, speed: 2 }),
    desk.transport({ action: 'stop' }),
  ];
  expect(desk.position().state).toBe('stopped');
  expect(await Promise.all(commands)).toMatchObject([{ state: 'stopped' }, { state: 'stopped', speed: 2 }]);
});

test('an input that is sent right behind a start from far in waits for it', async () => {
  const { desk } = playing();
  const answers = [desk.transport({ action: 'play', from: FAR }), desk.input({ set: 'x', value: 5 })];
  expect(await Promise.all(answers)).toMatchObject([{ state: 'playing' }, { status: 'applied' }]);
});
