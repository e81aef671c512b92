import { sumCounts } from '@attacca/core';
import type { StageEnd } from '@attacca/protocol';
import { Cell } from '../state/cell.ts';
import type { FromLink, StageStatus, ToLink } from './link-worker.ts';
import { pageNow } from './tab-device.ts';

const STATUS_SECONDS = 0.25;

/** Feeds a stage's ends from the worker that holds the link. Their clock is `performance.now()` in seconds. */
export class TabLink {
  /** The server has begun to stream. */
  readonly isReady = new Cell(false);
  private readonly worker = new Worker(new URL('./link-worker.ts', import.meta.url), { type: 'module' });
  /** The page's time less the worker's. The quickest message shows it best. */
  private skew = Infinity;
  private reportedAt = -Infinity;
  private outputs = '';

  constructor(
    start: Extract<ToLink, { start: unknown }>['start'],
    private readonly ends: readonly StageEnd[],
    onTick: () => void,
  ) {
    this.report();
    this.worker.postMessage({ start } satisfies ToLink);
    this.worker.onmessage = ({ data: { now, batch, clock } }: MessageEvent<FromLink>) => {
      this.skew = Math.min(this.skew, pageNow() - now);
      const mapping = clock?.mapping && {
        ...clock.mapping,
        at: clock.mapping.at + this.skew,
        offset: clock.mapping.offset - this.skew,
      };
      for (const end of ends) {
        if (clock) end.setClock(mapping);
        if (batch) end.receive(batch);
      }
      if (batch) this.isReady.set(true);
      onTick();
      if (now - this.reportedAt < STATUS_SECONDS) return;
      this.reportedAt = now;
      this.report();
    };
  }

  /** With `reopens`, the server sends the present state again. */
  report(reopens = false): void {
    const parts = this.ends.map((end) => end.status());
    const status: StageStatus = { ...sumCounts(parts), outputs: parts.flatMap(({ outputs }) => outputs) };
    const outputs = JSON.stringify(status.outputs.map(({ name, device, fault }) => [name, device, fault]));
    this.worker.postMessage({ status, isNews: outputs !== this.outputs, reopens } satisfies ToLink);
    this.outputs = outputs;
  }

  /** Sends the batches for this device straight to `port`, beginning with the present state. */
  stream(device: string, port: MessagePort | undefined): void {
    this.worker.postMessage({ stream: device, port } satisfies ToLink, port ? [port] : []);
    this.report(port !== undefined);
  }

  close(): void {
    this.worker.onmessage = null;
    this.worker.terminate();
    for (const end of this.ends) end.setClock(undefined);
  }
}
