import { once } from 'node:events';
import { PassThrough, type Readable } from 'node:stream';
import { Worker } from 'node:worker_threads';
import { LIMITS, messageOf } from '@attacca/core';
import { Refusal } from '../base/refusal.ts';

export interface ReplayOrder {
  chunks: Uint8Array[];
  as: 'trace' | 'midi';
  until: number | undefined;
}

const MOST_WAITING = 8;

/** Replays takes one at a time, each on a thread of its own, so that neither the music nor the editors wait. */
export class Replayer {
  private readonly workers = new Set<Worker>();
  private last = Promise.resolve();
  private waiting = 0;

  /** `script` is the built form of replay-thread.ts. */
  constructor(private readonly script: URL) {}

  /** `order` is called when its turn comes. The replay ends if the stream is destroyed. */
  async run(order: () => Promise<ReplayOrder>): Promise<Readable> {
    if (this.waiting >= MOST_WAITING) throw new Refusal(429, `${MOST_WAITING} replays are waiting already`);
    this.waiting++;
    const started = this.last.then(order).then((workerData) => this.start(workerData));
    this.last = started
      .then(({ exited }) => exited)
      .catch(() => {})
      .then(() => void this.waiting--);
    const { ready, output } = await started;
    await ready;
    return output;
  }

  async close(): Promise<void> {
    await Promise.all([...this.workers].map((worker) => worker.terminate()));
  }

  private start(workerData: ReplayOrder) {
    const transferList = workerData.chunks.map(({ buffer }) => buffer as ArrayBuffer);
    const worker = new Worker(this.script, { workerData, transferList, stdout: true });
    const output = new PassThrough().on('error', () => {}).on('close', () => void worker.terminate());
    const fail = (error: unknown) =>
      output.destroy(new Refusal(422, `this take cannot be replayed: ${messageOf(error)}`));
    const timer = setTimeout(
      () => fail(`it takes more than ${LIMITS.replaySeconds} s; give "until", or use "attacca replay"`),
      LIMITS.replaySeconds * 1000,
    );
    this.workers.add(worker);
    // Ended only after a clean exit, so that half a trace never looks whole.
    worker.stdout.pipe(output, { end: false });
    const drained = once(worker.stdout, 'end');
    const exited = new Promise<number>((resolve) => worker.on('error', fail).on('exit', resolve)).then(
      (code) => {
        clearTimeout(timer);
        this.workers.delete(worker);
        if (code === 0) void drained.then(() => output.end());
        else fail('it was stopped');
      },
    );
    const ready = new Promise((resolve, reject) => {
      worker.once('message', resolve);
      output.once('error', reject);
    });
    return { ready, output, exited };
  }
}
