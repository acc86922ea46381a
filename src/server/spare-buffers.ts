const MAX_SPARES = 32;
const MAX_SPARE_BYTES = 1024 * 1024;

/**
 * The buffers of answers that have been sent, for readers to fill again. A new one for each page would have the system
 * map and clear its memory, and would start a full collection every few hundred pages.
 */
export class SpareBuffers {
  private readonly buffers: ArrayBuffer[] = [];

  take(): ArrayBuffer | undefined {
    return this.buffers.pop();
  }

  /** Nothing may read it any more. */
  give(buffer: ArrayBuffer): void {
    if (this.buffers.length < MAX_SPARES && buffer.byteLength <= MAX_SPARE_BYTES) this.buffers.push(buffer);
  }
}
