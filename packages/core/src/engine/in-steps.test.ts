import { expect, test } from 'vitest';
import { take } from '../testing/takes.ts';
import { beats } from '../time/ratio.ts';
import { prepareEdit } from './prepare-edit.ts';

const scripted = (source) => ['s', { type: 'script', source }];

/** Its value, and how often it gave way. */
function stepsOf(steps) {
  for (let count = 0; ; count++) {
    const { done, value } = steps.next();
    if (done) return { count, value };
  }
}

test.each([
  ['events', (index) => `NOTE 60 1\n  a ${index}`],
  ['one long sequence', (index) => `1 a ${index}\n==> b 1`],
])('a script of %s is compiled in many steps, which change nothing, and not again by its edit', (_, part) => {
  const it = take([scripted('loop 1 { old 1 }')]);
  const edit = { items: [scripted(Array.from({ length: 3000 }, (_, index) => part(index)).join('\n'))] };
  const { version } = it.engine;
  const { count, value } = stepsOf(prepareEdit(it.engine.planner, edit, true));
  expect([count > 20, it.engine.version]).toEqual([true, version]);
  it.engine.edit(edit);
  const program = it.engine.planner.cues.scripts.program('s');
  expect(program).toBe(value[0].program);
  expect(program.parts.filter(({ after }) => after).length).toBe(part(0).includes('==>') ? 3000 : 0);
});

test('a far seek that is prepared in steps has next to nothing left to do, and arrives at the same state', () => {
  const [plain, prepared] = [0, 1].map(() => take([scripted('$n := 0\nloop 20ms { $n += 1 }')]));
  expect(stepsOf(prepared.engine.prepareSeek(beats(600))).count).toBeGreaterThan(10);
  expect(stepsOf(prepared.engine.prepareSeek(beats(600))).count).toBe(0);
  for (const { engine } of [plain, prepared]) engine.seek(beats(600));
  expect([prepared.engine.variable('n'), plain.engine.variable('n')]).toEqual([30_001, 30_001]);
});

test('a large result that is planned gradually plays as one that is planned at once, also across a restore', () => {
  const note = (at) => ({ type: 'note', at, pitch: 30 + (at % 50), duration: 0.01 });
  const value = [
    { type: 'group', at: '1s', tempo: 600, items: Array.from({ length: 600 }, (_, at) => note(at)) },
    ...Array.from({ length: 600 }, (_, at) => note(60 - at / 10)),
  ];
  const [atOnce, gradual] = [false, true].map((gradual) => {
    const it = take([['c', { type: 'compute', code: 'x', due: 0, onLate: 'wait' }]]);
    it.call({ call: 'job', value, gradual });
    let parts = 0;
    for (; it.engine.hasUnplanned; parts++) {
      if (parts === 2) it.restore();
      it.pass(10);
      it.call({ call: 'plan' });
    }
    it.pass(7000 - 10 * parts);
    return { parts, lines: it.lines };
  });
  expect([atOnce.parts, gradual.parts, atOnce.lines.length]).toEqual([0, 6, 2400]);
  expect(gradual.lines).toEqual(atOnce.lines);
});
