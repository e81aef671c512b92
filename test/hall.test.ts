import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { message } from '../packages/core/src/testing/scores.ts';
import { script } from '../packages/core/src/testing/scripts.ts';
import { browser } from './support/browser.ts';
import { expectRising, expectWhole } from './support/cluster.ts';
import { editorOf } from './support/editor.ts';
import { linkTo } from './support/link.ts';
import { freeUdpPort, oscdump } from './support/oscdump.ts';
import { until } from './support/processes.ts';
import { proxyTo } from './support/proxy.ts';
import { serveProcess } from './support/server.ts';

const openPage = browser();
const COUNTER = script('$n := 0\nloop 100ms { count $n\n$n += 1 }');
const countsOf = (...dumps) => dumps.flatMap((dump) => dump.messages('/count').map(({ args }) => args[0]));
const problemsOf = async (server, score = 's') =>
  (await server.api('GET', `/${score}/problems`)).body.map(({ message }) => message);
async function goesOn(dump, more = 5) {
  const wanted = countsOf(dump).length + more;
  await until(() => countsOf(dump).length >= wanted);
}

test('a stage that lags over a slow link holds nobody up, and plays each action that much later', async () => {
  const [server, hall, far] = await Promise.all([serveProcess(), oscdump(), oscdump()]);
  const link = await linkTo(server.port);
  link.slow(300);
  await server.api('PUT', '/s', { items: [COUNTER] });
  await server.stage('s', [`*=${hall.device}?timetag`], { name: 'hall' });
  const via = `http://127.0.0.1:${link.port}`;
  await server.stage('s', [`*=${far.device}?timetag`], { name: 'far', via, args: ['--lag', '1500'] });
  const auto = await server.stage('s', ['count=osc://127.0.0.1:9'], {
    name: 'auto',
    via,
    args: ['--lag', 'auto'],
  });
  expect((await server.transport('s', { action: 'play' })).marginMs).toBeLessThan(300);
  await goesOn(far, 15);
  expectWhole(countsOf(far));
  const delays = far.messages('/count').map(({ time }, at) => time - hall.messages('/count')[at].time);
  expect(delays.filter((delay) => Math.abs(delay - 1.5) > 0.1)).toEqual([]);
  expect([(await auto.report()).lagMs > 300, await problemsOf(server)]).toEqual([true, []]);
});

test('a backup takes over from a stage that is killed or frozen, gives back, and doubles nothing', async () => {
  const [server, own, spare] = await Promise.all([serveProcess(), oscdump(), oscdump()]);
  await server.api('PUT', '/s', { items: [COUNTER] });
  const startMain = () => server.stage('s', [`*=${own.device}`], { name: 'main' });
  const first = await startMain();
  const backup = await server.stage('s', [`*=${spare.device}`], { name: 'spare', args: ['--backup'] });
  await server.transport('s', { action: 'play' });
  await goesOn(own);
  expect([countsOf(spare), (await backup.report()).standingBy]).toEqual([[], true]);

  await first.kill('SIGKILL');
  await goesOn(spare);
  const second = await startMain();
  await goesOn(own);
  second.child.kill('SIGSTOP');
  await goesOn(spare);
  second.child.kill('SIGCONT');
  await until(async () => (await backup.report()).standingBy);
  await goesOn(own, 15);
  expectRising(countsOf(own, spare).sort((a, b) => a - b));
  expect(await problemsOf(server)).toContain('the backup "spare" has taken over');
});

test('a bouncing pedal fires one cue, and a press that a long gap has dropped reaches the operator', async () => {
  const [server, port] = await Promise.all([serveProcess(), freeUdpPort()]);
  const proxy = await proxyTo(server.port);
  await server.api('PUT', '/s', { items: [script('EVENT 9 a\nEVENT 9 b\nEVENT 9 c')] });
  const args = ['--in', `osc://127.0.0.1:${port}?bounce=1000`, '--map', 'cc:64=next'];
  const stage = await server.stage('s', [], { via: proxy.url, args });
  const send = (...words) => execFileSync('oscsend', ['127.0.0.1', `${port}`, ...words]);
  await server.transport('s', { action: 'play', follow: true });
  for (const value of ['127', '0', '127']) send('/midi', 'iii', '176', '64', value);
  await until(async () => (await stage.report()).inputs[0].received === 3);
  expect((await server.transport('s')).lastEvent.label).toBe('a');

  proxy.cut();
  await until(() => stage.stderr.some((line) => line.includes('no link')));
  send('/next');
  await until(() => stage.stderr.some((line) => line.includes('was dropped')));
  proxy.mend();
  await expect
    .poll(() => problemsOf(server))
    .toEqual([expect.stringMatching(/1 cue was dropped from osc:.* on the stage "stage"/)]);
});

