// Runs the benchmarks named on the command line, or all, and prints Markdown tables. `--quick` only checks that they run.
import { existsSync, readFileSync } from 'node:fs';
import { cpus } from 'node:os';
import { type Benchmark, formatFigure } from './figure.ts';

const BENCHMARKS: Record<string, () => Promise<Benchmark>> = {
  following: async () => (await import('./following.ts')).following,
  language: async () => (await import('./language.ts')).language,
  snapshots: async () => (await import('./snapshots.ts')).snapshots,
  plan: async () => (await import('./plan.ts')).plan,
  audio: async () => (await import('./audio.ts')).audio,
  overload: async () => (await import('./overload.ts')).overload,
  analysis: async () => (await import('./analysis.ts')).analysis,
  pulse: async () => (await import('./pulse.ts')).pulse,
  edits: async () => (await import('./edits.ts')).edits,
  stage: async () => (await import('./stage.ts')).stage,
  clock: async () => (await import('./clock.ts')).clock,
  inputs: async () => (await import('./inputs.ts')).inputs,
  isolation: async () => (await import('./isolation.ts')).isolation,
  cluster: async () => (await import('./cluster.ts')).cluster,
  jobs: async () => (await import('./jobs.ts')).jobs,
  editor: async () => (await import('./editor.ts')).editor,
  scale: async () => (await import('./scale.ts')).scale,
  hold: async () => (await import('./hold.ts')).hold,
};

const quick = process.argv.includes('--quick');
const asked = process.argv.slice(2).filter((name) => name !== '--quick');
const unknown = asked.find((name) => !(name in BENCHMARKS));
if (unknown) {
  console.error(`There is no benchmark "${unknown}". Choose from: ${Object.keys(BENCHMARKS).join(', ')}`);
  process.exit(2);
}

/** How long the host of a virtual machine has kept its cores from it, as Linux counts. One such stall can decide a percentile. */
const stolenSeconds = () =>
  existsSync('/proc/stat') ? Number(readFileSync('/proc/stat', 'utf8').split(/ +/)[8]) / 100 : 0;

console.log(`Node ${process.version}, ${cpus().length} × ${cpus()[0]?.model}`);
for (const [name, load] of Object.entries(BENCHMARKS)) {
  if (asked.length > 0 && !asked.includes(name)) continue;
  console.log(`\n## ${name}\n\n| Figure | Attacca | Peer | Goal |\n|---|---|---|---|`);
  const before = stolenSeconds();
  for await (const figure of (await load())({ quick })) console.log(formatFigure(figure));
  const stolen = stolenSeconds() - before;
  if (stolen > 0) console.log(`\nMeanwhile the machine's host held its cores for ${stolen.toFixed(2)} s.`);
}
