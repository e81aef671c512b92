import type { Frame } from '../run/instance.ts';
import { JOBS } from '../run/jobs.ts';
import { OPERATORS, operate } from '../values/operators.ts';
import { allowed, type Callable, isTrue, ScriptError, type Value } from '../values/value.ts';
import type { BuiltIn, Shelf } from './built-in.ts';
import { CONTAINERS } from './containers.ts';
import { MAPS } from './maps.ts';
import { MATHS } from './maths.ts';
import { NIMS } from './nims.ts';
import { PREDICATES } from './predicates.ts';
import { RANDOM } from './random.ts';
import { SCORE } from './score.ts';
import { STRINGS } from './strings.ts';
import { TABS } from './tabs.ts';

const OPERATOR_VALUES: Shelf = {
  ...Object.fromEntries(
    OPERATORS.map((name): [string, BuiltIn] => [name, [2, ([a, b]) => operate(name, a, b)]]),
  ),
  '=': [2, ([a, b]) => operate('==', a, b)],
  '!': [1, ([value]) => !isTrue(value)],
};

/** These tune Antescofo's own interpreter, and change no result. */
const TUNING: Shelf = Object.fromEntries(
  ['compilation', 'set_osc_handling_tab', 'set_osc_handling_double', 'set_osc_handling_int64'].map((name) => [
    name,
    [0, () => true],
  ]),
);

const SHELVES = [
  MATHS,
  RANDOM,
  TABS,
  CONTAINERS,
  MAPS,
  NIMS,
  PREDICATES,
  STRINGS,
  SCORE,
  JOBS,
  OPERATOR_VALUES,
  TUNING,
];

/** These cost the same whatever the size of what they are given. */
const CONSTANT_TIME = /^(size|empty|car|last|push_back|add_pair|is_[a-z]+)$/;
const ELEMENTS_IN_A_STEP = 16;

const lengthOf = (value: Value) =>
  Array.isArray(value) || typeof value === 'string'
    ? value.length
    : typeof value === 'object' && value.type === 'map'
      ? value.size
      : 0;

/** It never changes, so a snapshot has its name alone. */
export class LibraryFunction implements Callable {
  readonly type = 'function';
  readonly name: string;
  readonly arity: number;
  private readonly run: BuiltIn[1];
  private readonly isCheap: boolean;

  constructor(name: string, [arity, run]: BuiltIn) {
    this.name = `@${name}`;
    this.arity = arity;
    this.run = run;
    this.isCheap = CONSTANT_TIME.test(name);
  }

  call(args: Value[], frame: Frame): Value {
    try {
      const result = this.run(args, frame);
      if (this.isCheap) return result;
      const { block } = frame.instance;
      block.made(allowed(lengthOf(result)));
      block.spend((lengthOf(result) + lengthOf(args[0]) + lengthOf(args[1])) / ELEMENTS_IN_A_STEP);
      return result;
    } catch (error) {
      if (error instanceof ScriptError && error.at === undefined && !error.message.startsWith('@'))
        error.message = `${this.name}: ${error.message}`;
      throw error;
    }
  }
}

export const LIBRARY: ReadonlyMap<string, Callable> = new Map(
  SHELVES.flatMap((shelf) =>
    Object.entries(shelf).map(([name, builtIn]) => [name, new LibraryFunction(name, builtIn)]),
  ),
);

/** These read a variable's past, so they take the variable and not its value. */
export const HISTORY_FUNCTION =
  /^(?:r?date|history_(?:length|clear)|(?:(?:tab|map)_history|history_(?:tab|map))(?:_r?date)?)$/;

export const isBuiltIn = (name: string): boolean => LIBRARY.has(name) || HISTORY_FUNCTION.test(name);

const UNSUPPORTED: [names: RegExp, why: string][] = [
  [
    /^(?:(?:load|save)(?:value|var)|dump(?:var)?|system|pwd|user_directory|nim2vezer|directory_read|is_(?:dir|file)|(?:json|xml|midi|read|write|sdif)_\w+|r?plot|gnuplot|bach_\w+)$/,
    'a script cannot reach files or programs',
  ],
  [/^r_(?:compile|match|search|findall|replace)$/, 'a regular expression could hold up the music'],
  [
    /^(?:(?:Un)?Tracing|base2i|usage_\w+|knn_\w+|simplify_\w+|filter_\w+_t|window_filter_t|bounded_integrate_inv|map_normalize|succession|parse|score_tempi|ancestors?|exe_\w+|current_event|specified_duration|performance_data|host_\w+)$/,
    'it is not supported',
  ],
];

/** Why a function that Antescofo has is not here; undefined for any other name. */
export const whyUnsupported = (name: string): string | undefined =>
  UNSUPPORTED.find(([names]) => names.test(name))?.[1];