test('a room that is stuck in a long piece of work holds up no cue in another', async () => {
  const [server, dump] = await Promise.all([serveProcess(), oscdump()]);
  await server.api('PUT', '/s', { items: [message('/cue', 0, { id: 'cue', standby: true })] });
  // A script's own jump is made in one instant, however far it goes.
  const source = 'whenever ($jump) { antescofo::startfrombeat 20000 }\nloop 20ms { x 1 }';
  await server.api('PUT', '/busy', { items: [script(source)] });
  await server.stage('s', [`*=${dump.device}`]);
  for (const score of ['s', 'busy']) await server.transport(score, { action: 'play' });
  let cuesMeanwhile = undefined as number | undefined;
  const jumped = server.api('POST', '/busy/inputs', { set: 'jump', value: true }).then(() => {
    cuesMeanwhile = dump.messages('/cue').length;
  });
  while (cuesMeanwhile === undefined && dump.messages('/cue').length < 5)
    await server.api('POST', '/s/inputs', { launch: 'cue' });
  await jumped;
  expect(cuesMeanwhile).toBeGreaterThanOrEqual(5);
});

test('with little memory, a script that hoards is stopped, and a room that runs out all the same takes no other with it', async () => {
  const [server, dump] = await Promise.all([
    serveProcess({ env: { NODE_OPTIONS: '--max-old-space-size=256' } }),
    oscdump(),
  ]);
  await server.api('PUT', '/s', { items: [COUNTER] });
  await server.stage('s', [`*=${dump.device}`]);
  await server.transport('s', { action: 'play' });
  const hoard = '$l := []\nloop hoard 10ms { $l := @push_back($l, @iota(100000)) }';
  await server.api('PUT', '/hoard', { items: [script(hoard)] });
  await server.transport('hoard', { action: 'play' });
  await expect
    .poll(() => problemsOf(server, 'hoard'))
    .toEqual([expect.stringContaining('the block "hoard" is stopped')]);

  // Each of these is within the limits, and their compiled forms together are more than this heap holds.
  const text = (index) =>
    `@macro_def m($n) { ${'a $n 1 2 3 4 5 6 7 8\n'.repeat(2000)} }\n${`1 @m(${index})\n`.repeat(30)}`;
  await server.api('PUT', '/huge', { items: [] });
  await server.transport('huge', { action: 'play' });
  const hasRunOut = () => server.stderr.some((line) => line.includes('it ran out of memory'));
  for (let at = 0; at < 12 && !hasRunOut(); at++)
    await server.api('POST', '/huge/items', script(text(at), { id: `s${at}`, at: 999 }));
  await until(hasRunOut);
  await goesOn(dump);
  expect([server.child.exitCode, (await server.transport('hoard')).state]).toEqual([null, 'playing']);
  expectRising(countsOf(dump));
});

test('a tab that is alone needs little more than its own latency; beside a stage it lags, and a slow stage can be let lag', async () => {
  const [server, dump] = await Promise.all([serveProcess(), oscdump()]);
  await server.api('PUT', '/s', {
    items: [{ type: 'loop', period: 0.5, items: [{ type: 'note', pitch: 60, duration: 0.2 }] }],
  });
  const ann = await editorOf(openPage, server, 's', 'Ann');
  const stageNamed = async (name) =>
    (await server.api('GET', '/s/stages')).body.find((each) => each.name === name);
  await ann.button('Stages').click();
  await ann.page.getByRole('checkbox', { name: 'Sound from this tab' }).click();
  const heard = () =>
    ann.page.evaluate(() => {
      const { card, host } = editor.stage.instrumentCard.open ?? {};
      return { level: host?.status?.outputLevels[0], latencyMs: 1000 * card?.context.outputLatency };
    });
  await server.transport('s', { action: 'play' });
  await until(async () => (await heard()).level > 0.01);
  await until(
    async () => (await stageNamed("Ann's tab")).outputs[0].leadMs <= (await heard()).latencyMs + 25,
  );
  expect(await stageNamed("Ann's tab")).toMatchObject({ lagMs: 0, setsMargin: true });

  await server.stage('s', [`*=${dump.device}`], { name: 'hall' });
  await ann.sees(/Lags by \d+ ms, as a tab does/);
  await server.stage('s', ['main=osc://127.0.0.1:9?delay=900'], { name: 'foyer' });
  await ann.sees(/Sets the margin: every cue waits 9\d\d ms/);
  await ann.button('Let it lag').click();
  await until(
    async () => (await server.transport('s')).marginMs < 500 && (await stageNamed('foyer')).lagMs > 900,
  );
  await until(async () => (await heard()).level > 0.01);
});
