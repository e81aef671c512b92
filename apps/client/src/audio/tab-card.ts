import type { AudioHost } from '@attacca/audio';
import { messageOf, sumCounts } from '@attacca/core';
import { type ClockMapping, type StageEnd, toShared } from '@attacca/protocol';
import { Cell } from '../state/cell.ts';
import type { PageCard } from './open-card.ts';

export const BLOCKED = 'the browser allows no sound until someone clicks in this tab';

export interface CardMaker {
  open(): Promise<PageCard>;
  /** Its `onStatus` must call `heard`. */
  host(card: PageCard, heard: () => void): AudioHost;
  /** Has the link send its batches to this port, or to none, and the server send the present state again. */
  stream(port: MessagePort | undefined): void;
  askAgain(): void;
}

/** A device of this tab that runs on the audio thread. It gets its batches straight from the link, so a busy page delays nothing. */
export class TabCard implements StageEnd {
  /** Its clock is tracked and it has all that the score needs, or it has no output to play. */
  readonly isReady = new Cell(true);
  open: { card: PageCard; host: AudioHost } | undefined;
  private opening: Promise<void> = Promise.resolve();
  private outputs: readonly string[] = [];
  private mapping: ClockMapping | undefined;
  private failure: string | undefined;
  private gain = 1;

  /** `name` is as the list of stages shows it. */
  constructor(
    readonly name: string,
    private readonly maker: CardMaker,
  ) {}

  /** The sound card is open only while there is an output to play. */
  route(outputs: readonly string[]): void {
    const before = this.outputs;
    if (`${before}` === `${outputs}`) return;
    this.outputs = outputs;
    if (before.length === 0 || outputs.length === 0) this.restart();
    else {
      // The notes of an output that it loses will get no note-off.
      if (before.some((name) => !outputs.includes(name))) this.silence();
      this.open?.card.post({ type: 'route', names: [...outputs] });
      this.maker.askAgain();
    }
  }

  setVolume(gain: number): void {
    this.gain = gain;
    this.open?.card.volume.gain.setTargetAtTime(gain, this.open.card.context.currentTime, 0.02);
  }

  /** Ends notes and sounds at once, even with no link to the server. */
  silence(): void {
    this.open?.card.post({ type: 'silence' });
  }

  setClock(mapping: ClockMapping | undefined): void {
    this.mapping = mapping;
    this.open?.host.setClock(mapping && ((local) => toShared(mapping, local)));
  }

  receive(): void {}

  status(): ReturnType<StageEnd['status']> {
    const { card, host } = this.open ?? {};
    const blocked = card?.context.state === 'suspended' ? BLOCKED : undefined;
    const [fault, leadMs] = [this.failure ?? blocked ?? host?.supplier.fault, host?.leadMs ?? 0];
    return {
      ...sumCounts([host?.status ?? {}]),
      outputs: this.outputs.map((name) => ({ name, device: this.name, leadMs, fault })),
    };
  }

  restart(): void {
    this.isReady.set(this.outputs.length === 0);
    this.opening = this.opening.then(async () => {
      if (this.open) this.maker.stream(undefined);
      this.open?.card.close();
      [this.open, this.failure] = [undefined, undefined];
      try {
        if (this.outputs.length > 0) this.start(await this.maker.open());
      } catch (error) {
        this.failure = messageOf(error);
        this.isReady.set(true);
      }
    });
  }

  private start(card: PageCard): void {
    const host: AudioHost = this.maker.host(card, () =>
      this.isReady.set(host.clock.line !== undefined && host.status?.loading === 0),
    );
    this.open = { card, host };
    card.listen((news) => host.hear(news));
    card.post({ type: 'route', names: [...this.outputs] });
    card.volume.gain.value = this.gain;
    if (this.mapping) this.setClock(this.mapping);
    // A card that is suspended would only pile its batches up.
    const connect = () => this.maker.stream(card.context.state === 'running' ? card.openStream() : undefined);
    card.context.onstatechange = () => void (this.open?.card === card && connect());
    connect();
  }
}
