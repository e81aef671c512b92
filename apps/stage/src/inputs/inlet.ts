import {
  endsSound,
  type Frame,
  fields,
  HeldKeys,
  type Input,
  InputError,
  messageOf,
  parseInput,
  validate,
} from '@attacca/core';
import type { InputAnswer, StageInput, TimedInput } from '@attacca/protocol';
import { localNow } from '../timing/local-clock.ts';
import type { InputDevice, InputSink, Microphone, Signal } from './input-device.ts';
import { type Mapped, Mapping, midiIn } from './mapping.ts';
import type { Rule } from './rules.ts';
import type { Source } from './source.ts';

export interface InletOwner {
  /** `at` is by `localNow()`. */
  send(input: TimedInput, at: number): Promise<InputAnswer>;
  listen(frame: Frame): void;
  thru(output: string, bytes: number[]): void;
  say(line: string): void;
  audio?: Microphone;
}

/** An input dated further ahead than this waits here. Nearer ones wait in the engine, which is exact. */
const SEND_AHEAD_SECONDS = 2;
const LONGEST_WAIT_SECONDS = 3600;
const MOST_WAITING = 10_000;
/** Each second. Beyond the server's own limit it would stop reading the stage's socket, pings and all. */
const MOST_SENT = { values: 500, triggers: 100 };
/** A sensor repeats its fault many times a second, and one line is enough. */
const QUIET_SECONDS = 5;

/** One input device of a stage, with its way to the server. */
export class Inlet implements InputSink {
  private readonly device: InputDevice;
  private readonly mapping: Mapping;
  private readonly keys = new HeldKeys();
  private readonly timers = new Set<NodeJS.Timeout>();
  private received = 0;
  private quietUntil = 0;
  private unsaid = 0;
  private closed = false;
  private sent = { since: 0, values: 0, triggers: 0 };

  constructor(
    private readonly source: Source,
    rules: readonly Rule[],
    private readonly owner: InletOwner,
  ) {
    this.mapping = new Mapping(rules);
    this.device = source.open(this, owner.audio);
  }

  receive(signal: Signal, at = localNow()): void {
    this.received++;
    const ahead = at - localNow();
    // Thru is played by the stage itself, so dated MIDI waits here for its very time.
    const wait = this.source.thru !== undefined && midiIn(signal) ? ahead : ahead - SEND_AHEAD_SECONDS;
    if (wait <= 0) this.handle(signal, at);
    else if (ahead > LONGEST_WAIT_SECONDS)
      this.complain(`a time tag is ${Math.round(ahead)} s ahead; is the sender's clock right?`);
    else if (this.timers.size >= MOST_WAITING)
      this.complain(`more than ${MOST_WAITING} messages are waiting for their time tags`);
    else {
      const timer = setTimeout(() => {
        this.timers.delete(timer);
        this.handle(signal, at);
      }, wait * 1000);
      this.timers.add(timer);
    }
  }

  listen({ levels, time }: Frame): void {
    this.received++;
    this.owner.listen({ levels, time: time - this.source.delayMs / 1000 });
  }

  complain(message: string): void {
    if (this.closed) return;
    if (localNow() < this.quietUntil) {
      this.unsaid++;
      return;
    }
    const more = this.unsaid > 0 ? ` (and ${this.unsaid} more faults since the last line)` : '';
    this.owner.say(`${this.source.text}: ${message}${more}`);
    [this.quietUntil, this.unsaid] = [localNow() + QUIET_SECONDS, 0];
  }

  lost(): void {
    for (const bytes of this.keys.letGo()) this.handle({ kind: 'midi', bytes }, localNow());
  }

  check(): void {
    this.device.check();
  }

  status(): StageInput {
    return { device: this.source.text, fault: this.device.fault?.slice(0, 1024), received: this.received };
  }

  close(): void {
    this.closed = true;
    for (const timer of this.timers) clearTimeout(timer);
    this.device.close();
  }

  private handle(signal: Signal, at: number): void {
    try {
      for (const mapped of this.map(signal)) this.send(mapped, at);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      this.complain(error.message);
    }
  }

  private map(signal: Signal): Mapped[] {
    if (signal.kind === 'input') return [signal.input];
    const given = midiIn(signal);
    if (signal.kind === 'osc' && !given) {
      const { address, args, port } = signal;
      return this.mapping.osc(address, args) ?? [{ osc: address, args, port }];
    }
    const bytes = validate(fields.midiBytes, given, 'MIDI');
    const mapped = this.mapping.midi(bytes);
    if (mapped) return mapped;
    this.keys.note(bytes);
    if (this.source.thru !== undefined) this.owner.thru(this.source.thru, bytes);
    return [{ midi: bytes }];
  }

  /** Counted apart, so that a sensor that floods cannot crowd out a cue. */
  private isFlooding(input: Input): boolean {
    if (localNow() - this.sent.since > 1) this.sent = { since: localNow(), values: 0, triggers: 0 };
    const kind = ['set', 'tempo', 'midi', 'osc'].some((key) => key in input) ? 'values' : 'triggers';
    const most = MOST_SENT[kind] * ('midi' in input && endsSound(input.midi) ? 2 : 1);
    if (++this.sent[kind] <= most) return false;
    this.sent[kind]--;
    this.complain(`more than ${MOST_SENT[kind]} ${kind} a second are coming in; the rest are dropped`);
    return true;
  }

  private send(mapped: Mapped, at: number): void {
    const { delayMs, holdMs, quantize, thru } = this.source;
    const isPlayed = 'midi' in mapped;
    // The notes of a keyboard are never moved to the grid: only what it is mapped to is.
    const input = parseInput(isPlayed ? mapped : { quantize, ...mapped });
    if (this.isFlooding(input)) return;
    // Playing through while the score is stopped is no fault.
    const complain = (message: string) => void ((isPlayed && thru !== undefined) || this.complain(message));
    this.owner.send({ ...input, delayMs: holdMs }, at - delayMs / 1000).then(
      ({ status }) => status === 'stale' && complain('an input came too late, and was dropped'),
      (error) => complain(messageOf(error)),
    );
  }
}
