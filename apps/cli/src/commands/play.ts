import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { ANY_OUTPUT, asEdit, type FlatScore, hasActions, InputError, Planner, Score } from '@attacca/core';
import type { Server } from '@attacca/server';
import type { Stage } from '@attacca/stage';
import type { Binding } from '@attacca/stage/address';
import { Command } from 'commander';
import { allowOscOption, fromOption, outOption } from '../arguments.ts';
import { audioNeedsOf, eachAsset } from '../audio-files.ts';
import { BUILT } from '../built.ts';
import { loadScore, scoreJsonText } from '../files.ts';
import { say, sayProblems } from '../printing.ts';
import { serverFrom } from '../server-options.ts';
import { exitSoon, interrupted } from '../signals.ts';
import { type InputFlags, inputOptions, withInputFlags } from '../stage-options.ts';

const SCORE = 'score';
/** How long a graph that keeps sounding is given after the end of the score. */
const LONGEST_TAIL_SECONDS = 10;

function warnOfUnserved(score: FlatScore, outputs: Binding[]): void {
  const served = new Set(outputs.map(({ name }) => name));
  const sounding = [...Score.of(asEdit(score)).allNodes()].filter(
    ({ item }) => hasActions(item.type) && item.type !== 'change' && item.type !== 'compute',
  );
  const unserved = [...new Set(sounding.map(({ output }) => output))].filter((name) => !served.has(name));
  if (unserved.length > 0 && !served.has(ANY_OUTPUT)) say(`no --out is given for: ${unserved.join(', ')}`);
}

/** Resolves when the last action has been played. */
function playToEnd(
  { services }: Server,
  stage: Stage,
  from: string | undefined,
  follow: boolean,
): Promise<void> {
  return services.rooms.use(SCORE, async ({ desk }) => {
    const pong = () =>
      new Promise<number>((resolve) => {
        const stop = stage.client.on('pong', ({ time }) => void [stop(), resolve(time)]);
      });
    await stage.audio.ready;
    sayProblems((await desk.problems()).ofNeeds);
    await desk.warmed();
    while (!(await desk.stages()).some(({ locked }) => locked)) await pong();
    await desk.transport({ action: 'play', from, follow }).catch((error: Error & { status?: number }) => {
      throw error.status === 400 ? new InputError(error.message) : error;
    });
    if (follow) say('waiting for the musician');
    for (let endedAt = Infinity; ; ) {
      const time = await pong();
      if (!(await desk.isPlayedOut())) continue;
      endedAt = Math.min(endedAt, time + (await desk.position()).marginMs / 1000 + 0.05);
      const { sounds, graph, reportedLate } = stage.audio.sounding;
      if (time > endedAt + reportedLate && !sounds && (!graph || time > endedAt + LONGEST_TAIL_SECONDS))
        break;
    }
    sayProblems((await desk.problems()).ofTake);
  });
}

export const playCommand = withInputFlags(new Command('play'))
  .description('play a score file to its end, with server and stage in one')
  .argument('<SCORE>')
  .addOption(outOption())
  .addOption(allowOscOption())
  .addOption(fromOption())
  .option('--follow [PART]', "wait for the musician on --in, who plays the score's events, or else this part")
  .action(
    async (
      path: string,
      {
        out,
        allowOsc,
        from,
        follow,
        ...flags
      }: InputFlags & { out: Binding[]; allowOsc: Binding[]; from?: string; follow?: string | true },
    ) => {
      const score = loadScore(path, follow === true ? undefined : follow);
      if (follow && !flags.in?.length)
        throw new InputError('--follow needs something to listen to: give --in');
      if (follow && Planner.of(asEdit(score)).events.length === 0)
        throw new InputError(
          "this score has no events to follow: name the musician's part, as in --follow 1",
        );
      warnOfUnserved(score, out);
      const stopping = interrupted();
      const { startStage } = await import('@attacca/stage');
      const data = mkdtempSync(join(tmpdir(), 'attacca-play-'));
      const server = await serverFrom({ data, log: 'error', takes: 0 });
      let stage: Stage | undefined;
      try {
        const { rooms, documents, studio } = server.services;
        const missing = await eachAsset(path, audioNeedsOf(score), (name, bytes) =>
          studio.upload(SCORE, name, bytes),
        );
        if (missing.length > 0) throw new InputError(missing);
        await rooms.use(
          SCORE,
          () => documents.write(SCORE, { bytes: Buffer.from(scoreJsonText(score)) }, true),
          { mayBeNew: true },
        );
        const quietly = (line: string) => void (line.includes(' is locked ') || say(line));
        stage = await startStage({
          built: BUILT,
          servers: [server.url],
          score: SCORE,
          token: server.token,
          outputs: [...out, ...allowOsc],
          ...inputOptions(flags),
          say: quietly,
        });
        await Promise.race([playToEnd(server, stage, from, follow !== undefined), stopping]);
      } finally {
        const { late = 0, dropped = 0 } = (await stage?.close()) ?? {};
        if (late + dropped > 0) say(`${late} actions were late, and ${dropped} dropped`);
        await server.close();
        rmSync(data, { recursive: true, force: true });
        exitSoon();
      }
    },
  );
