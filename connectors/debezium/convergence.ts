// Follows topics with no transaction metadata. Nothing says where a transaction ends, so changes are committed as they
// come. A row's changes lie in one partition and keep their order, so the catalog converges on the database.
//
// Three things span partitions, and need more: a change of key, a truncate, and a marker.
import { cannotFollow } from '../../src/writer/sync/doubt.ts';
import type { RowChange } from '../../src/writer/sync/row-change.ts';
import { joinHalves, type MarkerEvent, type Place, type RowEvent } from './events.ts';
import type { Lane } from './lane.ts';
import { endBatch, type Merging, mustPause, pause, type TopicCursor, wasCopied } from './merge.ts';

/** After a marker, each partition has to stay empty for this long before the marker's position is claimed. */
const QUIET_MS = 100;
/** How much earlier than a truncate a later event may be stamped. */
const MAX_SKEW_MS = 60_000;
const MAX_IN_A_BATCH = 2000;
const MISSING_HALF = 'Half of a change of key did not come';

/** The insert of a change of key comes after its delete. */
type Rank = Place & { readonly isSecond: boolean };

/** It is stored, so its fields are part of the format. */
export interface ConvergentCursor extends TopicCursor {
  /** Each table's last event in each lane, and under the table's name alone its last truncate. A repeat is not later. */
  readonly marks: readonly (readonly [key: string, rank: Rank])[];
}

export class Convergence {
  private lsn: bigint;
  private readonly marks: Map<string, Rank>;
  /** First halves of changes of key, the earliest last. Nothing later is taken, and no batch ends, until they are whole. */
  private halves: { rank: Rank; table: string; change: RowChange }[] = [];
  private fence: { marker: MarkerEvent; since: number } | undefined;
  private batch: { size: number; committedAt: number } | undefined;
  private readonly xids = new Set<number>();

  constructor(
    private readonly merging: Merging,
    cursor: ConvergentCursor,
    /** Where another catalog stands, to go exactly that far. */
    private readonly last: TopicCursor | undefined,
  ) {
    this.lsn = cursor.lsn;
    this.marks = new Map(cursor.marks);
  }

  async run(): Promise<never> {
    const { lanes, pulse } = this.merging;
    for (;;) {
      if (mustPause(this.merging)) await pause(this.merging);
      const first = this.earliest();
      const step =
        first && (first.event.kind === 'marker' ? this.pass(first.event) : this.take(first.event, first.lane));
      const hasMoved = step instanceof Promise ? await step : step;
      if (hasMoved) first?.lane.take();
      if (this.last && lanes.all.every((lane) => lane.offset >= this.limitOf(lane)))
        this.reach(this.last.lsn, Date.now());
      if (this.batch && this.halves.length === 0 && (!hasMoved || this.batch.size >= MAX_IN_A_BATCH)) this.endBatch();
      if (!hasMoved) await pulse.wait(lanes, this.halves.length > 0 ? MISSING_HALF : undefined);
    }
  }

  private limitOf({ partition }: Lane): number {
    return this.last ? (this.last.offsets[partition.topic]?.[partition.number] ?? 0) : Infinity;
  }

  private earliest(): { event: RowEvent | MarkerEvent; lane: Lane } | undefined {
    let first: { event: RowEvent | MarkerEvent; lane: Lane } | undefined;
    for (const lane of this.merging.lanes.all) {
      // Transaction metadata may have been turned on since the warm-up. A reindex would make use of it.
      while (lane.peek()?.kind === 'end') lane.take();
      const event = lane.peek() as RowEvent | MarkerEvent | undefined;
      if (!event || event.offset >= this.limitOf(lane)) continue;
      if (!first || compare(rankOf(event), rankOf(first.event)) < 0) first = { event, lane };
    }
    return first;
  }

