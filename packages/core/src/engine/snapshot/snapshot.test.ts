import fc from 'fast-check';
import { expect, test } from 'vitest';
import { compileScript } from '../../language/compile.ts';
import { isError } from '../../score/problem.ts';
import { anyCall, anyScore, anyScript } from '../../testing/arbitrary-scripts.ts';
import { take } from '../../testing/takes.ts';
import { seconds } from '../../time/ratio.ts';
import { Engine } from '../engine.ts';
import { SNAPSHOT_FORMAT } from '../saved-take.ts';
import * as classes from '../state-classes.ts';

const RUNS = Number(process.env.FUZZ_RUNS ?? 150);
const anyTake = fc.tuple(
  anyScore,
  fc.boolean(),
  fc.array(fc.tuple(fc.nat(90), fc.boolean(), anyCall), { minLength: 3, maxLength: 10 }),
);
const scripted = (source) => take([['s', { type: 'script', source }]]);
const argsOf = ({ lines }) =>
  lines
    .filter((line) => line.includes('args'))
    .map((line) => JSON.parse(line.slice(line.indexOf('{'))).args.map((each) => each.int ?? each));

function played([items, follow, steps], interrupt) {
  const it = take(items, { follow });
  for (const [wait, interrupts, call] of steps) {
    it.pass(wait);
    if (interrupts) interrupt(it);
    it.call(call);
  }
  interrupt(it);
  it.pass(300);
  return it.lines;
}

test('the generated scripts compile', () =>
  fc.assert(
    fc.property(
      anyScript,
      (source) => void expect(compileScript({ source }).problems.filter(isError)).toEqual([]),
    ),
    { seed: 1, numRuns: RUNS },
  ));

test.each([
  ['restoring', (it) => it.restore()],
  ['copying', (it) => it.copy()],
])('%s then advancing equals advancing', (_, interrupt) =>
  fc.assert(
    fc.property(anyTake, (steps) => void expect(played(steps, interrupt)).toEqual(played(steps, () => {}))),
    { seed: 2, numRuns: RUNS },
  ),
);

test('a copy that runs ahead changes nothing of the take', () => {
  const runAhead = ({ engine }) =>
    new Engine({ send() {}, problem() {} }, engine).advanceTo(engine.now.plus(seconds(5)));
  fc.assert(
    fc.property(anyTake, (steps) => void expect(played(steps, runAhead)).toEqual(played(steps, () => {}))),
    { seed: 3, numRuns: RUNS },
  );
});

test('values that were shared still are, and one that holds itself is no harm', () => {
  const it = scripted('$a := [0, 0]\n$b := $a\nlet $a[1] := $a\n1 let $a[0] := 7\nout $b[0] $b[1][1][0]');
  it.restore();
  it.pass(100);
  expect(argsOf(it)).toEqual([[7, 7]]);
});

test('a block goes on with the version of the script that launched it', () => {
  const it = scripted('$f := \\$x.($x + 1)\nloop 1 { out ($f(1)) }');
  it.call({
    call: 'edit',
    items: [
      ['s', { type: 'script', source: '; moved\n$f := \\$x.($x + 1)\nloop 1 { out ($f(1)) }\n2 new 0' }],
    ],
  });
  it.call({ call: 'edit', items: [['s', { type: 'script', source: 'loop 1 {' }]] });
  it.restore();
  it.lines.length = 0;
  it.pass(200);
  expect(argsOf(it)).toEqual([[2], [2], [0]]);
});

test('numbers that JSON lacks, and a key such as __proto__, come back as they were', () => {
  const it = scripted('$big := 1e308 * 10\n1 out ($big > 1e308) $given("__proto__")');
  it.call({ call: 'input', input: { set: 'given', value: JSON.parse('{"__proto__": 5}') } });
  it.restore();
  it.call({ call: 'seek', beat: '1' });
  expect(argsOf(it)).toEqual([[true, 5]]);
});

test.each([
  ['of another format', (saved) => ({ ...saved, format: SNAPSHOT_FORMAT + 1 }), /is in format/],
  ['of another score', (saved) => ({ ...saved, items: 9 }), /of another score/],
  [
    'that is cut short',
    (saved) => ({ ...saved, take: { ...saved.take, rows: saved.take.rows.slice(0, 20) } }),
    /is not there/,
  ],
  ['with no state', (saved) => ({ ...saved, take: null }), /is damaged/],
])('a snapshot %s is refused by name', (_, spoil, message) => {
  const items = [['s', { type: 'script', source: 'loop 1 { a }' }]];
  const engine = new Engine({ send() {}, problem() {} });
  engine.edit({ items });
  expect(() => engine.restore(spoil(take(items).engine.snapshot()))).toThrow(message);
});

test('the fields of the state are those on record for this format', async () => {
  const shapes = new Set();
  const note = ({ engine }) => {
    const { shapes: listed, rows } = engine.snapshot().take;
    for (const [name, ...fields] of listed) if (name) shapes.add(`${name}: ${fields.sort().join(' ')}`);
    for (const [kind, name] of rows) if (kind === 'packed') shapes.add(`${name}: packed`);
  };
  const rare = '@obj_def o() { @fun_def f() { 1 } }\n$test := @is_obj_o\n$nim := NIM{ 0 0, 1 1 }';
  note(scripted(rare));
  for (const steps of fc.sample(anyTake, { seed: 4, numRuns: 150 })) played(steps, note);
  const names = new Set([...shapes].map((shape) => shape.split(':')[0]));
  // These three are stored only in rare states: a bound method as a value, a date beyond all bounds, an old tempo map.
  expect(
    Object.keys(classes).filter(
      (name) => !names.has(name) && !['Method', 'Ratio', 'TempoMap'].includes(name),
    ),
  ).toEqual([]);
  // If this fails, raise SNAPSHOT_FORMAT: a stored snapshot would be read with fields missing.
  await expect(`${[...shapes].sort().join('\n')}\n`).toMatchFileSnapshot(`format-${SNAPSHOT_FORMAT}.txt`);
});
