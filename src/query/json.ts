import type { Query } from '../language/tree.ts';
import type { QueryCache } from './cache.ts';
import { execute } from './execute.ts';
import type { RunOptions } from './run.ts';
import type { Version } from './version.ts';

/** The answer as JSON in UTF-8. The caller may keep the bytes only until the next call. */
export function executeToJson(query: Query, version: Version, cache: QueryCache, options?: RunOptions): Uint8Array {
  return Buffer.from(JSON.stringify(execute(query, version, cache, options)));
}
