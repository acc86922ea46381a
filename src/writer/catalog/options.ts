import { bytesPerCache } from '../../reader/query/cache.ts';
import type { Attachment } from './attachment.ts';

const DEFAULT_CACHE_MB = 128;
export const DEFAULT_MIRROR_MB = 64;
export const MB = 1024 * 1024;

export interface CatalogOptions {
  /** For entity bodies and partial results together. Zero turns both caches off. */
  readonly cacheMb?: number;
  /** A catalog that was made with an attachment, and is opened without it, can only be read. */
  readonly attachment?: Attachment;
  readonly signal?: AbortSignal;
  /** How much log starts a checkpoint. A segment of records is eight times that. */
  readonly checkpointBytes?: number;
}

export function sizesOf({ cacheMb = DEFAULT_CACHE_MB, checkpointBytes = 8 * MB }: CatalogOptions) {
  const half = bytesPerCache(cacheMb);
  return { entityCache: half, queryCache: half, checkpoint: checkpointBytes, segment: 8 * checkpointBytes };
}
