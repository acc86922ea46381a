import type { Version } from '../query/version.ts';
import type { Changes } from './changes.ts';
import { MovesByBook } from './price-moves.ts';
import type { WatchList } from './watch-list.ts';
import type { WatchedQuery } from './watched-query.ts';

/** So many queries are gone through between two looks at the clock. */
const BATCH = 100;

/** One pass over all watched queries, which marks as suspects those that some changes may concern. It can be paused. */
export class Sweep {
  spentMs = 0;
  private readonly left: WatchedQuery[];
  /** By collection. One whose moves are too many to list has no entry. */
  private readonly moves = new Map<string, MovesByBook>();

  /** The changes must have led to the version. */
  constructor(
    private readonly list: WatchList,
    private readonly changes: Changes,
    version: Version,
  ) {
    this.left = [...list.all];
    for (const [name, { moves }] of changes.collections)
      if (moves) this.moves.set(name, new MovesByBook(moves, version, name));
  }

  get isDone(): boolean {
    return this.left.length === 0;
  }

  /** Works until that time, by `performance.now()`, and always does a little. */
  workUntil(end: number): void {
    const { list, changes, moves } = this;
    const started = performance.now();
    do {
      for (const watched of this.left.splice(-BATCH)) list.suspect(watched, watched.suspicionAfter(changes, moves));
    } while (!this.isDone && performance.now() < end);
    this.spentMs += performance.now() - started;
  }
}
