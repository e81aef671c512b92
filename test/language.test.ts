import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { asEdit, trace } from '@attacca/core';
import { examineScore } from '@attacca/formats';
import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { script } from '../packages/core/src/testing/scripts.ts';
import { oscdump } from './support/oscdump.ts';
import { attacca, scratchFolder, until } from './support/processes.ts';
import { serve } from './support/server.ts';

/** Writes the files, and returns the path of the first. */
function folderOf(files) {
  const folder = scratchFolder();
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return join(folder, Object.keys(files)[0]);
}

const tracedBytes = (bytes) => [...trace(asEdit(examineScore({ bytes })))];

test('encodings and line ends make no difference', () => {
  const text = '; première répétition\nNOTE 60 1 début\n  régie "entrée à côté" 1\n  1/2 scène 2\n';
  const expected = tracedBytes(Buffer.from(text));
  expect(expected.map(({ event, to }) => event ?? to)).toEqual(['début', 'régie', 'scène']);
  for (const encoding of ['utf8', 'utf16le', 'utf16be', 'macroman', 'win1252'])
    for (const addBOM of [true, false])
      for (const end of ['\n', '\r\n', '\r'])
        expect(
          tracedBytes(iconv.encode(text.replaceAll('\n', end), encoding, { addBOM })),
          `${encoding} ${addBOM}`,
        ).toEqual(expected);
});

test('import keeps the text as written, and stores included files with the score', () => {
  const source = '@insert "lib/Défs.asco"\r\nNOTE 60 1 ; kept\r\n  @hit(3)\r\n';
  const path = folderOf({ 'piece.asco.txt': source, 'Lib/défs.asco': '@macro_def hit($n) { drum $n }' });
  const json = attacca('import', path).stdout;
  expect(JSON.parse(json)).toMatchObject({ title: 'piece', items: [{ type: 'script', source }] });
  expect(attacca('trace', folderOf({ 'elsewhere.json': json })).stdout).toBe(
    '{"time":0,"beat":0,"event":1}\n{"time":0,"beat":0,"to":"drum","args":[3]}\n',
  );
});

test('check names the file, line and column, and shows the line', () => {
  const path = folderOf({
    'a/main.asco': '@insert lib.asco\nNOTE 60 1\n@insert "../key"',
    'a/lib.asco': '\n$x := 1 +* 2',
    key: 'private',
  });
  const { status, stdout } = attacca('check', path);
  expect(status).toBe(1);
  expect(stdout).toContain(
    `${join(dirname(path), 'lib.asco')}:2:10: error: expected a value, but found "*"\n  | $x := 1 +* 2\n  |          ^\n`,
  );
  expect(JSON.parse(attacca('check', path, '--json').stdout).problems).toContainEqual(
    expect.objectContaining({
      file: path,
      line: 3,
      column: 9,
      message: expect.stringContaining('cannot include "../key"'),
    }),
  );
});

test('a stage sends messages to their outputs, and an oscsend only where it is allowed', async () => {
  const [server, synth, allowed, other] = await Promise.all([serve(), oscdump(), oscdump(), oscdump()]);
  const port = ({ device }) => device.split(':').at(-1);
  const source = `oscsend a localhost : ${port(allowed)} "/a"\noscsend b : ${port(other)} "/b"\nEVENT 1 go\nb 1\na 2.\nsynth 3 x`;
  await server.api('PUT', '/s', { items: [script(source)] });
  await server.stage('s', [`synth=${synth.device}`], { args: ['--allow-osc', `127.0.0.1:${port(allowed)}`] });
  expect(await server.transport('s', { action: 'play', follow: true })).toMatchObject({
    follow: true,
    nextEvent: { label: 'go' },
  });
  await server.api('POST', '/s/inputs', { event: 'go' });
  await until(() => synth.messages().length > 0 && allowed.messages().length > 0);
  expect(
    [synth, allowed, other].map((dump) => dump.messages().map(({ address, types }) => `${address} ${types}`)),
  ).toEqual([['/synth is'], ['/a f'], []]);
});

test('a script applied over REST changes what is heard and keeps its count; one with an error changes nothing', async () => {
  const [server, dump] = await Promise.all([serve(), oscdump()]);
  const counting = (name) => `$n := 0\nloop 20ms { ${name} $n\n$n += 1 }`;
  await server.api('PUT', '/s', { items: [script(counting('old'))] });
  await server.stage('s', [`*=${dump.device}`]);
  await server.transport('s', { action: 'play' });
  await until(() => dump.messages('/old').length > 3);
  await server.api('PATCH', '/s/items/script', { source: 'loop 20ms { broken' });
  const heard = dump.messages('/old').length;
  await until(() => dump.messages('/old').length > heard + 5);
  await server.api('PATCH', '/s/items/script', { source: counting('new') });
  await until(() => dump.messages('/new').length > 3);
  const counts = dump.messages().map(({ args }) => args[0]);
  expect(counts).toEqual(counts.map((_, index) => index));
});
