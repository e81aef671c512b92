import { describe, expect, test } from 'vitest';
import { servesOutputs } from '../effects/routing.ts';
import { MidiVoicing } from './midi-voicing.ts';
import { Playout } from './playout.ts';

const on = (voice, pitch = 60, channel = 1) => ({
  kind: 'note-on',
  output: 'o',
  voice,
  pitch,
  velocity: 80,
  channel,
});
const off = (voice) => ({ kind: 'note-off', output: 'o', voice });
const raw = (...bytes) => ({ kind: 'midi', output: 'o', bytes });

function voiced(effects, options = {}) {
  const written = [];
  const voicing = new MidiVoicing((bytes) => written.push(bytes.join(' ')), options);
  for (const effect of effects) voicing.play(effect);
  return { written, voicing };
}

describe('MIDI voicing', () => {
  test('overlapping notes of one pitch do not cut each other, and each gets its note-off', () => {
    const { written, voicing } = voiced([on('a'), on('b'), off('a')]);
    expect(written).toEqual(['144 60 80', '144 60 80']);
    voicing.play(off('b'));
    expect(written.slice(2)).toEqual(['128 60 0', '128 60 0']);
  });

  test('after a release, an old note-off cuts no new note', () => {
    const { written } = voiced([on('old'), { kind: 'release' }, on('new'), off('old'), raw(128, 60, 0)]);
    expect(written).toEqual(['144 60 80', '128 60 0', '144 60 80']);
  });

  test('a fractional pitch is bent before its note-on, and the next plain note is bent back', () => {
    expect(voiced([on('a', 60.5), off('a'), on('b', 62)]).written).toEqual([
      '224 0 80',
      '144 60 80',
      '128 60 0',
      '224 0 64',
      '144 62 80',
    ]);
  });

  test('the bend follows the range that the score has set, and adds to its own bend', () => {
    const range = [raw(176, 101, 0), raw(176, 100, 0), raw(176, 6, 8)];
    expect(voiced([...range, raw(224, 0, 66), on('a', 59.75)]).written.slice(4)).toEqual([
      '224 0 64',
      '144 60 80',
    ]);
  });

  test('a note of another tuning borrows a spare channel, with the program of its own', () => {
    const { written } = voiced([raw(192, 40), on('a'), on('b', 64.5), raw(176, 7, 9)], {
      spareChannels: [16],
    });
    expect(written.slice(2)).toEqual(['207 40', '239 0 80', '159 64 80', '176 7 9', '191 7 9']);
  });
});

function stage(lead = 0) {
  const played = [];
  const playout = new Playout(
    { lead, play: (effect) => played.push(`${effect.kind} ${effect.voice ?? ''}`.trim()) },
    () => true,
  );
  const send = (actions, more = {}) =>
    playout.receive(
      {
        run: 1,
        until: 100,
        withdrawn: [],
        actions: actions.map(([id, time, effect]) => ({ id, time, effect })),
        ...more,
      },
      0,
    );
  return { played, playout, send };
}

describe('playout', () => {
  test('a device with a declared delay is served that much earlier', () => {
    const due = [0, 0.04].map((lead) => {
      const { playout, send } = stage(lead);
      send([['1', 1, on('a')]]);
      return playout.nextDue();
    });
    expect(due).toEqual([1, 0.96]);
  });

  test('a batch from an earlier run is dropped', () => {
    const { played, playout, send } = stage();
    send([], { run: 2 });
    send([['1', 1, on('old')]], { run: 1 });
    playout.playDue(1);
    expect(played).toEqual([]);
  });

  test('a new date that comes too late repeats nothing, and a withdrawal that does ends the note', () => {
    const { played, playout, send } = stage();
    send([['1', 1, on('a')]]);
    playout.playDue(1);
    send([['1', 1.1, on('a')]]);
    playout.playDue(1.1);
    send([], { withdrawn: ['1'] });
    expect(played).toEqual(['note-on a', 'note-off a']);
  });

  test('through an outage it plays up to the horizon, then releases', () => {
    const { played, playout, send } = stage();
    send([['1', 1.5, on('a')]], { until: 2 });
    playout.playDue(1.5);
    expect([played, playout.nextDue()]).toEqual([['note-on a'], 2]);
    playout.playDue(2);
    expect(played).toEqual(['note-on a', 'release']);
  });

  test('on reconnection it keeps only the voices that the server still has', () => {
    const { played, playout, send } = stage();
    send([
      ['1', 1, on('kept')],
      ['2', 1, on('lost')],
      ['3', 5, on('withdrawn meanwhile')],
    ]);
    playout.playDue(1);
    send([], { sounding: ['kept'] });
    playout.playDue(5);
    expect(played.slice(2)).toEqual(['note-off lost']);
  });

  test('late actions are counted; a backlog is dropped, all but its endings and settings', () => {
    const { played, playout, send } = stage();
    send([
      ['1', 1, on('a')],
      ['2', 2, off('a')],
      ['3', 2, on('b')],
      ['4', 2, raw(192, 1)],
    ]);
    playout.playDue(1.01);
    expect(playout.late).toBe(1);
    playout.playDue(62);
    expect([played, playout.dropped]).toEqual([['note-on a', 'note-off a', 'midi'], 1]);
  });

  test('* takes the outputs that no other device of the stage names', () => {
    expect(['piano', 'lights'].map(servesOutputs(['*'], ['*', 'piano']))).toEqual([false, true]);
  });
});
