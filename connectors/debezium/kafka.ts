// All that talks to kafkajs. It is no longer maintained, so it is kept where it can be replaced.
//
// Its consumer cannot be given partitions, needs a group, and jumps over what retention has removed. So this sends
// the fetches itself, through the layer below that. The version is pinned, as that layer is not public.
import { createRequire } from 'node:module';
import net from 'node:net';
import tls from 'node:tls';
import kafkajs, { type Broker, type Cluster, type ISocketFactory, type Mechanism, type SASLOptions } from 'kafkajs';
import { LiveshelfError, messageOf, show } from '../../src/common/model/errors.ts';
import type { CredentialCommand } from '../../src/writer/sync/credential-command.ts';
import { cannotFollow } from '../../src/writer/sync/doubt.ts';
import { unlessAborted } from '../../src/writer/sync/unless-aborted.ts';
import { addCodecs } from './compression.ts';

const PARTITION_BYTES = 512 * 1024;
const FETCH_BYTES = 4 * 1024 * 1024;
const READ_COMMITTED = 1;
const LENGTH_BYTES = 4;
const TIMES = { first: -2, end: -1 };

export interface KafkaSettings {
  readonly brokers: readonly string[];
  readonly tls?: tls.ConnectionOptions;
  readonly sasl?:
    | { readonly mechanism: string; readonly username: string; readonly password: string }
    | { readonly mechanism: 'oauthbearer'; readonly token: CredentialCommand };
}

export interface Partition {
  readonly topic: string;
  readonly number: number;
  readonly leader: number;
}

export interface KafkaRecord {
  readonly offset: number;
  readonly timestamp: number;
  readonly key: Buffer | null;
  readonly value: Buffer | null;
  readonly headers: Readonly<Record<string, unknown>>;
}

export interface Fetched {
  readonly records: readonly KafkaRecord[];
  /** Where the next fetch starts. Offsets have holes. */
  readonly next: number;
  readonly isAtEnd: boolean;
}

interface RawMessage extends Omit<KafkaRecord, 'offset' | 'timestamp'> {
  offset: string;
  timestamp: string;
  isControlRecord: boolean;
  batchContext: { firstOffset: string; lastOffsetDelta: number };
}

interface RawPartition {
  partition: number;
  lastStableOffset: string;
  messages: RawMessage[];
}

const require = createRequire(import.meta.url);
const withoutAborted: (partition: RawPartition) => RawMessage[] = require('kafkajs/src/consumer/filterAbortedMessages');

addCodecs();
stopIdleTimer();

/** Connections to a cluster. After an error, make another: it does not look for new leaders. */
export class Kafka {
  private readonly sockets = new Set<net.Socket>();
  private readonly cluster: Cluster;
  private readonly token: CredentialCommand | undefined;
  private isClosed = false;

  private constructor(
    private readonly settings: KafkaSettings,
    maxSilentMs: number,
  ) {
    this.token = settings.sasl && 'token' in settings.sasl ? settings.sasl.token : undefined;
    const client = new kafkajs.Kafka({
      clientId: 'liveshelf',
      brokers: [...settings.brokers],
      sasl: this.token ? bearerLogin(this.token) : (settings.sasl as SASLOptions | undefined),
      socketFactory: (address) => this.openSocket(address),
      connectionTimeout: 5000,
      requestTimeout: Math.min(30_000, maxSilentMs),
      retry: { retries: settings.brokers.length + 2, initialRetryTime: 100, maxRetryTime: 500 },
      logLevel: kafkajs.logLevel.NOTHING,
    });
    const create = Object.getOwnPropertySymbols(client).find((name) => name.description?.endsWith('createCluster'));
    this.cluster = Reflect.get(client, create as symbol)({ allowAutoTopicCreation: false, metadataMaxAge: 300_000 });
  }

