import { messageOf } from '@attacca/core';
import {
  Attacca,
  type Controls,
  type LiveClient,
  may,
  type Position,
  Refused,
  type TimedInput,
} from '@attacca/protocol';
import { SERVER } from '../session/address.ts';
import { isBounce } from '../state/bounce.ts';
import { Cell } from '../state/cell.ts';
import { kept } from '../state/kept.ts';
import { type Timing, timed, timingSchema } from './timing.ts';

const NOTICE_MS = 4000;
/** The beat runs on by itself no further than this past the last word from the server. */
const LONGEST_GUESS_SECONDS = 1;

/** One performer's link to a room. */
export class Performer {
  readonly client: LiveClient;
  /** The round trip in milliseconds; undefined while there is no link. */
  readonly roundTrip = new Cell<number | undefined>(undefined);
  /** Why the server has sent this page away for good. */
  readonly closed = new Cell<string | undefined>(undefined);
  readonly mayPlay = new Cell(true);
  readonly position = new Cell<Position | undefined>(undefined);
  readonly controls = new Cell<Controls>({ pads: [] });
  readonly variables = new Cell<Record<string, unknown>>({});
  readonly notice = new Cell('');
  readonly timing = kept<Timing>('performer-timing', timingSchema, { mode: 'soon', delayMs: 0 });
  private noticeTimer: ReturnType<typeof setTimeout> | undefined;

  constructor(
    readonly score: string,
    token: string,
  ) {
    const routes = new Attacca({ url: SERVER, token }).score(score);
    const client = routes.live(['position', 'controls', 'variables']);
    this.client = client;
    client.on('welcome', ({ role }) => this.mayPlay.set(may(role, 'input')));
    client.on('clock', () =>
      this.roundTrip.set(client.clock.mapping && Math.round(client.clock.quality().roundTripMs)),
    );
    client.on('position', (position) => this.position.set(position));
    client.on('controls', (controls) => this.controls.set(controls));
    client.on('variables', ({ values, all }) =>
      this.variables.set(all ? values : { ...this.variables.value, ...values }),
    );
    client.on('disconnected', ({ reason, final }) => {
      this.roundTrip.set(undefined);
      if (final) this.closed.set(this.closed.value ?? reason);
      // A browser does not say why a socket was refused, but a request does.
      else routes.position().catch((error) => this.giveUpOn(error));
    });
  }

  /** The beat being heard at this instant. */
  beat(): number {
    const position = this.position.value;
    const time = this.client.sharedNow();
    if (position?.state !== 'playing' || time === undefined) return position?.beat ?? 0;
    const ahead = Math.min(LONGEST_GUESS_SECONDS, Math.max(0, time - position.time));
    return position.beat + (ahead * position.tempo) / 60;
  }

  /** Fires the cue that is shown, so that another performer's GO at the same moment does not skip one. */
  go(timeStamp: number): void {
    const cue = this.position.value?.nextEvent?.index;
    if (cue !== undefined && !isBounce('go', timeStamp)) void this.send('GO', { next: true, cue }, timeStamp);
  }

  /** `timeStamp` is that of the browser's event. Whatever goes wrong is shown; resolves to whether it acted. */
  async send(what: string, input: TimedInput, timeStamp: number): Promise<boolean> {
    try {
      const { status, lateMs = 0 } = await this.client.input(
        timed(input, this.timing.value),
        timeStamp / 1000,
      );
      if (status === 'stale') this.tell(`${what} was dropped: it did not reach the server in time.`);
      else if (lateMs >= 2)
        this.tell(`${what} was ${Math.round(lateMs)} ms late. A longer delay would cover that.`);
      return status !== 'stale';
    } catch (error) {
      this.tell(`${what} did nothing: ${messageOf(error)}.`);
      return false;
    }
  }

  private tell(text: string): void {
    this.notice.set(text);
    clearTimeout(this.noticeTimer);
    this.noticeTimer = setTimeout(() => this.notice.set(''), NOTICE_MS);
  }

  private giveUpOn(error: unknown): void {
    if (!(error instanceof Refused) || ![401, 403, 404].includes(error.status)) return;
    this.closed.set(error.message);
    this.client.close();
  }
}
