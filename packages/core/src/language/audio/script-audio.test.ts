import { expect, test } from 'vitest';
import { Engine } from '../../engine/engine.ts';
import { load, sent } from '../../testing/scores.ts';
import { seconds } from '../../time/ratio.ts';

const piece = (process = '_') => `@faust_def faust::A($$in, $x) { process = ${process}; }
$x := 1
patch { $$dac1 := faust::A($$fade, $x) }
curve { $$fade { {0} 4 {1} } }
1 $x := 2
1 patch { $$dac2 := $$dac1 }`;

function say({ command }) {
  if (command.op === 'curve') return `${command.variable} from ${command.start} in ${command.seconds} s`;
  if (command.op !== 'patch') return `${command.op} ${command.variable ?? command.node} ${command.value}`;
  const equations = command.equations.map(
    ({ id, node, args }) => `${id}=${node}(${args.map((each) => each.link ?? each.value)})`,
  );
  return [command.afresh ? 'all' : 'patch', ...equations].join(' ');
}

function playing(source = piece()) {
  const effects = [];
  const engine = new Engine({
    send: ({ effect }) => effect.kind === 'audio' && effects.push(effect),
    problem() {},
  });
  const write = (text) =>
    engine.edit(
      text === undefined ? { items: [['s', undefined]] } : load([{ id: 's', type: 'script', source: text }]),
    );
  write(source);
  engine.play();
  const after = (act) => {
    effects.length = 0;
    act();
    return effects.map(say);
  };
  return { engine, effects, write, after, until: (time) => engine.advanceTo(seconds(time)) };
}

test('a curve travels once as a shape, and a control as each assignment', () => {
  const { effects, until } = playing();
  until(9);
  expect(effects.map(say)).toEqual([
    'patch dac1=faust::A(fade,1)',
    'fade from 0 in 4 s',
    'control dac1 2',
    'patch dac2=mix(dac1)',
    'set fade 1',
  ]);
});

test('a seek, a pause and a stage that joins all get the graph and the curve as they are by then', () => {
  const state = ['all dac1=faust::A(fade,2) dac2=mix(dac1)', 'fade from 0.75 in 1 s'];
  const { engine, after, until } = playing();
  until(3);
  expect(engine.stateAtLine().audio.map(say)).toEqual(state);
  expect(after(() => engine.pause())).toEqual(['all']);
  expect(after(() => engine.play())).toEqual(state);
  expect([...new Set(after(() => engine.seek(engine.locate(3))))]).toEqual(state);
  expect(after(() => engine.stop())).toEqual(['all']);
});

test('a practice speed stretches the curve from where it is', () => {
  const { engine, after, until } = playing();
  until(3);
  expect(after(() => engine.setSpeed(0.5))).toEqual(['fade from 0.75 in 2 s']);
  expect(after(() => until(3.5))).toEqual([]);
});

test('an edited definition replaces the code of its nodes, and a removed script silences them', () => {
  const { effects, write, after, until } = playing();
  until(3);
  const [{ faust }] = effects[0].command.equations;
  expect(after(() => write(`${piece()}\n; a comment`))).toEqual([]);
  expect(after(() => write(piece('*(2)')))[0]).toBe('all dac1=faust::A(fade,2) dac2=mix(dac1)');
  expect(effects[0].command.equations[0].faust.key).not.toBe(faust.key);
  expect(after(() => write(undefined))[0]).toBe('all dac1=off() dac2=off()');
});

test('a replaced equation no longer hears its variable', () => {
  const { effects, until } = playing('patch { $$a := $x }\npatch { $$a := 1 }\n1 $x := 2');
  until(2);
  expect(effects.map(say)).toEqual(['patch a=mix()', 'patch a=mix(1)']);
});

test('an input reaches a $$ variable by its full name, or by its plain one if no $ variable has that', () => {
  const { engine, after } = playing('$b := 0\npatch { $$dac1 := $$a + $$b }');
  const set = (name) => after(() => engine.input({ set: name, value: 3 }));
  expect([set('a'), set('b'), set('$$b')]).toEqual([['set a 3'], [], ['set b 3']]);
});

test('without a brace, patch is the receiver of a message', () =>
  expect(sent([{ type: 'script', source: 'patch 3\ngroup { patch open }' }])).toEqual([
    '0 patch 3',
    '0 patch open',
  ]));
