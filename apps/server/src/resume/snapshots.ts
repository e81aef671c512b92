import { setImmediate as turnEventLoop } from 'node:timers/promises';
import { type Input, InputError, Ratio, type ScoreEdit, type Steps } from '@attacca/core';
import type { Clock } from '../base/clock.ts';
import { slicesOf } from '../documents/slices.ts';
import type { Inputs, SavedInputs } from '../playing/inputs.ts';
import type { Player, SavedPlayer } from '../playing/player.ts';
import type { SnapshotStore, StoredSnapshot } from '../storage/snapshot-store.ts';
import type { Recorder } from '../takes/recorder.ts';
import { lineOf } from '../takes/take-writer.ts';

/** Of the record around the engine's own snapshot, which has a format of its own. */
const FORMAT = 1;
/** A snapshot is due after this much of the take, or after so many lines of its log. */
const EVERY = { seconds: 10, lines: 2000 };
const SHORTEST_GAP_SECONDS = 1;
/** A large one comes less often: it may take this share of the thread, and this much of the store each second. */
const MOST = { share: 0.01, charactersASecond: 500_000 };
/** The score is stored again after so many, in case the store has lost it. */
const SCORE_EVERY = 30;

interface SavedRoom {
  format: number;
  take: string;
  /** The chunk of the take's log that goes on from here. */
  chunk: number;
  player: SavedPlayer;
  inputs: SavedInputs;
  variables: Input[];
}

/** The parts of a room that a snapshot holds. */
export interface RoomParts {
  readonly player: Player;
  readonly inputs: Inputs;
  readonly takes: Recorder;
}

/** Stores a snapshot of a room's take from time to time, so that going on with it has only the end of its log to read. */
export class SnapshotWriter {
  private last = { take: '', seconds: 0, lines: 0 };
  private notBefore = 0;
  private storedScore = { take: '', edits: -1, uses: 0 };
  private cancelTimer: (() => void) | undefined;
  writing: Promise<void> | undefined;
  private closed = false;

  constructor(
    private readonly score: string,
    private readonly room: RoomParts,
    private readonly store: SnapshotStore,
    private readonly clock: Clock,
    private readonly crashed: (error: unknown) => void,
  ) {}

  /** Call whenever the engine has run. The snapshot is taken later, so that no input waits for it. */
  ran(): void {
    const { takes, player } = this.room;
    const [take, lines = 0] = [takes.resumable, takes.writer?.progress.added];
    if (!take || this.closed || this.cancelTimer || this.writing) return;
    if (take !== this.last.take) this.last = { take, seconds: 0, lines: 0 };
    const isDue =
      player.engine.now.value - this.last.seconds >= EVERY.seconds || lines - this.last.lines >= EVERY.lines;
    if (!isDue) return;
    this.cancelTimer = this.clock.after(Math.max(0.001, this.notBefore - this.clock.now()), () => {
      this.take();
      this.cancelTimer = undefined;
    });
  }

  /** The take has ended. */
  async remove(): Promise<void> {
    await this.writing;
    this.storedScore = { take: '', edits: -1, uses: 0 };
    await this.store.remove(this.score);
  }

  close(): void {
    this.closed = true;
    this.cancelTimer?.();
  }

  private take(): void {
    const { clock, room } = this;
    const { player, inputs, takes } = room;
    try {
      inputs.flush();
      player.atLine(() => {});
      const { engine, line } = player;
      const [take, start] = [takes.resumable, clock.now()];
      if (!take) return;
      this.last = { take, seconds: engine.now.value, lines: takes.writer?.progress.added ?? 0 };
      const saved = {
        format: FORMAT,
        take,
        player: player.save(),
        inputs: inputs.save(),
        variables: takes.variableInputs,
      };
      const text = JSON.stringify(saved);
      const { storedScore } = this;
      const isStored =
        storedScore.take === take && storedScore.edits === takes.edits && storedScore.uses++ < SCORE_EVERY;
      const score = isStored ? undefined : { edit: takes.score, edits: takes.edits };
      this.notBefore =
        start +
        Math.max(
          SHORTEST_GAP_SECONDS,
          (clock.now() - start) / MOST.share,
          text.length / MOST.charactersASecond,
        );
      // It counts only once the log has got as far, or a take could go on from a place that its log never reached.
      takes.log({ call: 'advance' }, engine.now, line, (chunk) => {
        const before = this.writing;
        this.writing = this.write(before, take, `{"chunk":${chunk},${text.slice(1)}`, score).finally(() => {
          this.writing = undefined;
        });
      });
    } catch (error) {
      this.crashed(error);
    }
  }

  /** If it fails, the last snapshot and the log still lead here, and the log's own failure is shown. */
  private async write(
    before: unknown,
    take: string,
    state: string,
    score?: { edit: ScoreEdit; edits: number },
  ) {
    await before;
    const lines: string[] = [];
    for (const slice of score ? slicesOf(score.edit) : []) {
      lines.push(lineOf(slice));
      await turnEventLoop();
    }
    if (this.closed || this.room.takes.resumable !== take) return;
    const items = score && lines.join('\n');
    this.notBefore += (items?.length ?? 0) / MOST.charactersASecond;
    try {
      await this.store.save(this.score, state, items);
      if (score) this.storedScore = { take, edits: score.edits, uses: 0 };
    } catch {
      this.storedScore = { take: '', edits: -1, uses: 0 };
    }
  }
}

/** A new room, as a snapshot is restored into it. */
export interface RestoredRoom extends RoomParts {
  /** Takes an edit as from the log. */
  load(edit: ScoreEdit): void;
}

/**
 * Brings a new room to a snapshot, a short step at each yield, and returns the chunk of the log to go on from:
 * 0 if it is of another take. If this throws, the room is of no more use.
 */
export function* restoreRoom(
  room: RestoredRoom,
  take: string,
  { state, items }: StoredSnapshot,
): Steps<number> {
  const saved = JSON.parse(state) as SavedRoom;
  if (saved.format !== FORMAT)
    throw new InputError(`it is in format ${saved.format}, and this version of Attacca reads ${FORMAT}`);
  if (saved.take !== take) return 0;
  for (const line of items.split('\n')) yield room.load(JSON.parse(line));
  room.player.restore(saved.player);
  room.inputs.restore(saved.inputs);
  for (const input of saved.variables) room.takes.log({ call: 'input', input }, Ratio.of(0), 0);
  return saved.chunk;
}
