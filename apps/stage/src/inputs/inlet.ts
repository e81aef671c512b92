import {
  endsSound,
  type Frame,
  fields,
  HeldKeys,
  type Input,
  InputError,
  isCue,
  messageOf,
  parseInput,
  validate,
} from '@attacca/core';
import type { InputAnswer, StageInput, TimedInput } from '@attacca/protocol';
import { localNow } from '../timing/local-clock.ts';
import { FloodGate, MOST_SENT } from './flood-gate.ts';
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
  /** Its status has news for the operator. */
  changed?(): void;
  audio?: Microphone;
}

/** An input dated further ahead than this waits here. Nearer ones wait in the engine, which is exact. */
const SEND_AHEAD_SECONDS = 2;
const LONGEST_WAIT_SECONDS = 3600;
const VERBS = ['next', 'back', 'event', 'launch', 'set', 'tempo'];
const MOST_WAITING = 10_000;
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
  private readonly gate = new FloodGate();
  private lostCues = 0;
  private flood: { control: string; at: number } | undefined;

  constructor(
    private readonly source: Source,
    rules: readonly Rule[],
    private readonly owner: InletOwner,
  ) {
    this.mapping = new Mapping(rules, source.bounceMs);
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
    const { source, device, received, lostCues, flood } = this;
    return {
      device: source.text,
      fault: device.fault?.slice(0, 1024),
      received,
      ...(lostCues > 0 && { lostCues }),
      ...(flood && localNow() - flood.at < QUIET_SECONDS && { flood: flood.control.slice(0, 1024) }),
    };
  }

  close(): void {
    this.closed = true;
    for (const timer of this.timers) clearTimeout(timer);
    this.device.close();
  }

  private handle(signal: Signal, at: number): void {
    try {
      for (const mapped of this.map(signal, at)) this.send(mapped, at);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      this.complain(error.message);
    }
  }

  private map(signal: Signal, at: number): Mapped[] {
    if (signal.kind === 'input') return [signal.input];
    const given = midiIn(signal);
    if (signal.kind === 'osc' && !given) {
      const { address, args, port } = signal;
      return this.mapping.osc(address, args, at) ?? [{ osc: address, args, port }];
    }
    const bytes = validate(fields.midiBytes, given, 'MIDI');
    const mapped = this.mapping.midi(bytes, at);
    if (mapped) return mapped;
    return [{ midi: bytes }];
  }

  private isFlooding(input: Input): boolean {
    const [kind, control, now] = [
      isCue(input) ? 'triggers' : 'values',
      controlOf(input),
      localNow(),
    ] as const;
    if (this.gate.admits(kind, control, now, 'midi' in input && endsSound(input.midi) ? 2 : 1)) return false;
    const isSame = this.flood && now - this.flood.at < QUIET_SECONDS;
    this.flood = { control: (isSame && this.flood?.control) || control, at: now };
    this.complain(`more than ${MOST_SENT[kind]} ${kind} a second are coming in; the rest are dropped`);
    return true;
  }

  private send(mapped: Mapped, at: number): void {
    const { delayMs, holdMs, quantize, thru } = this.source;
    const isPlayed = 'midi' in mapped;
    // The notes of a keyboard are never moved to the grid: only what it is mapped to is.
    const input = parseInput(isPlayed ? mapped : { quantize, ...mapped });
    if (this.isFlooding(input)) return;
    if ('midi' in input) {
      this.keys.note(input.midi);
      // After the limit, or an output that is wired back to this input would go round at full speed.
      if (thru !== undefined) this.owner.thru(thru, input.midi);
    }
    // Playing through while the score is stopped is no fault.
    const complain = (message: string) => void ((isPlayed && thru !== undefined) || this.complain(message));
    this.owner.send({ ...input, delayMs: holdMs }, at - delayMs / 1000).then(
      ({ status }) => {
        if (status !== 'stale') return;
        complain('an input came too late, and was dropped');
        if (!isCue(input)) return;
        this.lostCues++;
        this.owner.changed?.();
      },
      (error) => complain(messageOf(error)),
    );
  }
}

/** Names what has sent it, as whoever wired it would know it. */
function controlOf(input: Input): string {
  if ('midi' in input) return `MIDI ${input.midi.slice(0, 2).join(' ')}`;
  if ('osc' in input) return input.osc;
  const [verb = '', name] = Object.entries(input).find(([key]) => VERBS.includes(key)) ?? [];
  return verb === 'tempo' || name === true ? verb : `${verb} ${name}`;
}
