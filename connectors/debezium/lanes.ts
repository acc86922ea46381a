import { show } from '../../src/common/model/errors.ts';
import { Pacer } from '../../src/common/structures/pacer.ts';
import { cannotFollow } from '../../src/writer/sync/doubt.ts';
import { type Kafka, type Partition, retentionPassed } from './kafka.ts';
import { type Decoding, Lane } from './lane.ts';

const IDLE_FETCH_MS = 250;
/** While events are in hand, somebody may be waiting to hear that the other lanes are empty, or about to need more. */
const BUSY_FETCH_MS = 20;
const LOOK_EVERY_MS = 2000;
const HURRIED_LOOK_MS = 50;
/** A fetch fails while its topic is gone. After a longer gap between two, the topic may have gone and come back. */
const MAX_FETCH_GAP_MS = 1000;
/**
 * A broker refuses writes to a partition that it is still setting up. The connector tries again after 100 ms and then
 * after ever longer pauses, and meanwhile its later records reach other partitions.
 */
const NEW_PARTITION_MS = 2000;

/** By topic, and then by partition. It is stored. */
export type Offsets = Readonly<Record<string, readonly number[]>>;

export interface Reading extends Decoding {
  readonly kafka: Kafka;
  /** They need not exist: a table has no topic until its first event. */
  topics(): readonly string[];
}

/** All partitions of some topics. It keeps each lane filled, and adds lanes as topics and partitions appear. */
export class Lanes {
  readonly all: Lane[] = [];
  /** When the last look for new partitions began. */
  private lookedAt = -Infinity;
  private isHurried = false;
  private readonly leaders = new Set<number>();
  private readonly sleepers = new Set<() => void>();
  private failure: { error: unknown } | undefined;

  constructor(
    readonly reading: Reading,
    /** A partition that is not in here is read from its very first record. */
    private readonly start: Offsets,
    private readonly signal: AbortSignal,
    /** No record before the start was written later than this. */
    private readonly newestAtStart?: number,
  ) {}

  get newestAt(): number {
    return this.all.reduce((newest, lane) => Math.max(newest, lane.newestAt), this.newestAtStart ?? 0);
  }

  get offsets(): Offsets {
    const offsets: Record<string, number[]> = Object.create(null);
    for (const { partition, offset } of this.all) {
      offsets[partition.topic] ??= [];
      offsets[partition.topic][partition.number] = offset;
    }
    return offsets;
  }

  /** Grows with each record that is done with. */
  get progress(): number {
    return this.all.reduce((sum, { offset }) => sum + offset, 0);
  }

  /** From here on it fetches, until the signal. What goes wrong is thrown by `more`. */
  async open(): Promise<this> {
    await this.look();
    const has = (topic: string) => this.all.some(({ partition }) => partition.topic === topic);
    const [lost] = Object.entries(this.start).find(([topic, offsets]) => offsets.some(Boolean) && !has(topic)) ?? [];
    if (lost) throw retentionPassed(lost);
    this.keepDoing(async () => {
      await this.pause(HURRIED_LOOK_MS, false);
      if (this.isHurried || performance.now() - this.lookedAt >= LOOK_EVERY_MS) await this.look();
    });
    return this;
  }

  /** Resolves when a fetch has returned, with or without records. */
  async more(): Promise<void> {
    this.wake();
    if (!this.failure) await this.pause(IDLE_FETCH_MS, true);
    this.signal.throwIfAborted();
    if (this.failure) throw this.failure.error;
  }

  /** If it has not looked for new partitions since then, it soon will. */
  hasLookedSince(time: number): boolean {
    if (this.lookedAt < time) this.hurry();
    return this.lookedAt >= time;
  }

  /** Something is missing that may be in a topic which is new. */
  hurry(): void {
    this.isHurried = true;
  }

  /**
   * Whether it looks as if the lanes had nothing more from before an event that came at `since`: each has a later
   * event in hand, or has been empty for a while. Partitions lag each other a little, as they are written apart.
   */
  areQuiet(lanes: readonly Lane[], since: number, forMs: number): boolean {
    const isQuiet = (lane: Lane) =>
      lane.waiting > 0 || lane.emptiedAt >= Math.max(Math.max(since, lane.heardAt) + forMs, lane.settlesAt);
    return this.hasLookedSince(since) && lanes.every(isQuiet);
  }

  private async look(): Promise<void> {
    const { kafka, topics } = this.reading;
    const startedAt = performance.now();
    const isFirstLook = this.lookedAt === -Infinity;
    this.isHurried = false;
    const known = new Set(this.all.map(({ name }) => name));
    for (const partition of await partitionsOf(kafka, topics())) {
      const { topic, number, leader } = partition;
      const offset = Object.hasOwn(this.start, topic) ? (this.start[topic][number] ?? 0) : 0;
      const lane = new Lane(partition, offset, this.reading);
      if (known.has(lane.name)) continue;
      if (!isFirstLook) lane.settlesAt = startedAt + NEW_PARTITION_MS;
      this.all.push(lane);
      if (this.leaders.has(leader)) continue;
      this.leaders.add(leader);
      queueMicrotask(() => this.keepDoing(() => this.fetch(leader)));
    }
    this.lookedAt = startedAt;
  }

  /** A topic that was made anew may have grown past our offset. Its very first record is then later than our last. */
  private async checkIsSameTopic(lane: Lane): Promise<void> {
    const { kafka } = this.reading;
    const { partition, next } = lane;
    const newestAt = Math.max(lane.newestAt, this.newestAtStart ?? 0);
    if (newestAt === 0 || next === 0) return;
    const later = await kafka.offsetAt(partition, newestAt + 1);
    if (later < 0 || later >= next || later > (await kafka.offsetAt(partition, 'first'))) return;
    throw cannotFollow(`The topic ${show(partition.topic)} was made anew, so the catalog's place in it is lost.`);
  }

  private async fetch(leader: number): Promise<void> {
    const lanes = this.all.filter((lane) => lane.partition.leader === leader && lane.wantsMore);
    if (lanes.length === 0) return this.pause(IDLE_FETCH_MS, true);
    const wanted = lanes.map(({ partition, next }) => ({ partition, offset: next }));
    const isBusy = this.isHurried || this.all.some(({ waiting }) => waiting > 0);
    const askedAt = performance.now();
    const fetched = await this.reading.kafka.fetch(wanted, isBusy ? BUSY_FETCH_MS : IDLE_FETCH_MS);
    const pacer = new Pacer(this.signal);
    for (const [at, lane] of lanes.entries()) {
      if (performance.now() - lane.askedAt > MAX_FETCH_GAP_MS) await this.checkIsSameTopic(lane);
      await lane.fill(wanted[at].offset, fetched[at], askedAt, pacer);
    }
    this.wake();
  }

  private async keepDoing(step: () => Promise<void>): Promise<void> {
    try {
      while (!this.signal.aborted && !this.failure) await step();
    } catch (error) {
      this.failure ??= { error };
    }
    this.wake();
  }

  private pause(ms: number, mayBeWoken: boolean): Promise<void> {
    return new Promise((resolve) => {
      const end = () => {
        clearTimeout(timer);
        this.sleepers.delete(end);
        resolve();
      };
      const timer = setTimeout(end, ms);
      if (mayBeWoken) this.sleepers.add(end);
    });
  }

  private wake(): void {
    for (const end of [...this.sleepers]) end();
  }
}

export async function partitionsOf(kafka: Kafka, topics: readonly string[]): Promise<Partition[]> {
  return (await Promise.all([...new Set(topics)].map((topic) => kafka.partitionsOf(topic)))).flat();
}
