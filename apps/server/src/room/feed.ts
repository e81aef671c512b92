import type { StageAction } from '@attacca/core';
import type { ServerMessage, Topic } from '@attacca/protocol';
import type { Clock } from '../base/clock.ts';
import type { Client } from '../playing/client.ts';
import { Audience } from './audience.ts';
import { Throttle } from './throttle.ts';

/** The shortest time between two messages about each state. */
const STATE_SECONDS = {
  position: 0.09,
  stages: 0.05,
  problems: 0,
  take: 0.1,
  jobs: 0.1,
  controls: 0.2,
  following: 0.1,
};
const OUTPUT_SECONDS = 0.02;
const VARIABLE_SECONDS = 0.05;
const MOST_ACTIONS_IN_MESSAGE = 500;

export type State = keyof typeof STATE_SECONDS;

/** How each state reads at present. */
export type StateReaders = Record<State, () => ServerMessage> & {
  /** All of them, unless `names` are given. */
  variables(names?: Iterable<string>): ServerMessage;
};

/** Tells a room's audience what is going on, at a bounded rate however fast things change. */
export class Feed {
  readonly audience: Audience;
  private readonly throttles: Record<State | 'outputs' | 'variables', Throttle>;
  private actions: StageAction[] = [];
  private omitted = 0;
  private readonly assigned = new Set<string>();

  constructor(
    clock: Clock,
    private readonly readers: StateReaders,
  ) {
    this.audience = new Audience(Math.round(clock.now() * 1e6));
    const ofStates = (Object.keys(STATE_SECONDS) as State[]).map((state) => [
      state,
      new Throttle(clock, STATE_SECONDS[state], () => this.audience.publish(state, readers[state])),
    ]);
    this.throttles = {
      ...Object.fromEntries(ofStates),
      outputs: new Throttle(clock, OUTPUT_SECONDS, () => this.sendActions()),
      variables: new Throttle(clock, VARIABLE_SECONDS, () => this.sendValues()),
    };
  }

  subscribe(client: Client, topics: readonly Topic[], after?: number): void {
    this.audience.subscribe(client, topics, after);
    for (const topic of new Set(topics))
      if (topic in this.readers) client.send(this.readers[topic as State]());
  }

  changed(state: State, { atOnce = false } = {}): void {
    if (atOnce) this.throttles[state].run();
    else this.throttles[state].ask();
  }

  addAction(action: StageAction): void {
    if (this.actions.length < MOST_ACTIONS_IN_MESSAGE) this.actions.push(action);
    else this.omitted++;
  }

  addAssignment(name: string): void {
    this.assigned.add(name);
  }

  /** A start or a seek gives every variable a new value, or none. */
  resetVariables(): void {
    this.assigned.clear();
    this.audience.publish('variables', this.readers.variables);
  }

  /** Sends what was added, soon. Call it after the stages have been served. */
  flush(): void {
    if (this.actions.length > 0) this.throttles.outputs.ask();
    if (this.assigned.size > 0) this.throttles.variables.ask();
  }

  close(): void {
    for (const throttle of Object.values(this.throttles)) throttle.stop();
  }

  private sendActions(): void {
    const { actions, omitted } = this;
    [this.actions, this.omitted] = [[], 0];
    this.audience.record(
      'outputs',
      { type: 'outputs', actions, ...(omitted > 0 && { omitted }) },
      actions.length,
    );
  }

  private sendValues(): void {
    this.audience.publish('variables', () => this.readers.variables(this.assigned));
    this.assigned.clear();
  }
}
