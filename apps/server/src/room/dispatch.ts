import { type Batch, isServed, type StageAction } from '@attacca/core';
import type { ServerMessage, StageReport } from '@attacca/protocol';
import { droppedMessage, Gaps } from './gaps.ts';
import { type Devices, devicesOf, repairsFor, stateFor, type TakeState } from './stage-state.ts';

/** The server's end of a live socket. */
export interface Client {
  send(message: ServerMessage): void;
}

interface Stage {
  report: StageReport;
  heardAt: number;
  /** It only listens: it is not listed, and the margin does not wait for it. */
  listening: boolean;
  devices: Devices;
  /** What it has dropped on this connection, and the problem that says so. */
  dropped: number;
  problem?: string | undefined;
}

export interface OutgoingAction extends StageAction {
  /** It is only for devices that hold levels. */
  heldOnly?: boolean | undefined;
}

/** The commit line, as the stages' streams need it. */
export interface LineState {
  /** On the shared clock. */
  time: number;
  /** Turns a time on the shared clock into the take's. */
  takeTime(time: number): number;
  state(): TakeState;
}

/** Where the losses of stages are shown. */
export interface Losses {
  report(message: string): void;
  withdraw(messages: string[]): void;
}

type BatchMessage = Extract<ServerMessage, { type: 'batch' }>;

/** A stage takes in a batch between two actions, so a long one would make it late. */
const BATCH_ACTIONS = 200;
export const HORIZON_SECONDS = 2;
/** The stream must be renewed this often even when it has nothing to say. */
const HEARTBEAT_SECONDS = 0.25;
/** A stage that has not reported for this long no longer holds the margin up. */
const SILENT_SECONDS = 3;
/** A stage plays on for the horizon at most, so it cannot have missed more than this. */
const BRIDGED_SECONDS = 2.5;

/** Streams dated actions to the stages, and remembers the latest for a stage that joins or comes back. */
export class Dispatch {
  /** Of this server's lease, in a cluster. */
  fence: number | undefined;
  readonly gaps = new Gaps();
  private readonly stages = new Map<Client, Stage>();
  /** In the order in which they were sent. */
  private readonly held = new Map<string, OutgoingAction>();
  private sentAt = -Infinity;
  private until = 0;

  /** `run` must differ from any that an earlier server used. */
  constructor(
    public run: number,
    private readonly losses: Losses,
  ) {}

  reports(now: number): StageReport[] {
    return [...this.stages.values()]
      .filter(({ listening }) => !listening)
      .map(({ report, heardAt }) => (now - heardAt > SILENT_SECONDS ? { ...report, locked: false } : report));
  }

  /** Takes a stage's report. One that has just locked or changed its outputs is sent the stream afresh. */
  update(
    client: Client,
    { heard, ...report }: StageReport,
    now: number,
    line: LineState,
    listening = false,
  ): void {
    const namesOf = (each: StageReport) => each.outputs.map(({ name }) => name).join('\n');
    const before = this.stages.get(client);
    const devices = devicesOf(report.outputs);
    const stage = { dropped: 0, ...before, report, heardAt: now, listening, devices };
    this.stages.set(client, stage);
    if (!report.locked) return;
    if (!before?.report.locked || namesOf(before.report) !== namesOf(report)) {
      this.open(client, stage, heard, now, line, !before);
      return;
    }
    const dropped = report.dropped - before.report.dropped;
    if (dropped > 0 || (report.mistakes ?? 0) > (before.report.mistakes ?? 0))
      this.repair(client, stage, line);
    if (dropped <= 0 || listening) return;
    stage.dropped += dropped;
    if (stage.problem) this.losses.withdraw([stage.problem]);
    stage.problem = droppedMessage(report.name, stage.dropped);
    this.losses.report(stage.problem);
  }

  /** Whether any stage would play what is sent to this output. */
  isServed(output: string): boolean {
    return [...this.stages.values()].some(({ devices }) => devices.serves(output));
  }

  remove(client: Client, now: number, line: LineState): boolean {
    const stage = this.stages.get(client);
    if (stage?.report.locked && !stage.listening) {
      // One that had fallen silent may have played on for the horizon after its next report was due.
      const time = Math.min(now, stage.heardAt + SILENT_SECONDS);
      this.gaps.left(stage.report, { time, takeTime: line.takeTime(time) });
    }
    return this.stages.delete(client);
  }

