/** Tells a subscriber which of its pages no longer show what the catalog has. */
export interface Stale {
  /** Every tag is stale, and `tags` is empty. */
  all: boolean;
  tags: string[];
  /** A page that was made from this version or a later one is not meant. Null with `all`. */
  version: number | null;
}

export const ALL_STALE: Stale = { all: true, tags: [], version: null };

/** How often a stream of announcements shows that it is alive. */
export const HEARTBEAT_MS = 15_000;
