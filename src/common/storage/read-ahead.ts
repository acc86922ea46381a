import { isIntact } from './record.ts';
import type { RecordSource } from './record-reader.ts';
import type { Segments } from './segments.ts';

const WINDOW_BYTES = 128 * 1024;
/** A load goes back and forth between a few places, such as a tree's branches and its leaves. */
const WINDOWS = 8;
/** Records that lie apart are read one by one. A window is read once more of the last misses fall into it than one entity makes. */
const MISSES_BEFORE_A_WINDOW = 4;
const REMEMBERED_MISSES = 32;

interface Window {
  readonly number: number;
  readonly buffer: Buffer;
  readonly length: number;
}

/**
 * Reads records that lie close together with few calls of the system, and into the same few buffers. A start, a bulk
 * update and vacuum read in that way. A record's bytes hold only until the next is read.
 */
export class ReadAhead implements RecordSource {
  private readonly windows: Window[] = [];
  private readonly misses = new Float64Array(REMEMBERED_MISSES).fill(-1);
  private nextMiss = 0;

  constructor(private readonly segments: Segments) {}

  read(place: number, size: number): Buffer {
    const number = Math.floor(place / WINDOW_BYTES);
    const start = place - number * WINDOW_BYTES;
    const window = start + size <= WINDOW_BYTES ? this.windowOf(number) : undefined;
    const record = window && start + size <= window.length ? window.buffer.subarray(start, start + size) : undefined;
    // A read of its own also says what is wrong with a damaged record.
    return record && isIntact(record) ? record : this.segments.read(place, size);
  }

  private windowOf(number: number): Window | undefined {
    const { windows, misses } = this;
    for (let at = windows.length - 1; at >= 0; at--) if (windows[at].number === number) return windows[at];
    let earlierMisses = 0;
    for (let at = 0; at < REMEMBERED_MISSES; at++) earlierMisses += +(misses[at] === number);
    misses[this.nextMiss] = number;
    this.nextMiss = (this.nextMiss + 1) % REMEMBERED_MISSES;
    if (earlierMisses < MISSES_BEFORE_A_WINDOW) return undefined;
    const oldest = windows.length === WINDOWS ? windows.shift() : undefined;
    const buffer = oldest?.buffer ?? Buffer.allocUnsafeSlow(WINDOW_BYTES);
    windows.push({ number, buffer, length: this.segments.readBytes(number * WINDOW_BYTES, buffer) });
    return windows[windows.length - 1];
  }
}
