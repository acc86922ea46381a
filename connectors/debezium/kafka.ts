// All that knows kafkajs. It is no longer maintained, so it is kept where it can be replaced.
import { randomUUID } from 'node:crypto';
import { createRequire } from 'node:module';
import kafkajs, { type Admin, type EachBatchPayload } from 'kafkajs';
import { LiveshelfError, messageOf, show } from '../../src/model/errors.ts';
import { cannotFollow } from '../../src/sync/source.ts';

const FETCH_WAIT_MS = 250;
const FETCH_BYTES = 4 * 1024 * 1024;

export interface TopicRecord {
  readonly offset: bigint;
  readonly value: Buffer | null;
}

export interface TopicSpan {
  readonly first: bigint;
  /** The offset that the next record will get. */
  readonly end: bigint;
}

stopIdleTimer();

/** One topic with one partition. We keep our own offsets, so each reading joins a group of its own and commits none. */
export class Topic {
  private onOutOfRange = () => {};
  private readonly kafka: kafkajs.Kafka;

  constructor(
    private readonly brokers: readonly string[],
    readonly name: string,
  ) {
    const odd = brokers.find((broker) => !/^[^\s/@]+:\d{1,5}$/.test(broker));
    if (odd !== undefined)
      throw new LiveshelfError('invalid_setting', '--kafka-brokers must look like host:9092,other:9092.');
    this.kafka = new kafkajs.Kafka({
      clientId: 'liveshelf',
      brokers: [...brokers],
      connectionTimeout: 5000,
      retry: { retries: 4, initialRetryTime: 150 },
      logLevel: kafkajs.logLevel.ERROR,
      // kafkajs jumps over what retention has removed, and this line in its log is the only sign of it.
      logCreator:
        () =>
        ({ log }) =>
          /^Offset out of range/.test(log.message) && this.onOutOfRange(),
    });
  }

  /** Throws unless a broker answers. */
  reach(): Promise<void> {
    return this.withAdmin(async () => {});
  }

  /** Undefined if there is no such topic. */
  span(): Promise<TopicSpan | undefined> {
    return this.withAdmin(async (admin) => {
      if (!(await admin.listTopics()).includes(this.name)) return undefined;
      const partitions = await admin.fetchTopicOffsets(this.name);
      if (partitions.length === 1) return { first: BigInt(partitions[0].low), end: BigInt(partitions[0].high) };
      const fault = `The topic ${show(this.name)} has ${partitions.length} partitions, so its events are in no one order.`;
      throw new LiveshelfError('cannot_follow', `${fault} Make it anew with one partition, and warm up again.`);
    });
  }

  /** Hands over the records from the offset on, in order, each once. Ends only by throwing. */
  async read(
    from: bigint,
    signal: AbortSignal,
    take: (records: TopicRecord[]) => Promise<void>,
    onOpen = () => {},
  ): Promise<never> {
    const { name: topic } = this;
    const span = await this.span();
    if (!span || from < span.first || from > span.end) throw this.lost(from);
    const consumer = this.kafka.consumer({
      groupId: `liveshelf-${randomUUID()}`,
      allowAutoTopicCreation: false,
      maxWaitTimeInMs: FETCH_WAIT_MS,
      maxBytesPerPartition: FETCH_BYTES,
      retry: { retries: 8, initialRetryTime: 150, maxRetryTime: 1000, restartOnFailure: async () => false },
    });
    let next = from;
    let isOver = false;
    const { promise: ended, stop } = stoppable(signal, () => {
      isOver = true;
    });
    this.onOutOfRange = () => stop(this.lost(next));
    consumer.on(consumer.events.CRASH, ({ payload }) => stop(this.unreachable(payload.error)));
    consumer.on(consumer.events.GROUP_JOIN, () => {
      consumer.seek({ topic, partition: 0, offset: String(next) });
      onOpen();
    });
    const eachBatch = async ({ batch, heartbeat }: EachBatchPayload) => {
      const records = batch.messages.map(({ offset, value }) => ({ offset: BigInt(offset), value }));
      const fresh = records.filter(({ offset }) => offset >= next);
      if (isOver || fresh.length === 0) return;
      next = (fresh.at(-1) as TopicRecord).offset + 1n;
      // A long commit keeps us from taking more, and the group would count us as gone.
      const beating = setInterval(() => heartbeat().catch(() => {}), 3000);
      await take(fresh).catch(stop);
      clearInterval(beating);
    };
    const started = consumer
      .connect()
      .then(() => consumer.subscribe({ topic, fromBeginning: true }))
      .then(() => (isOver ? undefined : consumer.run({ autoCommit: false, eachBatch })))
      .catch((error) => stop(this.unreachable(error)));
    try {
      return await ended;
    } finally {
      // Leaving can take seconds when the broker is gone, and nobody has to wait for it.
      started.then(() => consumer.disconnect()).catch(() => {});
    }
  }

  private async withAdmin<T>(work: (admin: Admin) => Promise<T>): Promise<T> {
    const admin = this.kafka.admin();
    try {
      await admin.connect();
      return await work(admin);
    } catch (error) {
      throw error instanceof LiveshelfError ? error : this.unreachable(error);
    } finally {
      await admin.disconnect();
    }
  }

  private unreachable(error: unknown): LiveshelfError {
    if ((error as Error).name === 'KafkaJSNotImplemented' || /compression not implemented/.test(messageOf(error))) {
      return cannotFollow(
        `The topic ${show(this.name)} is compressed, and not by gzip. Set compression.type to gzip or none.`,
      );
    }
    const remedy = 'Check that it is running, and --kafka-brokers.';
    return new LiveshelfError(
      'unreachable',
      `Cannot read Kafka at ${this.brokers.join()}: ${messageOf(error)}. ${remedy}`,
    );
  }

  private lost(offset: bigint): LiveshelfError {
    return cannotFollow(
      `The topic ${show(this.name)} no longer has offset ${offset}: retention passed it, or it was deleted.`,
    );
  }
}

/** A promise that rejects with the first reason to stop. */
function stoppable(signal: AbortSignal, onStop: () => void) {
  let stop = (_: unknown) => {};
  const promise = new Promise<never>((_, reject) => {
    stop = (error) => {
      onStop();
      reject(error);
    };
  });
  if (signal.aborted) stop(signal.reason);
  signal.addEventListener('abort', () => stop(signal.reason), { once: true });
  return { promise, stop };
}

/** kafkajs re-arms a timer of 1 ms for as long as a connection has nothing to send, which wakes an idle process. */
function stopIdleTimer(): void {
  const { prototype } = createRequire(import.meta.url)('kafkajs/src/network/requestQueue');
  const schedule = prototype.scheduleCheckPendingRequests;
  prototype.scheduleCheckPendingRequests = function (this: { pending: unknown[] }) {
    if (this.pending.length > 0) schedule.call(this);
  };
}
