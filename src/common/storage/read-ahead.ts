import { isIntact } from './record.ts';
import type { RecordSource } from './record-reader.ts';
import type { Segments } from './segments.ts';

const WINDOW_BYTES = 128 * 1024;
/** A load goes back and forth between a few places, such as a tree's branches and its leaves. */
const WINDOWS = 8;
/** Records that lie apart are read one by one. A window is read for the third that falls into it. */
const READS_BEFORE_A_WINDOW = 2;

interface Window {
  readonly number: number;
  readonly buffer: Buffer;
  readonly length: number;
}

/**
 * Reads records that mostly lie close together, as a checkpoint's indexes do, with few calls of the system and into
 * the same few buffers. A record's bytes hold only until the next is read.
 */
export class ReadAhead implements RecordSource {
  private readonly windows: Window[] = [];
  private readonly reads = new Map<number, number>();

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
    const { windows, reads } = this;
    for (let at = windows.length - 1; at >= 0; at--) if (windows[at].number === number) return windows[at];
    const earlierReads = reads.get(number) ?? 0;
    reads.set(number, earlierReads < READS_BEFORE_A_WINDOW ? earlierReads + 1 : 0);
    if (earlierReads < READS_BEFORE_A_WINDOW) return undefined;
    const oldest = windows.length === WINDOWS ? windows.shift() : undefined;
    const buffer = oldest?.buffer ?? Buffer.allocUnsafeSlow(WINDOW_BYTES);
    windows.push({ number, buffer, length: this.segments.readBytes(number * WINDOW_BYTES, buffer) });
    return windows[windows.length - 1];
  }
}
