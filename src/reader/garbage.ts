const STEP_BYTES = 16 * 1024 * 1024;
/** V8 starts a full collection once buffers have grown by 64 MB. One as large as this is never taken from used memory. */
const BALLAST_BYTES = 33 * 1024 * 1024;

/**
 * V8 does not count shared memory when it decides to collect, so pages that commits have replaced could pile up without
 * end. For those, this holds ordinary buffers that it does count. Nothing touches them, so they take only addresses.
 */
export class GarbageCounter {
  private bytes = 0;
  private ballast: ArrayBuffer[] = [];

  add(sharedBytes: number): void {
    for (this.bytes += sharedBytes; this.bytes >= STEP_BYTES; this.bytes -= STEP_BYTES)
      this.ballast = [...this.ballast.slice(-1), new ArrayBuffer(BALLAST_BYTES)];
  }
}
