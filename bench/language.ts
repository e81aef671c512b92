import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { core } from './built.ts';
import { type Figure, median, timed } from './figure.ts';

const { Engine, seconds } = core;

function engineFor(source: string) {
  let count = 0;
  const engine = new Engine({
    send: () => count++,
    problem: ({ message }) => {
      throw new Error(message);
    },
  });
  engine.edit({ items: [['script', { type: 'script', source }]] });
  const [problem] = engine.planner.problems();
  if (problem) throw new Error(problem.message);
  return { engine, sent: () => count };
}

/** A concert score of a megabyte: events, each with messages, a macro call and a group. */
export function largeScore(): string {
  const parts = [
    '@fun_def ms($b) { $b * 60000 / $RT_TEMPO }\n@macro_def swell($v, $d) { voice$v level 1 @ms($d)\n $d voice$v level 0 50 }',
  ];
  for (let [index, length] = [0, 0]; length < 1e6; index++) {
    const part = `CHORD (${6000 + (index % 12)}  E4 G#4) 1/3 cue${index} ; bar ${index >> 2}\n  mix ${index % 8} 0.5, rev -12\n  @swell(${index % 4}, 0.25)\n  1/8 group g${index} @tight { spat az ${index % 360}\n 20ms $count := ${index} }`;
    length += parts.push(part) && part.length;
  }
  return parts.join('\n');
}

function heapMegabytes(): number {
  setFlagsFromString('--expose-gc');
  (runInNewContext('gc') as () => void)();
  return process.memoryUsage().heapUsed / 2 ** 20;
}

export function* language({ quick }: { quick: boolean }): Iterable<Figure> {
  const source = largeScore();
  yield {
    name: 'Loading a script of 1 MB, the first time',
    value: timed(() => engineFor(source)),
    unit: 'ms',
    goal: { atMost: 1000 },
  };

  const length = quick ? 100 : 2000;
  const workloads = {
    'Messages, each after its own delay': 'loop 0.04 { a 1\n0.01 b 2\n0.01 c 3\n0.01 d 4 }',
    'Loop passes that count and send': '$n := 0\nloop 0.01 { $n := $n + 1\nout $n }',
  };
  for (const [name, text] of Object.entries(workloads)) {
    const rates = [1, 2, 3].map(() => {
      const { engine, sent } = engineFor(text);
      engine.play();
      const ms = timed(() => engine.advanceTo(seconds(length)));
      return (1000 * sent()) / ms;
    });
    yield { name, value: median(rates), unit: 'a second', goal: { atLeast: 500_000 } };
  }

  const { engine } = engineFor('loop 0.01 { group { 0.02 out 1 } }');
  engine.play();
  engine.advanceTo(seconds(100));
  const before = heapMegabytes();
  engine.advanceTo(seconds(quick ? 1100 : 10_100));
  yield {
    name: 'Growth of the heap over a million loop passes',
    value: heapMegabytes() - before,
    unit: 'MB',
    goal: { atMost: 1 },
  };
}
