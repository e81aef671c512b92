declare const unit: unique symbol;

/** Every whole number to 16 divides this, so tuplets stay exact even on a rounded date. */
const GRID = 720_720;
const LARGEST_INT32 = 2 ** 31 - 1;
const LARGEST_GUESSED_DENOMINATOR = 10_000_000;

/**
 * An exact fraction with a unit, so that ten times 0.1 is 1.
 * A result whose terms would pass 2^53 is rounded to a grid as fine as its size allows
 * (0.14 ns for two weeks, 14 ns for three years).
 */
export class Ratio<Unit extends string = string> {
  declare readonly [unit]: Unit;
  declare readonly num: number;
  declare readonly den: number;
  /** The nearest float. Equal ratios have equal values, so compare by this. */
  declare readonly value: number;

  private constructor(num: number, den: number) {
    this.num = num;
    this.den = den;
    this.value = num / den;
  }

  /** Both terms must be whole, and `den` positive. */
  static of<Unit extends string>(num: number, den = 1): Ratio<Unit> {
    if (den === 1) return new Ratio(num + 0, 1);
    const divisor = gcd(Math.abs(num), den);
    return new Ratio(num / divisor + 0, den / divisor);
  }

  /** The simple fraction that `value` stands for: 0.1 is 1/10, and 0.3333333333333333 is 1/3. */
  static from<Unit extends string>(value: number): Ratio<Unit> {
    if (Number.isInteger(value)) return new Ratio(value + 0, 1);
    let [num, den, previousNum, previousDen] = [1, 0, 0, 1];
    for (let rest = value; ; rest = 1 / (rest - Math.floor(rest))) {
      const whole = Math.floor(rest);
      [num, previousNum] = [whole * num + previousNum, num];
      [den, previousDen] = [whole * den + previousDen, den];
      if (!(den <= LARGEST_GUESSED_DENOMINATOR && Number.isSafeInteger(num))) return Ratio.near(value);
      if (Math.abs(num / den - value) <= Math.abs(value) * 1e-15) return new Ratio(num, den);
    }
  }

  /** `value` rounded to the grid, for quantities that are not exact on paper. */
  static near<Unit extends string>(value: number): Ratio<Unit> {
    let den = GRID * 10_000;
    while (den > GRID && Math.abs(value) * den > Number.MAX_SAFE_INTEGER) den /= 10;
    const num = Math.round(value * den);
    return Number.isSafeInteger(num) ? Ratio.of(num, den) : new Ratio(Math.round(value), 1);
  }

  plus(other: Ratio<Unit>): Ratio<Unit> {
    return other.num === 0 ? this : this.add(other.num, other.den);
  }

  minus(other: Ratio<Unit>): Ratio<Unit> {
    return other.num === 0 ? this : this.add(-other.num, other.den);
  }

  times<Result extends string = Unit>(factor: Ratio): Ratio<Result> {
    return this.multiply(factor.num, factor.den);
  }

  /** `divisor` must be positive. */
  over<Result extends string = Unit>(divisor: Ratio): Ratio<Result> {
    return this.multiply(divisor.den, divisor.num);
  }

  /** This length taken a whole number of times. */
  repeated(count: number): Ratio<Unit> {
    return this.multiply(count, 1);
  }

  toString(): string {
    return this.den === 1 ? `${this.num}` : `${this.num}/${this.den}`;
  }

  private add(num: number, den: number): Ratio<Unit> {
    const shared = den === this.den ? den : gcd(this.den, den);
    const left = this.num * (den / shared);
    const right = num * (this.den / shared);
    const commonDen = this.den * (den / shared);
    if (Math.max(Math.abs(left) + Math.abs(right), commonDen) > Number.MAX_SAFE_INTEGER) {
      return Ratio.near(this.value + num / den);
    }
    const divisor = shared === 1 ? 1 : gcd(Math.abs(left + right), shared);
    return new Ratio((left + right) / divisor, commonDen / divisor);
  }

  private multiply<Result extends string>(num: number, den: number): Ratio<Result> {
    if (num === 1 && den === 1) return this as Ratio as Ratio<Result>;
    const across = gcd(Math.abs(this.num), den);
    const back = gcd(Math.abs(num), this.den);
    const productNum = (this.num / across) * (num / back);
    const productDen = (this.den / back) * (den / across);
    if (Math.max(Math.abs(productNum), productDen) > Number.MAX_SAFE_INTEGER) {
      return Ratio.near((this.value * num) / den);
    }
    return new Ratio(productNum + 0, productDen);
  }
}

function gcd(first: number, second: number): number {
  if (first === 1 || second === 1) return 1;
  let a = first;
  let b = second;
  while (b > 0 && (a > LARGEST_INT32 || b > LARGEST_INT32)) {
    const rest = a % b;
    a = b;
    b = rest;
  }
  if (!(b > 0)) return a;
  // The remainder of two floats takes several times as long as that of two 32-bit integers.
  let x = a | 0;
  let y = b | 0;
  while (y > 0) {
    const rest = (x % y) | 0;
    x = y;
    y = rest;
  }
  return x;
}

export type Beats = Ratio<'beats'>;
export type Seconds = Ratio<'seconds'>;

export const beats = (value: number): Beats => Ratio.from(value);
export const seconds = (value: number): Seconds => Ratio.from(value);

export const later = <Unit extends string>(a: Ratio<Unit>, b: Ratio<Unit>) => (b.value > a.value ? b : a);
export const earlier = <Unit extends string>(a: Ratio<Unit>, b: Ratio<Unit>) => (b.value < a.value ? b : a);

/** The bound that turns "before `date`" into "up to and including `date`". */
export const justAfter = (date: number): number => date * (1 + Number.EPSILON) + Number.MIN_VALUE;
