import fc from 'fast-check';
import { expect, test } from 'vitest';
import { anyCall, anyScore } from '../testing/arbitrary-scripts.ts';
import { lineOf, take } from '../testing/takes.ts';
import { seconds } from '../time/ratio.ts';
import { Engine } from './engine.ts';
import { Forecast } from './forecast.ts';

const RUNS = Number(process.env.FUZZ_RUNS ?? 150);
const anyTake = fc.tuple(anyScore, fc.boolean(), fc.array(fc.tuple(fc.nat(90), anyCall), { maxLength: 8 }));

test('with no input, the forecast is what is then played', () =>
  fc.assert(
    fc.property(anyTake, ([items, follow, steps]) => {
      const it = take(items, { follow, outlet: { problem() {}, restore() {} } });
      for (const [wait, call] of steps) {
        it.pass(wait);
        it.call(call);
      }
      const foreseen = new Forecast(it.engine)
        .announce(seconds(2))
        .actions.filter(({ heldOnly }) => !heldOnly);
      it.lines.length = 0;
      for (let step = 0; step < 25; step++) it.pass(8);
      expect(foreseen.map(lineOf)).toEqual(it.lines);
    }),
    { seed: 1, numRuns: RUNS },
  ));

test('however seldom the copy is made, a stage ends up with just what was played, in its order, and no id twice', () =>
  fc.assert(
    fc.property(anyTake, fc.infiniteStream(fc.boolean()), ([items, follow, steps], looksAhead) => {
      let forecast = undefined as Forecast | undefined;
      const [played, held] = [[], new Map()];
      const send = (dated) => forecast && played.push(dated) && forecast.commit(dated);
      const it = take(items, { follow, outlet: { send, restore: undefined } });
      forecast = new Forecast(it.engine);
      const tell = () => {
        const { withdrawn, actions } = forecast.announce(looksAhead.next().value ? seconds(2) : undefined);
        for (const id of [...withdrawn, ...actions.map(({ id }) => id)]) held.delete(id);
        for (const action of actions) if (!action.heldOnly) held.set(action.id, action);
      };
      for (const [wait, call] of [...steps, [150, { call: 'pause' }]]) {
        it.pass(wait);
        tell();
        it.call(call);
        tell();
      }
      const inOrder = [...held.values()].sort((a, b) => a.time.value - b.time.value);
      const what = ({ id, time, effect }) => `${time.value} ${id} ${JSON.stringify(effect)}`;
      expect(inOrder.map(what)).toEqual(played.map(what));
    }),
    { seed: 2, numRuns: RUNS },
  ));

test('an input changes the ids of nothing that it has not caused', () => {
  const source = 'whenever ($x) { 0.5 got $x }\nloop 0.4 { tick\n$x := 1\nif ($y) { extra }\ntock }';
  const engine = new Engine({ send: (dated) => forecast.commit(dated), problem() {} });
  const forecast = new Forecast(engine);
  engine.edit({ items: [['s', { type: 'script', source }]] });
  engine.play();
  const before = forecast.announce(seconds(2)).actions.map(({ id }) => id);
  engine.input({ set: 'x', value: 2 });
  engine.input({ set: 'y', value: true });
  const { withdrawn, actions } = forecast.announce(seconds(2));
  const added = actions.filter(({ id }) => !before.includes(id)).map(({ effect }) => effect.output);
  expect([withdrawn, added.sort()]).toEqual([[], [...Array(5).fill('extra'), 'got']]);
});
