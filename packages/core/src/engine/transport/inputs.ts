import { LIMITS } from '../../score/limits.ts';
import { InputError } from '../../score/problem.ts';
import type { Beats, Seconds } from '../../time/ratio.ts';
import type { AgendaOwner } from '../schedule/agenda.ts';
import { type Given, setVariable } from '../sources/variables.ts';
import type { Input } from './input.ts';
import { actionFor } from './input-actions.ts';
import type { Transport } from './transport.ts';

/** An input that waits: for its time or, with `beat`, for the beat that it is quantized to. */
interface Waiting {
  input: Input;
  beat?: Beats;
}

/** Makes each input act at its time, and remembers what inputs have set. */
export class Inputs implements AgendaOwner<Waiting> {
  /** What inputs have set in this take, which a seek must not lose. */
  private readonly given = new Map<string, Given>();

  constructor(private readonly transport: Transport) {}

  /** Throws an `InputError` if the input cannot act. */
  check(input: Input): void {
    actionFor(input).check?.(this.transport, input);
  }

  /** Acts at the line, or on the beat or bar line that the input is quantized to. */
  apply(input: Input): void {
    const { planner, playback, performance } = this.transport;
    const { now, position, agenda } = playback;
    const beat = input.quantize ? planner.meter.next(input.quantize, position) : position;
    if (actionFor(input).plansAhead || beat.value === position.value) this.act(input, beat);
    else {
      const { timeMap } = performance.time;
      agenda.add<Waiting>(now.plus(timeMap.timeAt(beat).minus(timeMap.timeAt(position))), this, {
        input,
        beat,
      });
    }
  }

  /** It acts before all else that is due at that time. If it then cannot, that is a problem. */
  applyAt(time: Seconds, input: Input): void {
    this.transport.agenda.add<Waiting>(time, this, { input });
  }

  due({ input, beat }: Waiting): void {
    const { playback } = this.transport;
    try {
      if (beat) this.act(input, beat);
      else this.apply(input);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      const message = `the input at ${Number(playback.now.value.toFixed(6))} s: ${error.message}`;
      playback.report({ severity: 'error', message });
    }
  }

  setVariable(name: string, given: Given): void {
    if (this.given.size >= LIMITS.inputVariables && !this.given.has(name))
      throw new InputError(`inputs may set ${LIMITS.inputVariables} different variables in a take at most`);
    const { performance, playback } = this.transport;
    this.given.set(name, given);
    setVariable(performance.runtime, name, given, playback.outputs);
  }

  /** After a seek, which has started the scripts afresh. */
  restoreVariables(): void {
    const { performance, playback } = this.transport;
    for (const [name, given] of this.given)
      setVariable(performance.runtime, name, given, playback.outputs, 'restore');
  }

  startTake(): void {
    this.given.clear();
  }

  private act(input: Input, beat: Beats): void {
    this.check(input);
    this.transport.performance.scheduler.instant++;
    actionFor(input).act(this.transport, input, beat);
  }
}
