import { InputError, isCue, isRecord, type OscArgument, quote } from '@attacca/core';
import { BOUNCE_MS, Debounce } from './debounce.ts';
import type { Signal } from './input-device.ts';
import type { Rule, Target } from './rules.ts';

/** An input that has not been checked yet. */
export type Mapped = Record<string, unknown>;

/** A control that has moved. For MIDI its one value is from 0 to 1. */
interface Gesture {
  from: string;
  channel?: number;
  values: unknown[];
  pressed: boolean;
  /** It has just come up. */
  released?: boolean;
  /** It came as OSC ints, and stays so unless a range scales it. */
  whole?: boolean;
}

function plain(argument: OscArgument): unknown {
  if (typeof argument !== 'object' || argument === null) return argument;
  return 'int' in argument ? argument.int : 'double' in argument ? argument.double : argument.blob;
}

/** A button of a control surface sends 1 going down and 0 coming up. */
const isPress = (values: unknown[]) => values[0] !== 0 && values[0] !== false;

function inputFor(target: Target, { values, pressed, whole }: Omit<Gesture, 'from'>): Mapped[] {
  if (target.verb !== 'set' && target.verb !== 'tempo')
    return pressed ? [{ [target.verb]: 'name' in target ? target.name : true }] : [];
  if (values.length === 0) throw new InputError(`${target.verb} needs a value`);
  const { range } = target;
  const scaled = values.map((value) =>
    range && typeof value === 'number' ? range[0] + value * (range[1] - range[0]) : value,
  );
  const value = scaled.length === 1 ? scaled[0] : scaled;
  return [
    target.verb === 'set'
      ? { set: target.name, value, float: !whole || range !== undefined }
      : { tempo: value },
  ];
}

/** The addresses that work with no rule. A name may be the rest of the address, or the first argument. */
function builtIn({ from: address, values, whole }: Gesture): Mapped[] | undefined {
  if (address === '/next' || address === '/back' || address === '/tempo') {
    const verb = address.slice(1) as 'next' | 'tempo';
    return inputFor({ verb }, { values, pressed: isPress(values) });
  }
  const [, verb, inAddress] = /^\/(event|launch|set)(?:\/(.+))?$/.exec(address) ?? [];
  if (!verb) return undefined;
  const [name, ...rest] = inAddress === undefined ? values : [inAddress, ...values];
  if (name === undefined) throw new InputError(`${quote(address)} needs a name, as in ${address} "intro"`);
  const target = { verb, name: verb === 'set' ? String(name).replace(/^\$/, '') : String(name) };
  return inputFor(target as Target, { values: rest, pressed: isPress(rest), whole });
}

/** `/midi` carries one int a byte, a blob, or OSC's own MIDI type, which pads a short message. */
export function midiIn(signal: Signal): number[] | undefined {
  if (signal.kind === 'midi') return signal.bytes;
  if (signal.kind !== 'osc' || signal.address !== '/midi') return undefined;
  const bytes = signal.args.flatMap(plain).map(Number);
  return (bytes[0] ?? 0) >> 5 === 0b110 ? bytes.slice(0, 2) : bytes;
}

/** Turns one device's signals into inputs by the rules of `--map`. */
export class Mapping {
  /** Controllers that are past half way. A pedal sends many values on its way down, and is pressed once. */
  private readonly down = new Set<number>();

  private readonly debounce: Debounce;

  constructor(
    private readonly rules: readonly Rule[],
    bounceMs = BOUNCE_MS,
  ) {
    this.debounce = new Debounce(bounceMs / 1000);
  }

  /** Undefined if neither a rule nor a built-in address takes it. `at` is in seconds. */
  midi(bytes: number[], at: number): Mapped[] | undefined {
    const gesture = this.gestureOf(bytes);
    const mapped = gesture && this.byRules(gesture);
    return mapped && this.withoutBounce(mapped, gesture, at, true);
  }

  osc(address: string, args: OscArgument[], at: number): Mapped[] | undefined {
    const values = args.map(plain);
    const whole = args.some((each) => isRecord(each) && 'int' in each);
    const gesture = { from: address, values, pressed: isPress(values), whole };
    const ruled = this.byRules(gesture);
    const mapped = ruled ?? builtIn(gesture);
    // A built-in address may have its name as its first argument.
    const [from, state] =
      ruled || values.length < 2 ? [address, values] : [`${address} ${values[0]}`, values.slice(1)];
    return (
      mapped &&
      this.withoutBounce(mapped, { ...gesture, from, released: !isPress(state) }, at, ruled !== undefined)
    );
  }

  /** A program may well send a built-in address twice at once, and a sequencer may strike a note as it lets it go. */
  private withoutBounce(mapped: Mapped[], gesture: Gesture, at: number, isRuled: boolean): Mapped[] {
    const control = `${gesture.from} ${gesture.channel}`;
    if (gesture.released) this.debounce.release(control, at);
    const cues = mapped.filter(isCue);
    const isPad = gesture.from.startsWith('note:') && cues.every((cue) => 'launch' in cue);
    const rule = { afterPress: isRuled, afterRelease: !isPad };
    return cues.length === 0 || this.debounce.press(control, at, rule)
      ? mapped
      : mapped.filter((each) => !isCue(each));
  }

  private byRules(gesture: Gesture): Mapped[] | undefined {
    const matching = this.rules.filter(
      ({ from, channel = gesture.channel }) => from === gesture.from && channel === gesture.channel,
    );
    return matching.length > 0 ? matching.flatMap(({ to }) => inputFor(to, gesture)) : undefined;
  }

  private gestureOf([status = 0, first = 0, second = 0]: number[]): Gesture | undefined {
    const gesture = (from: string, value: number, edge: { pressed: boolean; released?: boolean }) => ({
      from,
      channel: (status & 0x0f) + 1,
      values: [value],
      ...edge,
    });
    const crosses = (control: number, value: number) => {
      const wasDown = this.down.delete(status * 128 + control);
      if (value >= 0.5) this.down.add(status * 128 + control);
      return { pressed: value >= 0.5 && !wasDown, released: value < 0.5 && wasDown };
    };
    switch (status >> 4) {
      case 0x8:
        return gesture(`note:${first}`, 0, { pressed: false, released: true });
      case 0x9:
        return gesture(`note:${first}`, second / 127, { pressed: second > 0, released: second === 0 });
      case 0xb:
        return gesture(`cc:${first}`, second / 127, crosses(first, second / 127));
      case 0xc:
        return gesture(`program:${first}`, 1, { pressed: true });
      case 0xd:
        return gesture('pressure', first / 127, crosses(0, first / 127));
      case 0xe:
        return gesture('bend', (second * 128 + first) / 16_383, crosses(0, (second - 64) / 63));
      default:
        return undefined;
    }
  }
}
