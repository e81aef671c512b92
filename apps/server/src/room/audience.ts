import type { NumberedMessage, ServerMessage, Topic } from '@attacca/protocol';
import type { Client } from '../playing/client.ts';

type Unnumbered<Message> = Message extends unknown ? Omit<Message, 'seq'> : never;

/** How many events, actions and receipts of each kind are kept for a client that comes back. */
const HISTORY_WEIGHT = 4096;

interface History {
  kept: { message: NumberedMessage; weight: number }[];
  weight: number;
  /** The `seq` of the last message that is no longer kept. */
  forgotten: number;
}

/** Who wants to hear of what in a room, and what a client may have missed. */
export class Audience {
  private readonly topics = new Map<Client, ReadonlySet<Topic>>();
  private readonly histories = new Map<Topic, History>();
  private seq: number;

  /** `firstSeq` must be above any number that an earlier room of this score has used. */
  constructor(private readonly firstSeq: number) {
    this.seq = firstSeq;
  }

  /** With `after`, the client first gets what it has missed since that `seq`. */
  subscribe(client: Client, topics: readonly Topic[], after?: number): void {
    const wanted = new Set(topics);
    this.topics.set(client, wanted);
    const histories = [...wanted].flatMap((topic) => this.histories.get(topic) ?? []);
    const since = after ?? this.seq;
    const missed = histories.flatMap(({ kept }) => kept.filter(({ message }) => message.seq > since));
    for (const { message } of missed.sort((a, b) => a.message.seq - b.message.seq)) client.send(message);
    const complete =
      since >= this.firstSeq && since <= this.seq && histories.every(({ forgotten }) => forgotten <= since);
    client.send({ type: 'subscribed', seq: this.seq, complete });
  }

  remove(client: Client): void {
    this.topics.delete(client);
  }

  /** Tells of a state. The message is made only if someone listens. */
  publish(topic: Topic, make: () => ServerMessage): void {
    let message: ServerMessage | undefined;
    for (const [client, topics] of this.topics) {
      if (!topics.has(topic)) continue;
      message ??= make();
      client.send(message);
    }
  }

  /** Tells of something that happened, and keeps it for a while. */
  record(topic: Topic, unnumbered: Unnumbered<NumberedMessage>, weight = 1): void {
    const message = { ...unnumbered, seq: ++this.seq };
    const history = this.histories.get(topic) ?? { kept: [], weight: 0, forgotten: 0 };
    this.histories.set(topic, history);
    history.kept.push({ message, weight });
    history.weight += weight;
    while (history.weight > HISTORY_WEIGHT) {
      const oldest = history.kept.shift() as History['kept'][number];
      history.weight -= oldest.weight;
      history.forgotten = oldest.message.seq;
    }
    this.publish(topic, () => message);
  }
}
