import { spawnSync } from 'node:child_process';
import { InputError } from '@attacca/core';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { oscPacket } from '../devices/osc-packet.ts';
import { Inlet } from './inlet.ts';
import { Mapping } from './mapping.ts';
import { MidiInput } from './midi-input.ts';
import { readOsc } from './osc-reader.ts';
import { parseRule, parseSource } from './source.ts';

const liblo = (...args) => spawnSync('oscsend', ['-', ...args]).stdout;

describe('OSC packets', () => {
  test('from liblo are read with their types', () => {
    const packet = liblo('/a', 'ihfdsScmTFN', '-3', `${2 ** 40}`, '0.1', '0.1', 'déjà', 'x', 'y', '00903c40');
    const args = [{ int: -3 }, { int: 2 ** 40 }, 0.1, { double: 0.1 }, 'déjà', 'x', 'y'];
    expect(readOsc(packet)).toEqual([
      { address: '/a', args: [...args, { blob: [144, 60, 64] }, true, false, null] },
    ]);
  });

  test('in nested bundles take the nearest time tag, after 2036 too', () => {
    const inner = Buffer.from(oscPacket('/b', [], 2_200_000_000.25));
    const outer = Buffer.from(oscPacket('/a', [], 1_800_000_000.5));
    const packet = Buffer.concat([outer, Uint8Array.of(0, 0, 0, inner.length), inner]);
    expect(readOsc(packet).map(({ date }) => date)).toEqual([1_800_000_000.5, 2_200_000_000.25]);
  });

  test('that are damaged anywhere are read or refused, and never crash', () => {
    const good = oscPacket('/set', ['x', 0.5, { blob: [1, 2, 3] }, { int: 2 ** 40 }], 1_800_000_000);
    const damage = fc.array(fc.tuple(fc.nat(good.length - 1), fc.nat(255)), { maxLength: 4 });
    const property = fc.property(damage, fc.nat(good.length), (changes, length) => {
      const packet = Buffer.from(good);
      for (const [at, byte] of changes) packet[at] = byte;
      for (const each of [packet, packet.subarray(0, length)]) {
        try {
          readOsc(each);
        } catch (error) {
          expect(error).toBeInstanceOf(InputError);
        }
      }
    });
    fc.assert(property, { seed: 1, numRuns: 2000 });
  });
});

describe('mapping', () => {
  const mappingOf = (...rules) => new Mapping(rules.map(parseRule));

  test.each([
    ['/next', [], [{ next: true }]],
    ['/next', [0], []],
    ['/back', [1], [{ back: true }]],
    ['/event', ['e2'], [{ event: 'e2' }]],
    ['/launch/bell', [{ int: 1 }], [{ launch: 'bell' }]],
    ['/launch/bell', [{ int: 0 }], []],
    ['/set', ['$level', 0], [{ set: 'level', value: 0, float: true }]],
    ['/set/xy', [{ int: 1 }, { int: 2 }], [{ set: 'xy', value: [1, 2], float: false }]],
    ['/tempo', [{ int: 90 }], [{ tempo: 90 }]],
    ['/fader', [0.5], [{ set: 'pitch', value: 60, float: true }]],
    ['/other', [1], undefined],
  ])('%s %j', (address, args, inputs) =>
    expect(mappingOf('/fader=set:pitch:40..80').osc(address, args, 0)).toEqual(inputs),
  );

  test('a pedal is pressed once on its way down, and again only after it has come up', () => {
    const mapping = mappingOf('cc:64=next');
    const presses = [10, 70, 127, 90, 0, 127].map((value, at) => mapping.midi([176, 64, value], at).length);
    expect(presses).toEqual([0, 1, 0, 0, 0, 1]);
  });

  const [down, up] = [127, 0];
  test.each([
    ['a controller', 'cc:64=next', (mapping, value, at) => mapping.midi([176, 64, value], at)],
    ['a note', 'note:36=next', (mapping, value, at) => mapping.midi([144, 36, value], at)],
    ['an OSC button', '/pedal=next', (mapping, value, at) => mapping.osc('/pedal', [value], at)],
    ['a built-in address', '/other=back', (mapping, value, at) => mapping.osc('/next', [value], at)],
    [
      'a built-in address with a name',
      '/other=back',
      (mapping, value, at) => mapping.osc('/launch', ['a', value], at),
    ],
  ])('%s that bounces going down and coming up fires once a press', (_, rule, move) => {
    const mapping = mappingOf(rule);
    const press = [
      [0, down],
      [1, up],
      [2, down],
      [3, up],
      [4, down],
      [100, up],
      [102, down],
      [104, up],
    ];
    const fired = [0, 200].flatMap((start) =>
      press.flatMap(([ms, value]) => move(mapping, value, (start + ms) / 1000).map(() => start + ms)),
    );
    expect(fired).toEqual([0, 200]);
  });

  test('what is no bounce passes: a program that sends two cues, a pad struck as it is let go, and all with ?bounce=0', () => {
    const mapping = mappingOf('note:36=launch:kick', 'program:1=next');
    expect([0, 0].map((at) => mapping.osc('/next', [], at).length)).toEqual([1, 1]);
    const roll = [
      [0, down],
      [0.1, up],
      [0.1, down],
    ];
    expect(roll.map(([at, value]) => mapping.midi([144, 36, value], at).length)).toEqual([1, 0, 1]);
    expect([0, 0.004].map((at) => mapping.midi([192, 1], at).length)).toEqual([1, 0]);
    const plain = new Mapping([parseRule('program:1=next')], parseSource('midi:x?bounce=0').bounceMs);
    expect([0, 0.004].map((at) => plain.midi([192, 1], at).length)).toEqual([1, 1]);
  });

  test('a rule takes its own channel only, and both ends of its note', () => {
    const mapping = mappingOf('note:36@10=launch:kick', 'cc:1=tempo:60..120');
    expect([153, 137, 144].map((status) => mapping.midi([status, 36, 100], 0))).toEqual([
      [{ launch: 'kick' }],
      [],
      undefined,
    ]);
    expect(mapping.midi([178, 1, 127], 0)).toEqual([{ tempo: 120 }]);
  });
});

