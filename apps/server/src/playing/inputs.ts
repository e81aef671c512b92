import {
  endsSound,
  HeldKeys,
  type Input,
  isCue,
  isRecord,
  LIMITS,
  parseInput,
  validate,
} from '@attacca/core';
import { type InputAnswer, type InputTiming, inputTimingSchema, STALE_MS } from '@attacca/protocol';
import type { Clock } from '../base/clock.ts';
import { Refusal } from '../base/refusal.ts';
import type { Client } from './client.ts';
import { Gathering } from './gathering.ts';

const REMEMBERED_IDS = 50_000;
/** A client sends again only what was unanswered when its link dropped, so a snapshot needs only the latest ids. */
const SAVED_IDS = 5000;
const MOST_KEYBOARDS = 16;
/** A cue that arrives later than this was held up. The next acts at least this long after it, if it was given so. */
const APART_SECONDS = 0.05;
const FORMER_CLIENTS: Client = { send() {} };

/** Acts at `time` on the shared clock, or at the commit line if that is later. Returns when it acts. */
export type Act = (input: Input, time: number) => number;

export interface InputTarget {
  isStopped(): boolean;
  /** Brings the engine to the commit line, and tells the stages once `work` is done. */
  atLine(work: (act: Act) => void): void;
  /** An input that was made at `stamp` has acted. Called inside `atLine`. */
  played?(input: Input, stamp: number, from: Client | undefined): void;
  /** A crowd has held the server up for this long. */
  strained(seconds: number): void;
  count(status: InputAnswer['status']): void;
  /** A cue has been dropped as stale. */
  lostCue?(from: Client | undefined): void;
}

interface Arrival {
  input: Input;
  timing: InputTiming;
  at: number;
  from: Client | undefined;
  resolve(answer: InputAnswer): void;
  reject(error: unknown): void;
}

/** What one client is holding down on each output, and when its last key acts. */
type Keyboards = Map<string | undefined, { keys: HeldKeys; last: number }>;

/** What another server needs to know of a room's inputs. */
export interface SavedInputs {
  ids: Input['id'][];
  /** The keys that are down on each output, and when the last of them acts. */
  keys: { output: string; midi: number[]; time: number }[];
}

/** Decides whether and when each input of a room acts. */
export class Inputs {
  /** Two generations, so that forgetting costs nothing. */
  private ids = [new Set<Input['id']>(), new Set<Input['id']>()] as const;
  private readonly keyboards = new Map<Client, Keyboards>();
  /** Each client's last cue: when it was meant to act, when it arrived, and when it acts. */
  private readonly lastCues = new WeakMap<Client, { wanted: number; at: number; time: number }>();
  private readonly gathering: Gathering<Arrival>;

  constructor(
    private readonly clock: Clock,
    private readonly target: InputTarget,
  ) {
    this.gathering = new Gathering(clock, (arrivals) => this.decideAll(arrivals), target.strained);
  }

  /** `json` is an input with its timing, as a client sent it. */
  receive(json: unknown, from?: Client): Promise<InputAnswer> {
    const { stamp, delayMs, staleMs, ...rest } = isRecord(json) ? json : ({} as Record<string, unknown>);
    const input = parseInput(isRecord(json) ? rest : json);
    const timing = validate(inputTimingSchema, { stamp, delayMs, staleMs }, 'the input');
    const at = this.clock.now();
    return new Promise((resolve, reject) => this.gathering.add({ input, timing, at, from, resolve, reject }));
  }

  /** A performer whose link is lost must not leave notes hanging. */
  leave(client: Client): void {
    this.gathering.flush();
    const keyboards = this.keyboards.get(client);
    this.keyboards.delete(client);
    if (!keyboards || this.target.isStopped()) return;
    this.target.atLine((act) => {
      for (const [output, { keys, last }] of keyboards)
        for (const midi of keys.letGo()) act({ midi, output }, last);
    });
  }

  /** An input from the log of another server, which acted at `time`. If it is sent here too, it does not act again. */
  inherit(input: Input, time: number): void {
    this.remember(input);
    if ('midi' in input && input.output !== undefined) {
      const keyboards: Keyboards = this.keyboards.get(FORMER_CLIENTS) ?? new Map();
      const { keys = new HeldKeys(), last = 0 } = keyboards.get(input.output) ?? {};
      keys.note(input.midi);
      this.keyboards.set(FORMER_CLIENTS, keyboards.set(input.output, { keys, last: Math.max(last, time) }));
    }
  }