  send(actions: OutgoingAction[], withdrawn: string[], now: number, line: number): void {
    const beat = now - this.sentAt >= HEARTBEAT_SECONDS;
    if (!beat && actions.length === 0 && withdrawn.length === 0) return;
    if (beat) {
      this.sentAt = now;
      this.forgetBefore(now - BRIDGED_SECONDS);
    }
    for (const id of withdrawn) this.held.delete(id);
    for (const action of actions) {
      this.held.delete(action.id);
      this.held.set(action.id, action);
    }
    const until = line + HORIZON_SECONDS;
    this.until = until;
    for (let from = 0; from === 0 || from < actions.length; from += BATCH_ACTIONS) {
      const part = actions.slice(from, from + BATCH_ACTIONS);
      const batch = this.message({
        run: this.run,
        line,
        until,
        withdrawn: from === 0 ? withdrawn : [],
        actions: part,
      });
      for (const client of this.stages.keys()) this.sendTo(client, batch);
    }
  }

  /** Starts a stage's stream with the state at the commit line and all that is still to come. */
  private open(
    client: Client,
    stage: Stage,
    heard: StageReport['heard'],
    now: number,
    line: LineState,
    returns: boolean,
  ): void {
    const { report, devices, listening } = stage;
    const departure = this.gaps.returned(report);
    // A stage that has lived through the gap knows best what it has played. One that was started again has forgotten.
    const missed = departure && !heard ? { from: departure.takeTime, to: line.takeTime(now) } : undefined;
    const state = line.state();
    const held = [...this.held.values()];
    const coming = held.filter(({ time }) => time >= now);
    const ending = coming.flatMap(({ effect }) => (effect.kind === 'note-off' ? effect.voice : []));
    const chased = stateFor(state, devices, missed).map((effect, index) => ({
      id: `${line.time}+${index}`,
      time: line.time,
      effect,
    }));
    const bridges = returns && (heard?.until ?? Infinity) > now;
    this.sendTo(
      client,
      this.message({
        ...this.stillAt(line),
        actions: [...chased, ...coming],
        bridge: bridges ? held.filter(({ time }) => time >= now - BRIDGED_SECONDS) : undefined,
        levels: repairsFor(state, devices, bridges && heard !== undefined),
        sounding: [...new Set([...state.voices, ...ending])],
      }),
    );
    const known = heard ?? (departure && { line: Infinity, until: departure.time });
    const loss = known && !listening && this.gaps.loss(report.name, devices.serves, known, now);
    if (loss) this.losses.report(loss);
  }

  private repair(client: Client, { devices }: Stage, line: LineState): void {
    const state = line.state();
    const audio = state.audio.map((effect) => ({ effect, always: true }));
    this.sendTo(
      client,
      this.message({ ...this.stillAt(line), levels: [...repairsFor(state, devices, true), ...audio] }),
    );
  }

  /** A batch that moves the stream no further. */
  private stillAt({ time: line }: LineState): Batch {
    return { run: this.run, line, until: Math.max(this.until, line + 1), withdrawn: [], actions: [] };
  }

  /** They were sent a horizon before their date at most, so the search can end at the first that is recent. */
  private forgetBefore(limit: number): void {
    for (const { id, time } of this.held.values()) {
      if (time >= limit) return;
      this.held.delete(id);
    }
  }

  private message(batch: Batch): BatchMessage {
    return { type: 'batch', ...batch, fence: this.fence };
  }

  /** Stages that serve the whole batch get the same object, which is encoded once. */
  private sendTo(client: Client, batch: BatchMessage): void {
    const stage = this.stages.get(client);
    if (!stage?.report.locked) return;
    const { serves, hold } = stage.devices;
    const served = ({ effect, heldOnly }: OutgoingAction) =>
      heldOnly ? hold(effect) : isServed(effect, serves);
    const [actions, bridge] = [batch.actions.filter(served), batch.bridge?.filter(served)];
    const levels = batch.levels?.filter(({ effect }) => isServed(effect, serves));
    const isWhole = !bridge && !levels && actions.length === batch.actions.length;
    client.send(isWhole ? batch : { ...batch, actions, bridge, levels });
  }
}
