import { Engine, seconds } from '@attacca/core';
import { expect, test } from 'vitest';
import { peak, play, RATE, sine, strength } from '../testing/graphs.ts';
import { scoreOf } from '../testing/scripts.ts';

test('panic silences a patch; at the next event its live effects are back, and its looping sound waits for its trigger', () => {
  const actions = [];
  const engine = new Engine({
    send: ({ time, effect }) => actions.push({ time: time.value, effect }),
    problem() {},
  });
  engine.edit(
    scoreOf(
      '$go := 1\npatch { $$dac1 := play("hum", $go, 1, 1)\n$$dac2 := $$adc1 }\nEVENT 2\nEVENT 1\n1 $go := 1',
    ),
  );
  engine.play();
  engine.advanceTo(seconds(1));
  engine.panic();
  expect(engine.stateAtLine().audio).toEqual([]);
  engine.advanceTo(seconds(4));
  const { left, right } = play(actions, {
    seconds: 4,
    sounds: { hum: [sine(0.1, 200)] },
    input: [sine(4, 500)],
  });
  const inSecond = (channel, second) => channel.subarray((second + 0.3) * RATE, (second + 0.9) * RATE);
  expect([0, 1, 2, 3].map((second) => peak(inSecond(left, second)) > 0.01)).toEqual([
    true,
    false,
    false,
    true,
  ]);
  expect([0, 1, 2, 3].map((second) => strength(inSecond(right, second), 500) > 0.01)).toEqual([
    true,
    false,
    true,
    true,
  ]);
});
