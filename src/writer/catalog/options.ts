import { bytesPerCache } from '../../reader/query/cache-size.ts';
import type { Attachment } from './attachment.ts';

export const DEFAULT_MIRROR_MB = 64;
export const MB = 1024 * 1024;

export interface CatalogOptions {
  /** For entity bodies and partial results together. Zero turns both caches off. The default follows the catalog's size. */
  readonly cacheMb?: number;
  /** A catalog that was made with an attachment, and is opened without it, can only be read. */
  readonly attachment?: Attachment;
  readonly signal?: AbortSignal;
  /** How much log starts a checkpoint. A segment of records is eight times that. */
  readonly checkpointBytes?: number;
}

export function sizesOf({ cacheMb, checkpointBytes = 8 * MB }: CatalogOptions) {
  return { entityCache: bytesPerCache(cacheMb), checkpoint: checkpointBytes, segment: 8 * checkpointBytes };
}
