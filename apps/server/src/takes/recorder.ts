import { randomBytes } from 'node:crypto';
import {
  type Engine,
  type EngineCall,
  type Input,
  type ScoreEdit,
  type Seconds,
  setupCalls,
  TAKE_FORMAT,
  type TakeHeader,
} from '@attacca/core';
import type { TakeInfo } from '@attacca/protocol';
import { slicesOf } from '../documents/slices.ts';
import type { StoredTake } from '../storage/take-store.ts';
import { pruneTakes } from './retention.ts';
import { TakeWriter, type WriterOptions } from './take-writer.ts';

/** With nothing else to log, this is how much of a take's end can be lost when the server is killed. */
const MARK_SECONDS = 30;
/** A standby may run only as far as the log has got, and has the rest to do when it takes over. */
const STANDBY_MARK_SECONDS = 2;

/** What a player tells of its engine, so that each take can be run again. */
export interface Journal {
  /** The engine is stopped, and about to play. `run` is that of the stream to the stages. */
  begin(engine: Engine, run: number): void;
  /** `call` was made at the engine's time `at`, which is `clock` on the shared clock. */
  log(call: EngineCall, at: Seconds, clock: number): void;
  /** The engine has run up to its `now`. */
  reach(engine: Engine, clock: number): void;
}

/** Logs the takes of one room. */
export class Recorder implements Journal {
  /** The score as the engine has been given it. The engine's own copy has lost what is set aside. */
  private readonly items = new Map<string, unknown>();
  private settings: ScoreEdit['settings'];
  private running: { writer: TakeWriter; logged: number; at: Seconds | undefined; clock: number } | undefined;
  private closing = Promise.resolve();
  private readonly given = new Map<string, Input>();
  private closed = false;
  /** Grows with each edit. */
  edits = 0;
  private isAbandoned = false;

  /** With `keep` at 0, nothing is logged. */
  constructor(private readonly options: WriterOptions & { keep: number }) {}

  /** The running take's id, while its log is whole enough to go on from. */
  get resumable(): string | undefined {
    return this.running?.writer.isWhole ? this.running.writer.info.id : undefined;
  }

  /** Of the running take. */
  get writer(): TakeWriter | undefined {
    return this.running?.writer;
  }

  /** What is logged here no longer counts. */
  get isDeposed(): boolean {
    return this.isAbandoned || this.running?.writer.isDeposed === true;
  }

  get score(): ScoreEdit {
    return { settings: this.settings, items: [...this.items] };
  }

  /** The last input that set each variable in this take. */
  get variableInputs(): Input[] {
    return [...this.given.values()];
  }

  /** Goes on with a log that another server began, after `log` has been given each of its entries. */
  continue(take: StoredTake, chunks: number): void {
    this.running = { writer: new TakeWriter(take, this.options, chunks), logged: 0, at: undefined, clock: 0 };
  }

  begin(engine: Engine, run: number): void {
    this.given.clear();
    if (this.options.keep === 0 || this.closed) return;
    const started = new Date().toISOString();
    const id = `${started.slice(0, 19).replace(/[-:]/g, '').replace('T', '-')}-${randomBytes(3).toString('hex')}`;
    const writer = new TakeWriter(
      { id, started, state: 'running', seconds: 0, inputs: 0, edits: 0, bytes: 0 },
      this.options,
    );
    const header: TakeHeader = {
      take: TAKE_FORMAT,
      score: this.options.score,
      started,
      seed: engine.seed,
      lap: engine.lap,
      run,
    };
    writer.add({ json: header, seconds: 0 });
    const edits = slicesOf(this.score).map((edit) => ({
      call: 'edit',
      ...edit,
    }));
    for (const call of [...edits, ...setupCalls(engine)])
      writer.add({ json: { at: '0', ...call }, seconds: 0 });
    this.running = { writer, logged: 0, at: undefined, clock: 0 };
    this.tidyAfter(() => Promise.resolve());
  }

  /** `stored` is given the index of the chunk that follows this line, once all up to it is stored. */
  log(call: EngineCall, at: Seconds, clock: number, stored?: (nextChunk: number) => void): void {
    if (call.call === 'edit' && this.options.keep > 0) this.edited(call);
    if (call.call === 'input' && 'set' in call.input) this.given.set(call.input.set, call.input);
    const { running } = this;
    if (!running) return;
    const counts =
      call.call === 'input' || call.call === 'job' ? 'inputs' : call.call === 'edit' ? 'edits' : undefined;
    const json = { at: `${at}`, ...call, clock: Math.round(clock * 1e6) / 1e6 };
    running.writer.add({ json, seconds: at.value, counts, ends: call.call === 'stop', stored });
    running.logged = at.value;
    if (call.call !== 'stop') return;
    this.running = undefined;
    this.tidyAfter(() => running.writer.close());
  }

  reach({ state, now }: Engine, clock: number): void {
    if (!this.running) return;
    Object.assign(this.running, { at: now, clock });
    // A script can stop the take with no call from outside.
    if (state === 'stopped') this.log({ call: 'stop' }, now, clock);
    else if (
      now.value - this.running.logged >=
      (this.options.hasStandby ? STANDBY_MARK_SECONDS : MARK_SECONDS)
    )
      this.mark();
  }

  /** Newest first, with all that has happened so far in the store. */
  async list(): Promise<TakeInfo[]> {
    const { running } = this;
    this.mark();
    await this.flush();
    const isLost = ({ id, state }: TakeInfo) =>
      state === 'running' && id !== running?.writer.info.id && id !== this.running?.writer.info.id;
    const takes = await this.options.store.list(this.options.score);
    return takes.map(({ cutAt: _cutAt, ...take }) =>
      isLost(take) ? { ...take, state: 'interrupted' } : take,
    );
  }

  /** Resolves once all that is logged is stored, or the store has failed. */
  async flush(): Promise<void> {
    await Promise.all([this.closing, this.running?.writer.flush()]);
  }

  /** Logs no more, and leaves the take open for whoever goes on with it. */
  async leave({ stores }: { stores: boolean }): Promise<void> {
    this.mark();
    const { running } = this;
    this.running = undefined;
    this.closed = true;
    this.isAbandoned = !stores;
    if (!stores) return running?.writer.abandon();
    this.closing = Promise.all([this.closing, running?.writer.close()]).then(() => {});
    await this.closing;
  }

  async removeAll(): Promise<void> {
    await this.closing;
    await pruneTakes(this.options.store, this.options.score, 0);
  }

  private mark(): void {
    const { running } = this;
    if (running?.at && running.at.value > running.logged)
      this.log({ call: 'advance' }, running.at, running.clock);
  }

  private edited({ items, settings }: ScoreEdit): void {
    this.edits++;
    this.settings = settings ?? this.settings;
    for (const [id, fields] of items) {
      if (fields === null) this.items.delete(id);
      else this.items.set(id, fields);
    }
  }

  /** Old takes go at a start as well as at an end, since a take that is killed never ends. */
  private tidyAfter(work: () => Promise<void>): void {
    const { store, score, keep, report } = this.options;
    this.closing = this.closing
      .then(work)
      .then(() => pruneTakes(store, score, keep))
      .catch(() => report('old takes could not be deleted'));
  }
}
