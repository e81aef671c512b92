import { checkItem, InputError, type Problem, prepareEdit, type ScoreEdit } from '@attacca/core';
import type {
  Autoplay,
  InputAnswer,
  JobReport,
  Position,
  Preview,
  Receipt,
  ServerMessage,
  TransportCommand,
} from '@attacca/protocol';
import type { Clock } from '../base/clock.ts';
import { runInSlices } from '../base/slices.ts';
import type { Client } from '../playing/client.ts';
import { restartAt } from '../resume/resume-point.ts';
import type { ResumePoint } from '../storage/stores.ts';
import { lineOf } from '../takes/take-writer.ts';
import { CommandQueue } from './command-queue.ts';
import { type Json, ROOM_MESSAGES, type RoomMessageType } from './live-messages.ts';
import type { Room } from './room.ts';

/** All that the rest of the server can ask of a room. It is called from another thread, so it deals in plain data. */
export class Desk {
  private readonly commands: CommandQueue;
  private readonly clients = new Map<number, Client>();
  private readonly previews = new Map<string, AbortController>();

  /** `point` is where a new take is to start once the score has loaded. */
  constructor(
    private readonly room: Room,
    private readonly point: ResumePoint | undefined,
    private readonly clock: Clock,
    private readonly send: (socket: number, message: ServerMessage) => void,
  ) {
    this.commands = new CommandQueue(room);
  }

  /** The score that a room which plays on has already, as JSON. */
  knownScore(): string | undefined {
    return this.room.isStopped ? undefined : lineOf(this.room.takes.score);
  }

  async loaded(): Promise<void> {
    const { room, point, clock } = this;
    if (point) await runInSlices(restartAt(room.player, point, clock.now()), () => room.hasLeftOff);
  }

  setFence(fence: number): void {
    this.room.stages.dispatch.fence = fence;
  }

  /** Its scripts are compiled first, while the room plays on. */
  async edit(edit: ScoreEdit): Promise<Receipt> {
    const { room } = this;
    const { planner, state } = room.player.engine;
    const compiled = await runInSlices(prepareEdit(planner, edit, state === 'playing'));
    const receipt = room.edit(edit);
    // The edit finds them only for as long as they are held.
    compiled?.value.splice(0);
    return receipt;
  }

  acknowledge(receipt: Receipt, items: string[], author: string | undefined): void {
    this.room.news.feed.audience.record('receipts', { type: 'receipt', ...receipt, items, author });
  }

  report(problem: Problem): void {
    this.room.report(problem);
  }

  withdraw(messages: string[]): void {
    this.room.news.problems.withdraw(messages);
  }

  async problems(): Promise<{ ofNeeds: Problem[]; ofTake: Problem[] }> {
    return { ofNeeds: (await this.room.audio.needs()).problems, ofTake: this.room.news.takeProblems() };
  }

  position(): Position {
    return this.room.position();
  }

  /** Throws unless each is a label or a date. */
  checkPlaces(places: (string | number)[]): void {
    for (const place of places) this.room.player.engine.locate(place);
  }

  /** Whether nothing more will be played, and nothing is awaited. */
  isPlayedOut(): boolean {
    const { engine } = this.room.player;
    return (
      engine.nextTime() === Infinity &&
      engine.openJobs.length === 0 &&
      !(engine.following && engine.nextEvent)
    );
  }

  transport(command: TransportCommand): Promise<Position> {
    return this.room.resume.logged(this.commands.run(command));
  }

  async input(json: unknown, from?: Client): Promise<InputAnswer> {
    const { room, commands } = this;
    // It may have been sent right behind the command that starts the take.
    if (commands.waiting && room.isStopped) await commands.waiting;
    return room.resume.logged(room.inputs.receive(json, from));
  }

  stages() {
    return this.room.stages.list();
  }

  /** Plays once so many stages are locked, unless someone starts the score first. */
  async autoplay({ stages: wanted = 0, ...settings }: Autoplay): Promise<void> {
    const { room } = this;
    const { feed } = room.news;
    await new Promise<void>((resolve) => {
      const watcher: Client = {
        send() {
          if (room.isStopped && room.stages.list().filter(({ locked }) => locked).length < wanted) return;
          feed.audience.remove(watcher);
          resolve();
        },
      };
      feed.subscribe(watcher, ['stages', 'position']);
    });
    if (room.isStopped) await this.commands.run({ ...settings, action: 'play' });
  }

  /** A message of a live socket. `seconds` is how long the room was held up by it. */
  async receive(
    socket: number,
    type: RoomMessageType,
    message: Json,
  ): Promise<{ result: unknown; seconds: number }> {
    const { room, clock } = this;
    const client = this.clients.get(socket) ?? { send: (each: ServerMessage) => this.send(socket, each) };
    this.clients.set(socket, client);
    const now = clock.now();
    const result = ROOM_MESSAGES[type](message, { client, room, desk: this, now });
    const seconds = clock.now() - now;
    return { result: await result, seconds };
  }

  /** A stage's socket has sent a ping. */
  touch(socket: number): void {
    const client = this.clients.get(socket);
    if (client) this.room.stages.touch(client);
  }

  leave(socket: number): void {
    const client = this.clients.get(socket);
    this.clients.delete(socket);
    if (client) this.room.leave(client);
  }

  takes() {
    return this.room.takes.list();
  }

  removeTakes(): Promise<void> {
    return this.room.takes.removeAll();
  }

  soundsChanged(): void {
    this.room.audio.refresh();
  }

  faustCode(key: string): string | undefined {
    return this.room.audio.faustCode(key);
  }

  jobs() {
    return this.room.jobs.report();
  }

  job(id: string) {
    return this.room.jobs.detail(id);
  }

  setChores(chores: JobReport[]): void {
    this.room.jobs.setChores(chores);
  }

  /** Resolves when the workers that the score needs are ready. */
  warmed(): Promise<void> {
    return this.room.jobs.trials.warmed;
  }

  /** Runs the compute with the `id` among these fields, with the others in place of its own. */
  preview(name: string, given: Json): Promise<Preview> {
    const id = typeof given.id === 'string' ? given.id : '';
    const written = this.room.player.engine.planner.score.node(id)?.item;
    const replaced = 'code' in given || 'task' in given ? { code: undefined, task: undefined } : {};
    const { value: item, problems = [] } = checkItem({ ...written, ...replaced, ...given, type: 'compute' });
    if (item?.type !== 'compute') throw new InputError(problems);
    const cancel = new AbortController();
    this.previews.set(name, cancel);
    return this.room.jobs.trials.preview(item, id, cancel.signal).finally(() => this.previews.delete(name));
  }

  cancelPreview(name: string): void {
    this.previews.get(name)?.abort();
  }
}