  save(): SavedInputs {
    const [latest, earlier] = this.ids;
    const keyboards = [...this.keyboards.values()].flatMap((each) => [...each]);
    return {
      ids: [...(latest.size < SAVED_IDS ? earlier : []), ...latest].slice(-SAVED_IDS),
      keys: keyboards.flatMap(([output, { keys, last }]) =>
        output === undefined ? [] : keys.down().map((midi) => ({ output, midi, time: last })),
      ),
    };
  }

  restore({ ids, keys }: SavedInputs): void {
    for (const id of ids) this.remember({ id });
    for (const { time, ...input } of keys) this.inherit(input, time);
  }

  /** The other server's performers have lost their links, so their keys are let go. */
  releaseInherited(): void {
    this.leave(FORMER_CLIENTS);
  }

  /** Acts on all that has arrived, so that what is done next comes after it. */
  flush(): void {
    this.gathering.flush();
  }

  private decideAll(arrivals: Arrival[]): void {
    try {
      this.target.atLine((act) => {
        for (const arrival of arrivals) {
          try {
            const answer = this.decide(arrival, act);
            this.target.count(answer.status);
            arrival.resolve(answer);
          } catch (error) {
            arrival.reject(error);
          }
        }
      });
    } catch (error) {
      for (const { reject } of arrivals) reject(error);
    }
  }

  private decide({ input, timing, at, from }: Arrival, act: Act): InputAnswer {
    if (input.id !== undefined && this.ids.some((ids) => ids.has(input.id))) return { status: 'repeated' };
    if (this.target.isStopped())
      throw new Refusal(409, 'the score is stopped, so an input has nothing to act on');
    const { stamp = at, delayMs = 0, staleMs = STALE_MS } = timing;
    if ((stamp - at) * 1000 > LIMITS.inputDelayMs)
      throw new Refusal(400, 'stamp lies in the future: it must be seconds on the shared clock');
    const wanted = stamp + delayMs / 1000;
    const overdueMs = (at - wanted) * 1000;
    if (overdueMs > staleMs && !('midi' in input && endsSound(input.midi))) {
      if (isCue(input)) this.target.lostCue?.(from);
      return { status: 'stale', lateMs: Math.round(overdueMs) };
    }

    const time =
      from && isCue(input)
        ? this.actApart(input, { wanted, at }, from, act)
        : this.actInOrder(input, wanted, from, act);
    this.target.played?.(input, stamp, from);
    this.remember(input);
    const lateMs = Math.round((time - wanted) * 1e4) / 10;
    return { status: 'applied', time, ...(delayMs > 0 && lateMs > 0 && { lateMs }) };
  }

  private remember({ id }: Pick<Input, 'id'>): void {
    if (id !== undefined && this.ids[0].add(id).size >= REMEMBERED_IDS) this.ids = [new Set(), this.ids[0]];
  }

  /** Cues that a gap in the link has held up arrive together, and act as far apart as they were given. */
  private actApart(input: Input, cue: { wanted: number; at: number }, from: Client, act: Act): number {
    const last = this.lastCues.get(from);
    let time = cue.wanted;
    if (last && cue.wanted > last.wanted && last.at - last.wanted > APART_SECONDS) {
      const given = cue.wanted - last.wanted;
      time = Math.max(time, last.time + (cue.wanted < last.at ? given : Math.min(given, APART_SECONDS)));
    } else if (last && cue.wanted >= last.wanted) time = Math.max(time, last.time);
    time = act(input, time);
    this.lastCues.set(from, { ...cue, time });
    return time;
  }

  /** A note's end never overtakes its start, even if the delay is shortened in between. */
  private actInOrder(input: Input, wanted: number, from: Client | undefined, act: Act): number {
    if (!from || !('midi' in input)) return act(input, wanted);
    const keyboards: Keyboards = this.keyboards.get(from) ?? new Map();
    const keyboard = keyboards.get(input.output) ?? { keys: new HeldKeys(), last: 0 };
    if (!keyboards.has(input.output) && keyboards.size >= MOST_KEYBOARDS)
      throw new Refusal(400, `one socket may play MIDI on ${MOST_KEYBOARDS} outputs at most`);
    this.keyboards.set(from, keyboards.set(input.output, keyboard));
    keyboard.last = act(input, Math.max(wanted, keyboard.last));
    keyboard.keys.note(input.midi);
    return keyboard.last;
  }
}
