// Builds dist/: the command, the threads' scripts and the editor. `--skip-editor` leaves out the slow parts: the pages and the types.
// `--if-stale` does nothing where a whole build is newer than every source.
import {
  chmodSync,
  cpSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { writeDeclarations } from './declarations.js';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
const { dependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
const skipEditor = process.argv.includes('--skip-editor');

const STAMP = 'dist/.built';
const changedAt = (path) => {
  const status = statSync(path);
  const inside = status.isDirectory() ? readdirSync(path).filter((name) => name !== 'node_modules') : [];
  return Math.max(status.mtimeMs, ...inside.map((name) => changedAt(join(path, name))));
};
const builtAt = statSync(STAMP, { throwIfNoEntry: false })?.mtimeMs ?? 0;
const isFresh = () =>
  ['apps', 'packages', 'scripts', 'package-lock.json'].every((path) => changedAt(path) < builtAt);
if (process.argv.includes('--if-stale') && isFresh()) process.exit();

if (!skipEditor) rmSync('dist', { recursive: true, force: true });
mkdirSync('dist/editor', { recursive: true });

await build({
  entryPoints: {
    attacca: 'apps/cli/src/main.ts',
    'documents-thread': 'apps/server/src/documents/thread.ts',
    'room-thread': 'apps/server/src/threads/thread.ts',
    'audio-worklet': 'apps/stage/src/audio/worklet.ts',
    'jack-thread': 'apps/stage/src/audio/jack-thread.ts',
    'faust-thread': 'packages/audio/src/node/faust-thread.ts',
    'sound-thread': 'packages/formats/src/sound/thread.ts',
    'chore-thread': 'apps/server/src/jobs/chore-thread.ts',
    'job-thread': 'packages/jobs/src/thread.ts',
    'replay-thread': 'apps/server/src/takes/replay-thread.ts',
    'timing-thread': 'apps/stage/src/timing/thread.ts',
  },
  outdir: 'dist',
  bundle: true,
  splitting: true,
  format: 'esm',
  platform: 'node',
  target: 'node20',
  sourcemap: true,
  external: Object.keys(dependencies),
  logLevel: 'warning',
});
chmodSync('dist/attacca.js', 0o755);

const library = { bundle: true, format: 'esm', target: 'es2022', sourcemap: true, logLevel: 'warning' };
const client = { ...library, entryPoints: ['packages/protocol/src/client/index.ts'] };
await Promise.all([
  build({
    ...library,
    entryPoints: ['packages/core/src/public.ts'],
    outfile: 'dist/core.js',
    external: Object.keys(dependencies),
  }),
  build({ ...client, outfile: 'dist/client.js' }),
  build({
    ...client,
    outfile: 'dist/client-node.js',
    external: ['ws'],
    inject: ['scripts/node-websocket.js'],
  }),
]);

cpSync('apps/server/api-page', 'dist/api-page', { recursive: true });
for (const file of ['swagger-ui.css', 'swagger-ui-bundle.js', 'LICENSE', 'NOTICE'])
  cpSync(`node_modules/swagger-ui-dist/${file}`, `dist/api-page/${file}`);

if (!skipEditor) {
  const vite = await import('vite');
  await Promise.all([writeDeclarations(), vite.build({ root: 'apps/client', logLevel: 'warn' })]);
  writeFileSync(STAMP, '');
}