  /** All that is in hand is later than the marker. False while an earlier event may still be on its way. */
  private pass(marker: MarkerEvent): boolean {
    const { lanes } = this.merging;
    if (marker.lsn <= this.lsn || this.last) return true;
    // Markers that came together wait together.
    if (!this.fence || marker.timestamp > this.fence.marker.timestamp + QUIET_MS / 2)
      this.fence = { marker, since: performance.now() };
    // A lane that is busy with records of no concern is never quiet, but it does get past the marker.
    const behind = lanes.all.filter(({ timestamp }) => timestamp <= marker.timestamp);
    // A marker from a lane that lags may be earlier than a half that was taken. The other half then waits for it.
    const half = this.halves.at(-1);
    const isInHalves = half !== undefined && compare(half.rank, rankOf(marker)) < 0;
    if (isInHalves || !lanes.areQuiet(behind, this.fence.since, QUIET_MS)) return false;
    this.reach(marker.lsn, marker.committedAt);
    return true;
  }

  /** False if it has to wait for its other half, or for that of an earlier event. */
  private take(event: RowEvent, lane: Lane): boolean | Promise<boolean> {
    const { halves, marks } = this;
    const rank = rankOf(event);
    const key = `${event.table} in ${lane.name}`;
    const [mark, truncated] = [marks.get(key), marks.get(event.table)];
    const againstMark = mark ? compare(rank, mark) : 1;
    // The rows of a COPY share a position, so one that equals the mark may be new.
    const mayRepeat = againstMark === 0 && event.op === 'c' && !event.isHalf;
    const isOld = (againstMark <= 0 && !mayRepeat) || (truncated && compare(rank, truncated) <= 0);
    if (isOld || wasCopied(this.merging, event)) return true;

    const half = halves.at(-1);
    const againstHalf = half ? compare({ ...rank, isSecond: false }, half.rank) : -1;
    if (rank.isSecond ? againstHalf !== 0 : againstHalf > 0) return false;
    const change = event.read();
    marks.set(key, rank);
    if (change.kind === 'truncate') return this.truncate(event, change);
    // The key may be taken: by this very row, or by one that a truncate on its way will remove.
    if (change.kind === 'insert')
      this.add({ kind: 'delete', table: change.table, old: change.row, ifThere: true }, event);
    if (!event.isHalf) this.add(change, event);
    else if (rank.isSecond) this.add(joinHalves((halves.pop() as { change: RowChange }).change, change), event);
    else halves.push({ rank, table: event.table, change });
    return true;
  }

  /** It has no key, and so lies in any one partition. Later events that have overtaken it in others are read again. */
  private async truncate(event: RowEvent, change: RowChange): Promise<boolean> {
    const { lanes } = this.merging;
    const rank = rankOf(event);
    for (const lane of lanes.all) {
      const key = `${event.table} in ${lane.name}`;
      if (compare(this.marks.get(key) ?? rank, rank) <= 0) continue;
      const offset = await lanes.reading.kafka.offsetAt(lane.partition, event.timestamp - MAX_SKEW_MS);
      if (offset < 0) throw cannotFollow(`A truncate of ${change.table.title} came after later events of that table.`);
      lane.seek(Math.min(offset, lane.offset));
      this.marks.delete(key);
    }
    this.halves = this.halves.filter(({ table }) => table !== event.table);
    this.marks.set(event.table, rank);
    this.add(change, event);
    return true;
  }

  private add(change: RowChange, { committedAt, xid }: RowEvent): void {
    this.xids.add(xid);
    this.merging.queue.add(change);
    this.batch ??= { size: 0, committedAt };
    this.batch.size++;
  }

  private reach(lsn: bigint, committedAt: number): void {
    this.lsn = lsn;
    this.batch ??= { size: 0, committedAt };
    this.merging.pulse.beat();
  }

  private endBatch(): void {
    const cursor: ConvergentCursor = { offsets: this.merging.lanes.offsets, lsn: this.lsn, marks: [...this.marks] };
    endBatch(this.merging, cursor, this.batch?.committedAt ?? Date.now(), [...this.xids]);
    this.xids.clear();
    this.batch = undefined;
  }
}

function rankOf(event: RowEvent | MarkerEvent): Rank {
  const { after, lsn, committedAt } = event;
  return { after, lsn, committedAt, isSecond: event.kind === 'row' && event.isHalf && event.op === 'c' };
}

function compare(a: Rank, b: Rank): number {
  const byTransaction =
    a.after === null || b.after === null ? a.committedAt - b.committedAt : Number(a.after - b.after);
  return byTransaction || Number(a.lsn - b.lsn) || Number(a.isSecond) - Number(b.isSecond);
}
