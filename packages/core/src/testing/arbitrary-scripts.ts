import fc from 'fast-check';
import { anyId, anyItem } from './arbitrary.ts';

const DEFINITIONS = `@fun_def add($p, $q) { $p + $q }
@fun_def counter() { @local $count := 0
  \\$step.($count := $count + $step
  $count) }
@proc_def ::echo($left) { echo $left
  if ($left > 0) { 0.3 ::echo($left - 1) } }
@obj_def box($held) { @fun_def get() { $held }
  @proc_def bump() { 0.2 $held := $held + 1 } }
$a := 0
$b := 1.5
$tab := [1, 2]
$same := $tab
$map := MAP{ ("tab", $tab) }
$plus := @add(10)
$count := @counter()
$dice := @rnd_uniform_int(1, 6)
$box := obj::box(3)
`;

const delay = fc.constantFrom('', '', '0.25 ', '1/3 ', '120ms ', '($a % 3 * 0.1) ');
const value = fc.constantFrom(
  ...['$a', '$b', '$same', '$map("tab")', '$plus($a)', '$count(2)', '$dice()', '$box.get()', '@rand(1.0)'],
  ...['$NOW', '$RNOW', '$RT_TEMPO', '$given', '([1#]:$a)'],
);
const atom = fc.oneof(
  {
    weight: 5,
    arbitrary: fc.tuple(fc.constantFrom('x', 'mix wet', 'lights 2'), value).map((parts) => parts.join(' ')),
  },
  {
    weight: 2,
    arbitrary: fc.constantFrom('$a := $a + 1', '$b := $b + 0.5', 'let $tab[0] := $a', '_ := $box.bump()'),
  },
  fc.constantFrom('abort named', '::echo(2)', 'antescofo::tempo 90', 'antescofo::playstring "0.3 played $a"'),
  fc.constantFrom(
    'curve @grain 0.1 @action { fade $v } { $v { {0} 0.7 {1} } }',
    'patch { $$dac1 := $$ramp * $b }',
  ),
  fc.constantFrom(
    'curve { $$ramp { {0} 1 {1} } }',
    '$late := @compute("code")',
    '_ := @play_items([MAP{ ("type", "note"), ("pitch", 70) }])',
  ),
);
const attributes = fc.constantFrom(
  '',
  '',
  'named ',
  '@tight ',
  '@tempo := $b * 60 ',
  '@target [1] ',
  '@abort { 0.1 bye } ',
  '@exclusive ',
);

const { body } = fc.letrec((tie) => {
  const block = (heading, ending = fc.constant('')) =>
    fc.tuple(heading, tie('body'), ending).map(([head, inside, end]) => `${head}{\n${inside}\n} ${end}`);
  return {
    action: fc.oneof(
      { maxDepth: 3 },
      atom,
      atom,
      block(
        attributes.map((each) => `group ${each}`),
        fc.constantFrom('', '', '==> then', '+=> all'),
      ),
      block(
        fc.constantFrom('loop 0.5 ', 'loop named 350ms ', 'loop 2/3 @exclusive '),
        fc.constantFrom('', 'during [3#]', 'during [1.2]', 'until ($a > 4)'),
      ),
      block(
        fc.constantFrom('whenever ($a) ', 'whenever ($given) ', 'whenever named ($b > 2) '),
        fc.constant('during [4#]'),
      ),
      block(fc.constantFrom('if ($a % 2 == 0) ', 'forall $i in 2 ')),
    ),
    body: fc
      .array(fc.tuple(delay, tie('action')), { minLength: 1, maxLength: 3 })
      .map((actions) => actions.map((each) => each.join('')).join('\n')),
  };
});

/** A script that compiles, and uses most kinds of state that a script can have. */
export const anyScript = fc
  .tuple(body, fc.array(body, { maxLength: 3 }))
  .map(([opening, sections]) => DEFINITIONS + [opening, ...sections].join('\nNOTE 60 1\n'));

const cued = (id, fields) => [id, { parent: 'cue', ...fields }];
const ON_A_CUE = [
  ['cue', { type: 'event', at: 0.5 }],
  cued('bed', { type: 'loop', period: '450ms' }),
  ['bed note', { type: 'note', parent: 'bed', pitch: 40, at: '1/4', duration: '100ms' }],
  cued('sweep', { type: 'curve', variable: 'b', grain: 0.5, points: [{ value: 1 }, { at: 2, value: 3 }] }),
  cued('job', {
    type: 'compute',
    code: 'code',
    due: 1,
    fallback: [{ type: 'message', address: '/instead' }],
  }),
];

/** Flat items of every source of actions. The script is `s`, and a `change` may aim at the container around it. */
export const anyScore = fc
  .tuple(
    anyScript,
    fc.option(anyId, { nil: undefined, freq: 2 }),
    fc.array(fc.tuple(anyId, anyItem), { maxLength: 8 }),
    fc.boolean(),
  )
  .map(([source, parent, items, hasCue]) => {
    const all = new Map(items);
    const holder = all.get(parent)?.type === 'group' ? parent : undefined;
    return [...all, ['s', { type: 'script', source, parent: holder }], ...(hasCue ? ON_A_CUE : [])];
  });

const input = (fields) => ({ call: 'input', input: fields });

/** One call of a take's log. */
export const anyCall = fc.oneof(
  fc.constantFrom(
    ...[{ next: true }, { next: true }, { back: true }, { tempo: 110 }, { launch: 's' }, { launch: 'a' }].map(
      input,
    ),
    ...[
      { set: 'given', value: [1, 2] },
      { set: 'given', value: 7, quantize: 'beat' },
      { midi: [176, 7, 9], output: 'keys' },
    ].map(input),
  ),
  fc.constantFrom(
    { call: 'seek', beat: '3/2' },
    { call: 'loop', range: ['1/2', '2'] },
    { call: 'speed', speed: 1.25 },
    { call: 'click', on: true },
    { call: 'pause' },
    { call: 'play' },
    { call: 'play' },
  ),
  fc.tuple(anyId, anyItem).map((item) => ({ call: 'edit', items: [item] })),
  fc
    .oneof(anyScript, fc.constant('}'))
    .map((source) => ({ call: 'edit', items: [['s', { type: 'script', source }]] })),
  fc.constant({ call: 'job', value: [{ type: 'note', pitch: 80, at: 0.25 }] }),
);
