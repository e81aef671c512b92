import type { Problem, ScoreEdit } from '@attacca/core';
import type { Clock } from '../base/clock.ts';
import type { Log } from '../base/log.ts';
import type { Player } from '../playing/player.ts';
import type { EventSummary } from '../playing/position.ts';
import type { Stages } from '../playing/stages.ts';
import { Feed, type StateReaders } from './feed.ts';
import type { RoomJobs } from './jobs/room-jobs.ts';
import type { Listening } from './listening.ts';
import { Problems } from './problems.ts';
import { Pads, takeChanges } from './states.ts';

/** The parts of a room that there is news of. They are made after it, and read only later. */
interface Subjects {
  readonly player: Pick<Player, 'engine' | 'position'>;
  readonly stages: Pick<Stages, 'list' | 'problems'>;
  readonly jobs: Pick<RoomJobs, 'report' | 'problems'>;
  readonly listening: Pick<Listening, 'state'>;
}

/** Turns what happens in a room into what its audience is told. */
export class News {
  readonly feed: Feed;
  readonly problems: Problems;
  private readonly pads = new Pads();
  private eventHappened = false;
  private publishedTake = 0;

  constructor(
    score: string,
    private readonly room: Subjects,
    { clock, log }: { clock: Clock; log: Log },
  ) {
    this.feed = new Feed(clock, this.readers());
    this.problems = new Problems({
      added: ({ item, line, message }) => log.warn({ score, item, line }, message),
      changed: () => this.feed.changed('problems'),
    });
  }

  /** What has gone wrong while playing, and what is expected to. */
  takeProblems(): Problem[] {
    const { stages, jobs } = this.room;
    const ofStages = stages.problems.map((message): Problem => ({ severity: 'warning', message }));
    return [...this.problems.all, ...ofStages, ...jobs.problems];
  }

  edited(edit: ScoreEdit): void {
    if (this.pads.edited(edit)) this.feed.changed('controls');
  }

  /** `time` is when it is heard. */
  happened(event: EventSummary, time: number): void {
    this.feed.audience.record('events', { type: 'event', ...event, time });
    this.eventHappened = true;
  }

  /** Call whenever the engine has run. */
  ran(jumped: boolean): void {
    const { feed } = this;
    feed.changed('position', { atOnce: jumped || this.eventHappened });
    this.eventHappened = false;
    if (jumped) feed.resetVariables();
    feed.flush();
    const { version } = this.room.player.engine.planner.placements;
    if (version !== this.publishedTake) feed.changed('take', { atOnce: jumped });
    this.publishedTake = version;
  }

  private readers(): StateReaders {
    const { room } = this;
    return {
      position: () => ({ type: 'position', ...room.player.position() }),
      stages: () => ({ type: 'stages', stages: room.stages.list() }),
      problems: () => ({ type: 'problems', problems: this.takeProblems() }),
      jobs: () => ({ type: 'jobs', ...room.jobs.report() }),
      take: () => ({ type: 'take', changes: takeChanges(room.player.engine) }),
      following: () => ({ type: 'following', ...room.listening.state() }),
      controls: () => ({ type: 'controls', ...this.pads.controls(room.player.engine) }),
      variables: (names) => {
        const { engine } = room.player;
        const values = Array.from(names ?? engine.variableNames(), (name) => [name, engine.variable(name)]);
        return { type: 'variables', values: Object.fromEntries(values), all: names === undefined };
      },
    };
  }
}
