/** V8 starts a full collection once a thread's buffers have grown by 64 MB. */
const TRIGGER_BYTES = 65 * 1024 * 1024;

/**
 * Starts a collection in this thread, which runs in small steps beside its work. V8 does not count shared memory when
 * it decides to collect, so without this, shared pages that nobody uses any more pile up.
 */
export function startCollection(): void {
  // Nothing touches the buffer, so it takes only addresses.
  new ArrayBuffer(TRIGGER_BYTES);
}
