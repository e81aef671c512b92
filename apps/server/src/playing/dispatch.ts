import {
  type Batch,
  type Effect,
  isServed,
  type Repair,
  type StageAction,
  setsLevel,
  topicOfEffect,
} from '@attacca/core';
import type { ServerMessage, StageReport } from '@attacca/protocol';
import { Gaps } from './gaps.ts';
import { type Cover, SILENT_SECONDS, type Stage } from './stage.ts';
import { endingsFor, repairsFor, stateFor, type TakeState } from './stage-state.ts';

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

type BatchMessage = Extract<ServerMessage, { type: 'batch' }>;

/** A stage takes in a batch between two actions, so a long one would make it late. */
const BATCH_ACTIONS = 200;
export const HORIZON_SECONDS = 2;
/** The stream must be renewed this often even when it has nothing to say. */
const HEARTBEAT_SECONDS = 0.25;
/** A stage plays on for the horizon at most, so it cannot have missed more than this. */
const BRIDGED_SECONDS = 2.5;
/** A level that is set again this soon needs no repair. */
const RENEWED_SECONDS = 0.6;
/** Where two stages reach one device, the one that leaves must be done before the other sets it. */
const HAND_BACK_SECONDS = 0.003;

/** Streams dated actions to the stages, and remembers the latest for a stage that joins or comes back. */
export class Dispatch {
  /** Of this server's lease, in a cluster. */
  fence: number | undefined;
  readonly gaps = new Gaps();
  /** In the order in which they were sent. */
  private readonly held = new Map<string, OutgoingAction>();
  private sentAt = -Infinity;
  private until = 0;
  private longestLag = 0;
  private shifts = 0;

  /** `run` must differ from any that an earlier server used. `sending` is told of each effect before it leaves. */
  constructor(
    public run: number,
    private readonly stages: () => Iterable<Stage>,
    private readonly sending: (effect: Effect) => void,
  ) {}

  /** Whether any stage would play what is sent to this output. */
  isServed(output: string): boolean {
    for (const { devices } of this.stages()) if (devices.serves(output)) return true;
    return false;
  }

  left(stage: Stage, now: number, line: LineState): void {
    // One that had fallen silent may have played on for the horizon after its next report was due.
    const time = Math.min(now, stage.heardAt + SILENT_SECONDS) - stage.lagSeconds;
    this.gaps.left(stage.report, { time, takeTime: line.takeTime(time) });
  }

  send(actions: OutgoingAction[], withdrawn: string[], now: number, line: number): void {
    const beat = now - this.sentAt >= HEARTBEAT_SECONDS;
    if (!beat && actions.length === 0 && withdrawn.length === 0) return;
    if (beat) {
      this.sentAt = now;
      for (const { lagSeconds } of this.stages()) this.longestLag = Math.max(this.longestLag, lagSeconds);
      this.forgetBefore(now - BRIDGED_SECONDS - this.longestLag);
    }
    for (const { effect } of actions) this.sending(effect);
    for (const id of withdrawn) this.held.delete(id);
    for (const action of actions) {
      this.held.delete(action.id);
      this.held.set(action.id, action);
    }
    this.until = line + HORIZON_SECONDS;
    for (let from = 0; from === 0 || from < actions.length; from += BATCH_ACTIONS) {
      const batch = this.message({
        run: this.run,
        line,
        until: this.until,
        withdrawn: from === 0 ? withdrawn : [],
        actions: actions.slice(from, from + BATCH_ACTIONS),
      });
      for (const stage of this.stages()) this.sendTo(stage, batch);
    }
  }

  /**
   * Starts a stage's stream with the state at the commit line and all that is still to come. One that `relieves` a
   * backup begins at the line, and has missed nothing. Returns what to say of what it has missed.
   */
  open(
    stage: Stage,
    heard: StageReport['heard'],
    serverNow: number,
    line: LineState,
    relieves: boolean,
  ): string | undefined {
    const { report, listening } = stage;
    const devices = { ...stage.devices, serves: stage.plays };
    const now = serverNow - stage.lagSeconds;
    const departed = this.gaps.returned(report);
    const departure = relieves ? undefined : departed;
    // A stage that has lived through the gap knows best what it has played. One that was started again has forgotten.
    const missed =
      departure && !heard ? { from: departure.takeTime, to: line.takeTime(serverNow) } : undefined;
    const state = line.state();
    const held = [...this.held.values()];
    const coming = held.filter(({ time }) =>
      relieves ? time > line.time : time >= (heard ? now : serverNow),
    );
    const ending = coming.flatMap(({ effect }) => (effect.kind === 'note-off' ? effect.voice : []));
    const bridges = !stage.hasBeenOpen && !relieves && (heard?.until ?? Infinity) > now;
    [stage.isOpen, stage.hasBeenOpen] = [true, true];
    this.sendTo(
      stage,
      this.message({
        ...this.stillAt(line),
        actions: [...datedAt(line.time, `${line.time}`, stateFor(state, devices, missed)), ...coming],
        bridge: bridges ? held.filter(({ time }) => time >= now - BRIDGED_SECONDS) : undefined,
        levels: this.lasting(repairsFor(state, devices, bridges && heard !== undefined), line),
        ...(relieves && { afresh: true }),
        sounding: [...new Set([...state.voices, ...ending])],
      }),
    );
    const known = heard ?? (departure && { line: Infinity, until: departure.time });
    return known && !listening && !relieves
      ? this.gaps.loss(report.name, stage.plays, known, now)
      : undefined;
  }