  static async using<T>(
    settings: KafkaSettings,
    { signal, maxSilentMs }: { signal: AbortSignal; maxSilentMs: number },
    work: (kafka: Kafka) => Promise<T>,
  ): Promise<T> {
    signal.throwIfAborted();
    const kafka = new Kafka(settings, maxSilentMs);
    const close = () => kafka.close();
    signal.addEventListener('abort', close);
    try {
      // A slow command would otherwise use up the time that a broker allows for a login.
      if (kafka.token) await unlessAborted(kafka.token.get(), signal);
      await kafka.ask(() => kafka.cluster.connect());
      return await work(kafka);
    } catch (error) {
      signal.throwIfAborted();
      throw error;
    } finally {
      signal.removeEventListener('abort', close);
      close();
    }
  }

  /** None if there is no such topic. Asking for all topics would fail for a fault in any that is not ours. */
  partitionsOf(topic: string): Promise<Partition[]> {
    return this.ask(async () => {
      const { brokerPool } = this.cluster as unknown as { brokerPool: { findConnectedBroker(): Promise<Broker> } };
      const found = await (await brokerPool.findConnectedBroker()).metadata([topic]).catch((error) => {
        if (error.type !== 'UNKNOWN_TOPIC_OR_PARTITION') throw error;
      });
      const partitions = found?.topicMetadata[0].partitionMetadata ?? [];
      if (partitions.some(({ leader }) => !this.cluster.getNodeIds().map(Number).includes(leader)))
        await this.cluster.addTargetTopic(topic).then(() => this.cluster.refreshMetadata());
      return partitions.map(({ partitionId, leader }) => ({ topic, number: partitionId, leader }));
    }, topic);
  }

  /** Of the first record, of the next to come, or of the first from a time on. Negative if there is none from then. */
  offsetAt({ topic, number, leader }: Partition, time: keyof typeof TIMES | number): Promise<number> {
    return this.ask(async () => {
      const partitions = [{ partition: number, timestamp: typeof time === 'number' ? time : TIMES[time] }];
      const request = { isolationLevel: READ_COMMITTED, topics: [{ topic, partitions }] };
      const { responses } = await (await this.broker(leader)).listOffsets(request);
      return Number(responses[0].partitions[0].offset);
    }, topic);
  }

  /** For partitions with one leader. It waits for records only while none of them has any. */
  fetch(wanted: readonly { partition: Partition; offset: number }[], waitMs: number): Promise<Fetched[]> {
    return this.ask(async () => {
      const topics = wanted.map(({ partition: { topic, number }, offset }) => ({
        topic,
        partitions: [{ partition: number, fetchOffset: String(offset), maxBytes: PARTITION_BYTES }],
      }));
      const request = { isolationLevel: READ_COMMITTED, maxWaitTime: waitMs, maxBytes: FETCH_BYTES, topics };
      const { responses } = await (await this.broker(wanted[0].partition.leader)).fetch(request);
      const found = new Map<string, RawPartition>();
      for (const { topicName, partitions } of responses) {
        for (const raw of partitions as RawPartition[]) found.set(`${raw.partition} ${topicName}`, raw);
      }
      return wanted.map(({ partition: { topic, number }, offset }) =>
        fetchedOf(found.get(`${number} ${topic}`) as RawPartition, offset),
      );
    });
  }

  private broker(nodeId: number) {
    return this.cluster.findBroker({ nodeId: String(nodeId) }) as unknown as Promise<{
      fetch(request: object): Promise<{ responses: { topicName: string; partitions: object[] }[] }>;
      listOffsets(request: object): Promise<{ responses: { partitions: { offset: string }[] }[] }>;
    }>;
  }

  private async ask<T>(request: () => Promise<T>, topic?: string): Promise<T> {
    try {
      return await request();
    } catch (error) {
      if (error instanceof LiveshelfError) throw error;
      const { name, topic: failed } = error as { name: string; topic: string };
      if (name === 'KafkaJSOffsetOutOfRange') throw retentionPassed(failed);
      const subject = `${topic ? `the topic ${show(topic)} in ` : ''}Kafka at ${this.settings.brokers.join()}`;
      const cause = messageOf(error).replace(/\.$/, '');
      throw new LiveshelfError('unreachable', `Cannot read ${subject}: ${cause}. ${this.remedyFor(cause)}`);
    }
  }

