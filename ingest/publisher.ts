import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { type JetStreamClient, jetstream } from '@nats-io/jetstream';
import { CupelError, messageOf } from '../schemas/errors.js';
import { connectNats, ensureStream, subjectOf } from './readings-stream.js';

/** Well under the 1 MB that a NATS server allows by default, even at three bytes a character. */
const MESSAGE_CHARACTERS = 250_000;
const ATTEMPTS = 8;

/** Packs records into messages of JSON lines. Each is stored before the next is sent, so their order holds. */
export class Publisher {
  records = 0;
  messages = 0;
  private readonly open = new Map<string, { lines: string[]; characters: number }>();

  constructor(private readonly stream: JetStreamClient) {}

  async add(sourceId: string, record: object): Promise<void> {
    const line = JSON.stringify(record);
    if ((this.open.get(sourceId)?.characters ?? 0) + line.length > MESSAGE_CHARACTERS) await this.flush();
    const message = this.open.get(sourceId) ?? { lines: [], characters: 0 };
    message.lines.push(line);
    message.characters += line.length + 1;
    this.open.set(sourceId, message);
  }

  /** Text that is no record goes in a message of its own, so that it is kept as a reject and harms no other. */
  async addUnreadable(sourceId: string, text: string): Promise<void> {
    await this.flush();
    await this.send(sourceId, text, 1);
  }

  async flush(): Promise<void> {
    for (const [sourceId, { lines }] of this.open) await this.send(sourceId, lines.join('\n'), lines.length);
    this.open.clear();
  }

  private async send(sourceId: string, payload: string, records: number): Promise<void> {
    // With an id, JetStream drops a second try whose first did arrive.
    const msgID = randomUUID();
    for (let attempt = 1; ; attempt++) {
      try {
        await this.stream.publish(subjectOf(sourceId), payload, { msgID });
        break;
      } catch (error) {
        if (attempt < ATTEMPTS) await sleep(250 * attempt);
        else
          throw new CupelError(
            'failed',
            `JetStream took ${this.records} records, and then no more: ${messageOf(error)}`,
          );
      }
    }
    this.records += records;
    this.messages++;
  }
}

/** Returns the publisher once all that `work` gave it is stored. */
export async function withPublisher(url: string, work: (publisher: Publisher) => Promise<void>): Promise<Publisher> {
  const nats = await connectNats(url, 'command');
  try {
    await ensureStream(nats);
    const publisher = new Publisher(jetstream(nats));
    await work(publisher);
    await publisher.flush();
    return publisher;
  } finally {
    await nats.close();
  }
}
