import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { finish, Playout, servesOutputs, sumCounts } from '@attacca/core';
import { onTestFinished } from 'vitest';
import { load } from '../../../../packages/core/src/testing/scores.ts';
import { restartAt } from '../resume/resume-point.ts';
import { resumeRoom } from '../room/resume-room.ts';
import { Room } from '../room/room.ts';
import { openStorage } from '../storage/open-storage.ts';
import { fakeClock, silentLog } from './fake-clock.ts';

export async function storage() {
  const folder = mkdtempSync(join(tmpdir(), 'attacca-test-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  return openStorage({ folder });
}

const textOf = ({ output, address, args, bytes, kind }) =>
  (args ? [address ?? output, ...args.map((each) => each?.int ?? each)] : (bytes ?? [kind])).join(' ');

/** A stage on a link that a test can stall and cut. `outputs` maps names to devices. An `old` one reports as the first release did. */
function stageOf(show, outputs, { name = 'hall', old = false, ...more } = {}) {
  const { clock } = show;
  const names = Object.keys(outputs);
  const [played, inFlight] = [[], []];
  let [isResting, pingAt] = [false, 0];
  const playout = new Playout(
    {
      lead: 0,
      play: (effect, time) => played.push({ time, effect }),
      rest: (on) => {
        isResting = on;
      },
    },
    servesOutputs(names, names),
  );
  let [client, heard, stalledUntil, reportAt] = [undefined, undefined, 0, 0];
  function deliver() {
    while (inFlight.length > 0 && clock.now() >= stalledUntil) {
      const { levels, ...batch } = inFlight.shift();
      heard = { line: batch.line, until: batch.until };
      playout.receive(old ? batch : { ...batch, levels }, clock.now());
    }
  }
  function report() {
    const { mistakes, ...counts } = sumCounts([playout]);
    reportAt = clock.now() + 1;
    show.room.updateStage(client, {
      name,
      locked: true,
      roundTripMs: 0,
      slowTripMs: 0,
      clockErrorMs: 0,
      ...counts,
      ...(!old && { mistakes, heard }),
      outputs: Object.entries(outputs).map(([name, device]) => ({ name, device, leadMs: 0 })),
      ...more,
    });
  }
  const stage = {
    playout,
    played,
    told: [],
    rests: () => isResting,
    report(fields) {
      Object.assign(more, fields);
      report();
    },
    /** What it has played, each as `receiver args`. */
    lines: () => played.filter(({ effect }) => effect.kind !== 'release').map(({ effect }) => textOf(effect)),
    connect() {
      client = {
        send(batch) {
          if (batch.type !== 'batch') return void stage.told.push(batch);
          inFlight.push(JSON.parse(JSON.stringify(batch)));
          deliver();
        },
      };
      report();
    },
    cut() {
      if (client && !show.room.hasLeftOff) show.room.leave(client);
      [client, inFlight.length] = [undefined, 0];
    },
    stall(seconds) {
      stalledUntil = clock.now() + seconds;
    },
    kill() {
      stage.cut();
      show.stages.delete(stage);
    },
    run() {
      deliver();
      playout.playDue(clock.now());
      if (client && clock.now() >= Math.max(pingAt, stalledUntil)) {
        pingAt = clock.now() + 0.25;
        show.room.stages.touch(client);
      }
      if (client && clock.now() >= Math.max(reportAt, stalledUntil)) report();
    },
  };
  show.stages.add(stage);
  stage.connect();
  return stage;
}

/** A room under a clock of the test's own, which can die and be resumed from `stores`. */
export function show(score, stores = undefined, { id = 's', ...more } = {}) {
  const clock = fakeClock();
  const stored = stores && {
    takes: { store: stores.takes, keep: 9, hasStandby: true },
    sendToStandby: more.sendToStandby,
    resume: stores.resume,
    snapshots: stores.snapshots,
  };
  const options = { clock, log: more.log ?? silentLog, marginMs: 20, ...stored, ...more.options };
  const it = {
    clock,
    options,
    stages: new Set(),
    room: new Room(id, options),
    stage: (outputs = { '*': 'osc://' }, how = {}) => stageOf(it, outputs, how),
    problems: () => it.room.news.takeProblems().map(({ message }) => message),
    pass(seconds) {
      for (let step = 0; step < Math.round(seconds * 100); step++) {
        clock.advance(0.01);
        for (const stage of it.stages) stage.run();
      }
    },
    /** Resolves once the log, and any snapshot that waited for it, is in the store. */
    async store() {
      await it.room.resume.logged(undefined);
      await it.room.resume.snapshotStored;
    },
    async die() {
      await it.store();
      await it.room.leaveOff({ stores: false });
      for (const stage of it.stages) stage.cut();
    },
    async resume(standby = undefined) {
      const { room, point } = await resumeRoom(id, stores, options, standby);
      room.stages.dispatch.fence = (it.room.stages.dispatch.fence ?? 0) + 1;
      it.room = room;
      if (point) room.edit(load(score));
      if (point) finish(restartAt(room.player, point, clock.now()));
      for (const stage of it.stages) stage.connect();
      return point ? 'restarted' : room.player.engine.state;
    },
  };
  it.room.edit(load(score));
  return it;
}