test.each([
  [parseRule, 'cc:64', /must be FROM=TO/],
  [parseRule, 'cc:128=next', /N below 128/],
  [parseRule, 'note:1@17=next', /@CHANNEL/],
  [parseRule, '/a=set:x:1', /may end in a range/],
  [parseSource, 'osc://host', /is not an input device/],
  [parseSource, 'midi:x?timetag', /has no option "timetag"/],
  [parseSource, 'midi:x?quantize=half', /beat or bar/],
])('a faulty flag is refused with its cause: %$', (parse, text, cause) =>
  expect(() => parse(text)).toThrow(cause),
);

test('a keyboard that is unplugged lets go of its keys, shows a fault, and is found again', () => {
  const system = { names: ['Keys 24:0'], open: undefined, play: undefined };
  const port = {
    getPortCount: () => system.names.length,
    getPortName: (index) => system.names[index],
    openPort: (index) => Object.assign(system, { open: system.names[index] }),
    closePort: () => Object.assign(system, { open: undefined }),
    on: (_name, listener) => Object.assign(system, { play: (bytes) => listener(0, bytes) }),
  };
  const source = {
    ...parseSource('midi:Keys?thru=piano'),
    open: (sink) => new MidiInput('Keys', sink, () => port),
  };
  const heard = [];
  const owner = {
    send: async () => ({}),
    thru: (output, bytes) => heard.push(`${output} ${bytes}`),
    say() {},
  };
  const inlet = new Inlet(source, [parseRule('note:21=tempo:60..90')], owner);
  system.play([144, 60, 80]);
  system.play([144, 21, 80]);
  system.names = [];
  inlet.check();
  expect(heard).toEqual(['piano 144,60,80', 'piano 128,60,0']);
  expect(inlet.status()).toMatchObject({ fault: expect.stringMatching(/no MIDI port/), received: 2 });
  system.names = ['Other 20:0', 'Keys 28:0'];
  inlet.check();
  expect([system.open, inlet.status().fault]).toEqual(['Keys 28:0', undefined]);
});

test('a sensor that floods is thinned out with notice, and a cue from the same port still gets through', () => {
  const [sent, said] = [[], []];
  const owner = { send: async (input) => sent.push(input), say: (line) => said.push(line) };
  const inlet = new Inlet({ ...parseSource('osc://127.0.0.1:1'), open: () => ({}) }, [], owner);
  for (let count = 0; count < 3000; count++) inlet.receive({ kind: 'osc', address: '/set/x', args: [count] });
  inlet.receive({ kind: 'osc', address: '/next', args: [] });
  expect(sent.length).toBeLessThan(2000);
  expect([sent.at(-1).next, said]).toEqual([true, [expect.stringMatching(/more than 500 values a second/)]]);
});

test.each([
  [
    'cues',
    { kind: 'osc', address: '/launch/echo', args: [] },
    { kind: 'osc', address: '/next', args: [] },
    'launch echo',
  ],
  ['notes', { kind: 'midi', bytes: [144, 60, 80] }, { kind: 'midi', bytes: [144, 72, 80] }, 'MIDI 144 60'],
])(
  '%s that are fed back crowd out no others, do not go round through thru, and are named',
  (_, echo, real, flood) => {
    const [sent, thru] = [[], []];
    const owner = { send: async (input) => sent.push(input), say() {}, thru: (_, bytes) => thru.push(bytes) };
    const inlet = new Inlet({ ...parseSource('osc://127.0.0.1:1?thru=a'), open: () => ({}) }, [], owner);
    for (let count = 0; count < 3000; count++) inlet.receive(echo);
    const before = sent.length;
    inlet.receive(real);
    expect([before < 2000, thru.length < 2000, sent.length - before]).toEqual([true, true, 1]);
    expect(inlet.status().flood).toBe(flood);
  },
);
