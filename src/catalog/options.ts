import type { Attachment } from './attachment.ts';

export const DEFAULT_CACHE_MB = 128;

export interface CatalogOptions {
  /** For entity bodies and partial results together. Zero turns both caches off. */
  readonly cacheMb?: number;
  /** A catalog that was made with an attachment and is opened without it must only be read. */
  readonly attachment?: Attachment;
  readonly signal?: AbortSignal;
}

export function cacheShares({ cacheMb = DEFAULT_CACHE_MB }: CatalogOptions): { entities: number; queries: number } {
  const half = Math.floor(cacheMb * 1024 * 512);
  return { entities: half, queries: half };
}
