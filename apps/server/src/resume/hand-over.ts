import { z } from 'zod';
import type { TakeWriter } from '../takes/take-writer.ts';

/** Where the servers of a cluster send these to each other. It is no part of the API. */
export const LINES_PATH = '/cluster/lines';

/** Lines of a take's log that the store has yet to take. They follow its first `chunks` chunks and `after` more lines. */
export const unstoredLinesSchema = z.object({
  score: z.string(),
  take: z.string(),
  chunks: z.int().min(0),
  after: z.int().min(0),
  lines: z.array(z.string()),
});
export type UnstoredLines = z.infer<typeof unstoredLinesSchema>;

/** `alone` means that there is no other server, and so none that could take over. */
export type SendToStandby = (lines: UnstoredLines) => Promise<'kept' | 'failed' | 'alone'>;

const LINES_AT_ONCE = 2000;

/** Gives the standby what the store is slow to take, so that an input can be answered and still survive a takeover. */
export class HandOver {
  private kept = { writer: undefined as TakeWriter | undefined, chunks: -1, lines: 0, upTo: 0 };
  private sending: Promise<void> | undefined;

  constructor(
    private readonly score: string,
    private readonly send: SendToStandby,
  ) {}

  /** Resolves whether the writer's first `count` lines would now survive a takeover. */
  async covers(writer: TakeWriter, count: number): Promise<boolean> {
    const isCovered = () => this.kept.writer === writer && this.kept.upTo >= count;
    if (!isCovered()) {
      this.sending ??= this.sendMore(writer).finally(() => {
        this.sending = undefined;
      });
      await this.sending;
    }
    return isCovered();
  }

  private async sendMore(writer: TakeWriter): Promise<void> {
    const { kept } = this;
    const goesOn = kept.writer === writer && kept.chunks === writer.unstored(Infinity).chunks;
    const after = goesOn ? kept.lines : 0;
    const { chunks, lines: all } = writer.unstored(after);
    const [lines, { stored }] = [all.slice(0, LINES_AT_ONCE), writer.progress];
    const answer = await this.send({ score: this.score, take: writer.info.id, chunks, after, lines });
    const count = after + lines.length;
    if (answer === 'failed') kept.lines = 0;
    else
      this.kept = {
        writer,
        chunks,
        lines: answer === 'kept' ? count : 0,
        upTo: stored + (answer === 'kept' ? count : after + all.length),
      };
  }
}
