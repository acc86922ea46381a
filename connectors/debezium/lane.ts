import { LiveshelfError, messageOf, show } from '../../src/common/model/errors.ts';
import type { Pacer } from '../../src/common/structures/pacer.ts';
import { cannotFollow } from '../../src/writer/sync/doubt.ts';
import type { SchemaRegistry } from './avro.ts';
import { type Event, eventOf, freshStartOf, tablesIn, versionOf } from './events.ts';
import type { Value } from './forms.ts';
import type { Fetched, KafkaRecord, Partition } from './kafka.ts';
import type { FollowedTables } from './tables.ts';
import { ValueReader } from './values.ts';

/** With this many in hand it fetches no more. The rest of a large transaction waits in Kafka. */
const ENOUGH_EVENTS = 1000;

export interface Decoding {
  readonly registry: SchemaRegistry;
  readonly tables: FollowedTables;
  onVersion?(version: string): void;
  onFreshStart?(lsn: bigint): void;
}

/** One partition, as a queue of its events. */
export class Lane {
  /** Of the first record that has not been fetched. */
  next: number;
  /** When a record last came, and when a fetch last began that then reached the end. By `performance.now()`. */
  heardAt = 0;
  emptiedAt = -Infinity;
  /** Until then, an empty fetch does not show that nothing is on its way. */
  settlesAt = -Infinity;
  /** When the last fetch began that has been taken. */
  askedAt = -Infinity;
  /** Of the last record that was fetched, of whatever kind. */
  timestamp = 0;
  /** The latest time at which any fetched record was written. */
  newestAt = 0;
  private events: Event[] = [];
  private taken = 0;
  /** Comes after the events, so that all before an unreadable record still counts. */
  private fault: unknown;
  private readonly values: ValueReader;

  constructor(
    readonly partition: Partition,
    offset: number,
    private readonly decoding: Decoding,
  ) {
    this.next = offset;
    this.values = new ValueReader(decoding.registry);
  }

  get name(): string {
    return `${this.partition.topic} ${this.partition.number}`;
  }

  get waiting(): number {
    return this.events.length - this.taken;
  }

  get wantsMore(): boolean {
    return this.waiting < ENOUGH_EVENTS && !this.fault;
  }

  /** Of the first record that is still needed. */
  get offset(): number {
    return this.events[this.taken]?.offset ?? this.next;
  }

  peek(): Event | undefined {
    if (this.waiting === 0 && this.fault) throw this.fault;
    return this.events[this.taken];
  }

  take(): void {
    this.taken++;
  }

  seek(offset: number): void {
    this.events = [];
    this.taken = 0;
    this.next = offset;
    this.emptiedAt = -Infinity;
    this.timestamp = 0;
    this.fault = undefined;
  }

  /** Takes what a fetch from the offset gave, unless a seek has come between. */
  async fill(from: number, fetched: Fetched, askedAt: number, pacer: Pacer): Promise<void> {
    const events: Event[] = [];
    let fault: unknown;
    let { next } = fetched;
    this.askedAt = askedAt;
    for (const record of fetched.records) {
      this.newestAt = Math.max(this.newestAt, record.timestamp);
      try {
        const event = record.value && (await this.read(record)).event;
        if (event) events.push(event);
      } catch (error) {
        [fault, next] = [error, record.offset];
        break;
      }
      if (pacer.due()) await pacer.pause();
    }
    if (this.next !== from) return;
    if (events.length > 0) [this.events, this.taken] = [this.events.slice(this.taken).concat(events), 0];
    [this.fault, this.next] = [fault, next];
    if (!fault) this.timestamp = fetched.records.at(-1)?.timestamp ?? this.timestamp;
    if (next > from) this.heardAt = performance.now();
    if (fetched.isAtEnd && !fault) this.emptiedAt = askedAt;
  }

  /** For a record that is no tombstone. */
  async read(record: KafkaRecord): Promise<{ value: Value; event: Event | undefined }> {
    const { topic } = this.partition;
    const { tables, onFreshStart } = this.decoding;
    try {
      const value = await this.values.read(record.value as Buffer);
      const version = versionOf(value);
      if (version) this.decoding.onVersion?.(version);
      const names = tablesIn(value);
      if (tables.mayBeNew(names)) await tables.learn(names);
      const freshStart = freshStartOf(value);
      if (freshStart) onFreshStart?.(freshStart);
      return { value, event: eventOf(value, record, topic, tables) };
    } catch (error) {
      if (error instanceof LiveshelfError) throw error;
      const subject = `The record at offset ${record.offset} of the topic ${show(topic)}`;
      throw cannotFollow(`${subject} cannot be read as JSON, or as Avro in Confluent's framing: ${messageOf(error)}.`);
    }
  }
}
