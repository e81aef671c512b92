import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { Attacca } from '@attacca/protocol';
import { WebSocket } from 'ws';
import { WebsocketProvider } from 'y-websocket';
import * as Y from 'yjs';

const COMMAND = fileURLToPath(new URL('../../dist/attacca.js', import.meta.url));
export const TOKEN = 'owner-token-for-benchmarks';

export const scoreAt = (url: string, id = 's', token = TOKEN) =>
  new Attacca({ url, token, connect: (address) => new WebSocket(address) }).score(id);

export async function until(condition: () => unknown): Promise<void> {
  for (const deadline = performance.now() + 120_000; !(await condition()); await sleep(10))
    if (performance.now() > deadline) throw new Error(`gave up waiting for ${condition}`);
}

const running = new Set<ChildProcess>();
// Each y-websocket client listens for the exit too.
process.setMaxListeners(0).on('exit', () => {
  for (const child of running) child.kill();
});

/** The processes and connections of one benchmark, all ended by `close`. */
export class Rig {
  readonly folder = mkdtempSync(join(tmpdir(), 'attacca-bench-'));
  private readonly endings: (() => unknown)[] = [];

  onClose(end: () => unknown): void {
    this.endings.push(end);
  }

  start(program: string, args: string[], env: NodeJS.ProcessEnv = {}) {
    const child = spawn(program, args, { env: { ...process.env, ...env } });
    running.add(child.on('exit', () => running.delete(child)));
    this.onClose(() => end(child));
    return child;
  }

  attacca(...args: string[]) {
    const child = this.start(process.execPath, [COMMAND, ...args], { ATTACCA_TOKEN: TOKEN });
    let said = '';
    child.stderr.on('data', (text) => {
      said = (said + text).slice(-2000);
    });
    return child.on('exit', (code) => {
      if (code) throw new Error(`attacca ${args[0]} failed: ${said}`);
    });
  }

  async server(...flags: string[]) {
    const child = this.attacca(
      'serve',
      '--port',
      '0',
      '--data',
      join(this.folder, `data${this.endings.length}`),
      ...flags,
    );
    return { child, url: new URL(String(await once(child.stdout, 'data'))).origin };
  }

  /** A stage that sends an output of the score, or else every one, to a UDP port, once it is locked. */
  async stage(url: string, port: number, id = 's', output = '*', ...flags: string[]) {
    const name = `stage${this.endings.length}`;
    const child = this.attacca(
      'stage',
      url,
      '--score',
      id,
      '--name',
      name,
      '--out',
      `${output}=osc://127.0.0.1:${port}`,
      ...flags,
    );
    await until(async () =>
      (await scoreAt(url, id).stages()).some((each) => each.name === name && each.locked),
    );
    return child;
  }

  /** The stock y-websocket client, once it has synced. */
  async editor(url: string, id = 's') {
    const doc = new Y.Doc();
    const provider = new WebsocketProvider(`${url.replace('http', 'ws')}/sync`, id, doc, {
      WebSocketPolyfill: WebSocket as never,
      params: { token: TOKEN },
      disableBc: true,
    });
    const leave = () => {
      provider.destroy();
      doc.destroy();
    };
    this.onClose(leave);
    await until(() => provider.synced);
    return { doc, items: doc.getMap<Y.Map<unknown>>('items'), leave };
  }

  async close(): Promise<void> {
    for (const ending of this.endings.splice(0).reverse()) await ending();
    rmSync(this.folder, { recursive: true, force: true });
  }
}

export async function end(child: ChildProcess): Promise<void> {
  if (child.exitCode === null && child.signalCode === null && child.kill()) await once(child, 'exit');
}

/** Runs one part of a benchmark with a rig of its own. */
export async function* withRig<Result>(measure: (rig: Rig) => AsyncIterable<Result>): AsyncIterable<Result> {
  const rig = new Rig();
  try {
    yield* measure(rig);
  } finally {
    await rig.close();
  }
}

/** Of all its threads, as Linux counts them. */
export function processorSeconds({ pid }: ChildProcess): number {
  const fields = readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ')[1]?.split(' ') ?? [];
  return (Number(fields[11]) + Number(fields[12])) / 100;
}

export const residentMegabytes = ({ pid }: ChildProcess): number =>
  Number(/VmRSS:\s+(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))?.[1]) / 1024;
