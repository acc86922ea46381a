import { setFlagsFromString } from 'node:v8';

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

/**
 * If most objects from one line of code outlive a collection, V8 puts all later ones from that line straight into the old
 * heap ("pretenuring"). One slow query, such as the first after a start, is enough for that. The facets of every later
 * answer would then take memory until a full collection. This holds for all threads, so the library must not call it.
 */
export function disablePretenuring(): void {
  setFlagsFromString('--no-allocation-site-pretenuring');
}
