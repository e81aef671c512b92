import { expect, test } from 'vitest';
import { take } from '../../testing/takes.ts';

/** Beside a loop that is innocent. It keeps the problems, and of the messages only that loop's. */
function running(source) {
  const [ticks, problems] = [[], []];
  const outlet = {
    send: ({ effect }) => effect.output === 'tick' && ticks.push(effect),
    problem: ({ line, message }) => problems.push(`${line}: ${message}`),
  };
  const it = take([['s', { type: 'script', source: `loop 0.1 { tick 1 }\n${source}` }]], { outlet });
  return Object.assign(it, { ticks, problems });
}

test.each([
  [
    'makes ever more loops',
    'loop swarm 10ms { loop 10ms { x 1, 2, 3, 4 } }',
    /^2: .* 50000 messages a second at most; the block "swarm" is stopped$/,
  ],
  [
    'gathers tabs',
    '$l := []\nloop hoard 10ms { $l := @push_back($l, @iota(50000)) }',
    /^3: .* 2500000 values at most; the block "hoard" is stopped$/,
  ],
  [
    'gathers tabs in a variable of its own',
    'group hoard { @local $l := []\nloop 10ms { $l := [$l, @iota(50000)] } }',
    /values at most; the block "hoard"/,
  ],
  [
    'gathers texts',
    '$s := "x"\nforall $i in (19) { $s := $s + $s }\n$l := []\nloop hoard 10ms { $l := @push_back($l, $s + $NOW) }',
    /values at most; the block "hoard"/,
  ],
])('a block that %s is stopped by name, and the rest plays on', (_, source, problem) => {
  const it = running(source);
  it.pass(700);
  expect([it.problems, it.ticks.length]).toEqual([[expect.stringMatching(problem)], 71]);
});

test('of blocks that are each within their own limit, the heaviest is stopped when all together are not', () => {
  const work = (name, count) => `loop ${name} 0.1 { $x := [$i | $i in (${count})] }`;
  const it = running([work('a', 120_000), work('heavy', 190_000), work('b', 120_000)].join('\n'));
  it.pass(1000);
  expect(it.problems).toEqual([expect.stringMatching(/3000000 steps a second at most; the block "heavy"/)]);
});

test('values that are let go, or shared, do not count', () => {
  const it = running(
    '$big := @iota(900000)\n$l := []\nloop 0.1 { $l := @push_back($l, $big)\n$t := @iota(100000) }',
  );
  it.pass(500);
  expect(it.problems).toEqual([]);
});

test('a take that is restored stops the same block in the same instant', () => {
  const sizes = [false, true].map((restores) => {
    const it = running('$l := []\n$n := 0\nloop 10ms { $l := @push_back($l, @iota(50000))\n$n += 1 }');
    it.pass(7);
    if (restores) it.restore();
    it.pass(100);
    return it.engine.variable('n');
  });
  expect([sizes[0] < 60, sizes[1]]).toEqual([true, sizes[0]]);
});