  repair(stage: Stage, line: LineState): void {
    const state = line.state();
    const audio = state.audio.map((effect) => ({ effect, always: true }));
    const levels = [...this.lasting(repairsFor(state, stage.devices, true), line), ...audio];
    this.sendTo(stage, this.message({ ...this.stillAt(line), levels }));
  }

  /** Tells a stage of its lease, and of which devices rest. */
  renew(stage: Stage, line: LineState): void {
    this.sendTo(stage, this.message(this.stillAt(line)));
  }

  /** A backup's cover was `before`. It gives up outputs at the line, and takes others from the time `from` on. */
  shift(stage: Stage, before: Cover, from: number, line: LineState): void {
    const { devices, cover, client } = stage;
    const gains = (effect: Effect) =>
      effect.kind !== 'release' && stage.takes(effect) && isServed(effect, before.serves);
    const loses = (effect: Effect) =>
      effect.kind !== 'release' &&
      effect.kind !== 'note-off' &&
      isServed(
        effect,
        (...output) => devices.serves(...output) && cover.serves(...output) && !before.serves(...output),
      );
    const [state, name] = [line.state(), `shift ${++this.shifts} ${line.time}`];
    const held = [...this.held.values()].filter(({ effect, heldOnly }) => !heldOnly || devices.hold(effect));
    const actions = [
      ...datedAt(line.time - HAND_BACK_SECONDS, `${name} end`, endingsFor(state).filter(loses)),
      ...held.filter(({ time, effect }) => time > from && time <= line.time && gains(effect)),
      ...datedAt(line.time, name, stateFor(state, devices).filter(gains)),
      ...held.filter(({ time, effect }) => time > line.time && gains(effect)),
    ];
    const withdrawn = held.flatMap(({ id, time, effect }) => (time > line.time && loses(effect) ? id : []));
    const levels = repairsFor(state, devices, false).filter(({ effect }) => gains(effect));
    client.send({
      ...this.message(this.stillAt(line)),
      ...termsOf(stage, this.stillAt(line)),
      actions,
      withdrawn,
      levels,
      afresh: true,
    });
  }

  /** Leaves out what is about to be set again anyway, or a loop's message would be heard twice, with two values. */
  private lasting(repairs: Repair[], line: LineState): Repair[] {
    const topicOf = (effect: Effect) => (setsLevel(effect) ? topicOfEffect(effect) : undefined);
    const renewed = new Set<string | undefined>();
    for (const { time, effect, heldOnly } of this.held.values())
      if (time > line.time && time <= line.time + RENEWED_SECONDS && !heldOnly) renewed.add(topicOf(effect));
    return repairs.filter(({ effect, always }) => always || !renewed.has(topicOf(effect)));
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

  /** Stages that play the whole batch get the same object, which is encoded once. */
  private sendTo(stage: Stage, batch: BatchMessage): void {
    if (!stage.isOpen) return;
    const isTaken = ({ effect, heldOnly }: OutgoingAction) =>
      stage.takes(effect) && (!heldOnly || stage.devices.hold(effect));
    const [actions, bridge] = [batch.actions.filter(isTaken), batch.bridge?.filter(isTaken)];
    const levels = batch.levels?.filter(({ effect }) => stage.takes(effect));
    const terms = termsOf(stage, batch);
    const isWhole = !bridge && !levels && !terms && actions.length === batch.actions.length;
    stage.client.send(isWhole ? batch : { ...batch, ...terms, actions, bridge, levels });
  }
}

const datedAt = (time: number, name: string, effects: Effect[]): StageAction[] =>
  effects.map((effect, index) => ({ id: `${name}+${index}`, time, effect }));

function termsOf({ isLeased, leaseEnd, resting }: Stage, { until }: Batch): Partial<Batch> | undefined {
  return isLeased || resting ? { until: Math.min(until, leaseEnd), leased: isLeased, resting } : undefined;
}
