import type { Frame } from '../run/instance.ts';
import { allowed, asInt, asNumber, asTab, type Callable, float, type Value } from '../values/value.ts';
import { type BuiltIn, listable, type Shelf, tabOf } from './built-in.ts';

const draw = ({ instance }: Frame) => instance.runtime.random.next();

const normal = (random: () => number) =>
  Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random());

/** Marsaglia and Tsang's method. */
function gamma(shape: number, random: () => number): number {
  if (!(shape > 0)) return 0;
  if (shape < 1) return gamma(shape + 1, random) * random() ** (1 / shape);
  const d = shape - 1 / 3;
  for (let tries = 0; tries < 1000; tries++) {
    const x = normal(random);
    const v = (1 + x / Math.sqrt(9 * d)) ** 3;
    if (v > 0 && Math.log(random()) < x ** 2 / 2 + d - d * v + d * Math.log(v)) return d * v;
  }
  return shape;
}

type Distribution = [
  arity: number,
  sample: (random: () => number, a: number, b: number, frame: Frame) => Value,
];

const DISTRIBUTIONS: Record<string, Distribution> = {
  rnd_bernoulli: [1, (random, chance) => random() < chance],
  rnd_binomial: [
    2,
    (random, tries, chance, { instance }) => {
      instance.block.spend(allowed(tries));
      return tabOf(tries, () => random() < chance).filter(Boolean).length;
    },
  ],
  rnd_exponential: [1, (random, rate) => float(-Math.log(1 - random()) / rate)],
  rnd_gamma: [1, (random, shape, scale) => float(gamma(shape, random) * scale)],
  rnd_geometric: [1, (random, chance) => Math.floor(Math.log(1 - random()) / Math.log(1 - chance)) + 0],
  rnd_normal: [2, (random, mean, deviation) => float(mean + deviation * normal(random))],
  rnd_uniform_float: [2, (random, low, high) => float(low + random() * (high - low))],
  rnd_uniform_int: [2, (random, low, high) => Math.floor(low + random() * (high - low + 1))],
};

/** What each `@rnd_…` gives: a function that draws from its distribution. */
export class RandomDraw implements Callable {
  readonly type = 'function';
  readonly name = '@rnd';
  readonly arity = 0;

  constructor(
    private readonly distribution: string,
    private readonly parameters: number[],
  ) {}

  call(_args: Value[], frame: Frame): Value {
    const [a = 0, b = 1] = this.parameters;
    return DISTRIBUTIONS[this.distribution]?.[1](() => draw(frame), a, b, frame);
  }
}

const generator = (name: string, arity: number): BuiltIn => [
  arity,
  (args) => new RandomDraw(name, args.map(asNumber)),
];

export const RANDOM: Shelf = {
  random: [0, (_, frame) => float(draw(frame))],
  rand: listable(1, ([below], frame) => float(draw(frame) * asNumber(below))),
  rand_int: listable(1, ([below], frame) => Math.floor(draw(frame) * asInt(below)) + 0),
  ...Object.fromEntries(
    Object.entries(DISTRIBUTIONS).map(([name, [arity]]) => [name, generator(name, arity)]),
  ),
  scramble: [
    1,
    ([tab], frame) => {
      const mixed = [...asTab(tab)];
      for (let index = mixed.length - 1; index > 0; index--) {
        const other = Math.floor(draw(frame) * (index + 1));
        [mixed[index], mixed[other]] = [mixed[other], mixed[index]];
      }
      return mixed;
    },
  ],
  sputter: [
    3,
    ([tab, chance, length], frame) => {
      const elements = asTab(tab);
      let index = 0;
      return tabOf(
        asInt(length),
        () => elements[(draw(frame) < asNumber(chance) ? index : index++) % elements.length],
      );
    },
  ],
};
