import { expect, test } from 'vitest';
import { load } from '../../testing/scores.ts';
import { seconds } from '../../time/ratio.ts';
import { Engine } from '../engine.ts';

const tape = { id: 'tape', type: 'sound', asset: 'tape.wav', at: 2, offset: 1, duration: 8 };

function playing(items, from = 0) {
  const sent = [];
  const say = ({ command }) => (command.op === 'sound' ? `${command.asset} ${command.offset}` : 'off');
  const engine = new Engine({
    send: ({ effect }) => effect.kind === 'audio' && sent.push(say(effect)),
    problem() {},
  });
  const loaded = load({ tempo: 120, items });
  engine.edit(loaded);
  engine.seek(engine.locate(from));
  engine.play();
  const until = (time) => {
    engine.advanceTo(seconds(time));
    return sent.splice(0);
  };
  const edit = (fields) => {
    engine.edit({ items: [['tape', fields && { ...new Map(loaded.items).get('tape'), ...fields }]] });
    return sent.splice(0);
  };
  return {
    engine,
    until,
    edit,
    joining: () => engine.stateAtLine().audio.map(say),
  };
}

test('a seek enters a sound where it would be, and not once it is over', () => {
  expect([2, 6, 10.5].map((from) => playing([tape], from).until(0))).toEqual([
    ['tape.wav 1'],
    ['tape.wav 3'],
    [],
  ]);
});

test('a pause, and a stage that joins, take up a sound where it is', () => {
  const { engine, until, joining } = playing([tape]);
  until(2.5);
  expect(joining()).toEqual(['tape.wav 2.5']);
  engine.pause();
  engine.play();
  expect(until(9)).toEqual(['tape.wav 2.5', 'off']);
});

test('a sound that is edited while it plays goes on unless it has moved, changed or gone', () => {
  const { until, edit } = playing([tape]);
  until(2);
  expect(edit({ label: 'renamed', duration: 20 })).toEqual([]);
  expect(edit({ at: 0 })).toEqual(['off', 'tape.wav 3']);
  expect(edit({ at: 0, muted: true })).toEqual(['off']);
  expect(edit({})).toEqual(['tape.wav 2']);
  expect(edit(undefined)).toEqual(['off']);
});

test('a change of tempo does not restart a sound', () => {
  const { engine, until } = playing([{ ...tape, at: '1s', duration: '8s' }]);
  until(2);
  engine.input({ tempo: 50 });
  expect(until(3)).toEqual([]);
});

test('a seek far into a loop chases only its last few sounds', () => {
  const loop = { type: 'loop', period: 1, items: [{ type: 'sound', asset: 'hit.wav' }] };
  const chased = playing([loop], 100_000.5).until(0);
  expect([chased.length, chased.at(-1)]).toEqual([8, 'hit.wav 0.25']);
});