  private remedyFor(cause: string): string {
    if (/SASL|authentication/i.test(cause) && this.token)
      return 'Check that the brokers take OAUTHBEARER, and that --kafka-token-command prints a valid token.';
    if (/SASL|authentication/i.test(cause)) return 'Check --kafka-sasl, --kafka-user and --kafka-password.';
    if (/altnames/.test(cause)) return 'Reach it by a name that its certificate has.';
    if (/certificate/.test(cause)) return "Give its authority's certificate with --kafka-ca.";
    if (/authoriz/i.test(cause)) return 'Allow this user to describe and to read the topics.';
    if (/ECONNREFUSED|ENOTFOUND/.test(cause)) return 'Check that it is running, and --kafka-brokers.';
    return 'Check that it is running, --kafka-brokers, and whether it needs --kafka-tls or --kafka-sasl.';
  }

  /** Our own sockets, so that closing ends what waits on them, and a late retry opens no more. */
  private openSocket({ host, port, onConnect }: Parameters<ISocketFactory>[0]): net.Socket {
    if (this.isClosed) throw new Error('The client is closed');
    const secure = this.settings.tls && { ...this.settings.tls, ...(!net.isIP(host) && { servername: host }) };
    const socket = secure ? tls.connect({ host, port, ...secure }, onConnect) : net.connect({ host, port }, onConnect);
    this.sockets.add(socket.setNoDelay().setKeepAlive(true, 10_000));
    return socket.once('close', () => this.sockets.delete(socket));
  }

  private close(): void {
    this.isClosed = true;
    for (const socket of this.sockets) socket.on('error', () => {}).destroy(new Error('The client is closed'));
    this.cluster.disconnect().catch(() => {});
  }
}

export function retentionPassed(topic: string): LiveshelfError {
  return cannotFollow(`The topic ${show(topic)} no longer has the next event: retention passed it, or it was deleted.`);
}

/**
 * OAUTHBEARER, as in RFC 7628. A broker refuses a token by answering with some JSON, and accepts it with an empty
 * answer. kafkajs's own login takes both for success. kafkajs logs in again shortly before the session expires.
 */
function bearerLogin(token: CredentialCommand): Mechanism {
  return {
    mechanism: 'oauthbearer',
    authenticationProvider: ({ saslAuthenticate }) => ({
      async authenticate() {
        const value = (await token.get()).trim();
        const message = Buffer.from(`n,,\x01auth=Bearer ${value}\x01\x01`);
        // kafkajs wants, and gives, the length before the bytes.
        const length = Buffer.alloc(LENGTH_BYTES);
        length.writeInt32BE(message.length);
        try {
          const refusal = await saslAuthenticate({
            request: { encode: () => Buffer.concat([length, message]) },
            response: { decode: (bytes) => bytes.subarray(LENGTH_BYTES), parse: String },
          });
          if (refusal) throw new Error(`the broker refused the token with ${refusal}`);
        } catch (error) {
          token.forget();
          throw new Error(`SASL authentication failed: ${messageOf(error).replaceAll(value, '***')}`);
        }
      },
    }),
  };
}

function fetchedOf(raw: RawPartition, from: number): Fetched {
  const batch = raw.messages.at(-1)?.batchContext;
  const next = batch ? Number(batch.firstOffset) + batch.lastOffsetDelta + 1 : from;
  const records = withoutAborted(raw)
    .filter(({ offset, isControlRecord }) => !isControlRecord && Number(offset) >= from)
    .map(({ offset, timestamp, key, value, headers }) => ({
      offset: Number(offset),
      timestamp: Number(timestamp),
      key,
      value,
      headers,
    }));
  return { records, next, isAtEnd: next >= Number(raw.lastStableOffset) };
}

/** kafkajs re-arms a timer of 1 ms for as long as a connection has nothing to send, which wakes an idle process. */
function stopIdleTimer(): void {
  const { prototype } = require('kafkajs/src/network/requestQueue');
  const schedule = prototype.scheduleCheckPendingRequests;
  prototype.scheduleCheckPendingRequests = function (this: { pending: unknown[] }) {
    if (this.pending.length > 0) schedule.call(this);
  };
}
