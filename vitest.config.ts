import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';

const files = (...names: string[]) => names.map((name) => `test/${name}.test.ts`);

/** These record sound or race a lease, so they run one file at a time, after the rest. */
const IN_REAL_TIME = files(
  'audio',
  'bad-night',
  'cluster',
  'docker',
  'editor-playing',
  'failover',
  'following',
  'hall',
  'halo',
  'overload',
  'restart',
  'security',
  'stage',
  'stage-inputs',
);

/** With those, they are `npm run test:long`: they drive a browser, install the package, or are large. */
const LONG = files(
  'analysis',
  'corpus',
  'docs',
  'editor',
  'editor-jobs',
  'editor-together',
  'following-panel',
  'installations',
  'job-queues',
  'jobs',
  'limits',
  'optimize',
  'package',
  'performer',
);

const endToEnd = {
  testTimeout: 120_000,
  hookTimeout: 120_000,
  expect: { poll: { timeout: 30_000, interval: 25 } },
};

export default defineConfig({
  test: {
    maxWorkers: Math.min(4, availableParallelism()),
    projects: [
      {
        test: {
          name: 'unit',
          include: ['{packages,apps}/*/src/**/*.test.{ts,tsx}'],
          isolate: false,
          testTimeout: 60_000,
          expect: { poll: { timeout: 20_000 } },
        },
      },
      {
        test: {
          ...endToEnd,
          name: 'end-to-end',
          include: ['test/**/*.test.ts'],
          exclude: [...IN_REAL_TIME, ...LONG],
          sequence: { groupOrder: 1 },
        },
      },
      { test: { ...endToEnd, name: 'long', include: LONG, sequence: { groupOrder: 2 } } },
      {
        test: {
          ...endToEnd,
          name: 'real-time',
          include: IN_REAL_TIME,
          fileParallelism: false,
          sequence: { groupOrder: 3 },
        },
      },
    ],
  },
});
