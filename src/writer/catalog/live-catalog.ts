import type { Query } from '../../common/language/tree.ts';
import type { Answer } from '../../common/model/answer.ts';
import { LiveshelfError } from '../../common/model/errors.ts';
import type { CatalogSchema } from '../../common/model/schema.ts';
import type { HashMemory } from '../../common/structures/hash-pages.ts';
import { QueryCache } from '../../reader/query/cache.ts';
import { queryCacheBytes } from '../../reader/query/cache-size.ts';
import { execute } from '../../reader/query/execute.ts';
import type { RunOptions } from '../../reader/query/run.ts';
import type { Version } from '../../reader/query/version.ts';
import type { CachesStatistics } from '../../reader/statistics.ts';
import { planCopy, readCopy } from './backup.ts';
import type { CatalogState, Manifest, Progress } from './checkpoint.ts';
import { Checkpointer } from './checkpointer.ts';
import type { Collection } from './collection.ts';
import { type CatalogLog, Committer } from './committer.ts';
import type { CatalogFiles } from './files.ts';
import type { Transaction } from './transaction.ts';

/** With this much to replay, a checkpoint on closing saves the next start more than it costs. */
const BACKLOG_WORTH_A_LAST_CHECKPOINT = 1 / 8;

export interface CatalogVersion extends Version {
  readonly collections: readonly Collection[];
}

/** Other threads that read a catalog's versions, and its files. */
export interface CatalogReaders {
  /** Called after each commit, before its committer hears of it. */
  publish(): void;
  /** Resolves when no reader is left that reads an older version than the current one, or has a file open. */
  barrier(): Promise<void>;
}

/** A catalog that has gone live. Queries read a version, which never changes; transactions make the next. */
export class LiveCatalog {
  /** It follows a source that is not attached, so a write would part it from that source. */
  readonly isReadOnly: boolean;
  readonly cache: QueryCache;
  readers: CatalogReaders | undefined;
  private readonly committer: Committer;
  private readonly checkpointer: Checkpointer;
  private isClosed = false;

  constructor(
    private readonly files: CatalogFiles,
    log: CatalogLog,
    state: CatalogState,
    retained: readonly Manifest[],
  ) {
    this.isReadOnly = retained[0].attached !== null && !files.attachment;
    const { cacheMb } = files.options;
    this.cache = new QueryCache(queryCacheBytes(cacheMb, state.collections));
    this.committer = new Committer(files, log, state, () => {
      this.cache.maxBytes = queryCacheBytes(cacheMb, this.current.collections);
      this.readers?.publish();
      this.checkpointer.startIfDue();
    });
    this.checkpointer = new Checkpointer(files, this.committer, retained, async () => this.readers?.barrier());
    this.checkpointer.removeUnneededFiles();
  }

  get schema(): CatalogSchema {
    return this.committer.state.collections.map(({ schema }) => schema);
  }

  get path(): string {
    return this.files.disk.path;
  }

  /** With which another thread finds the entities in the folder's files. */
  get recordDirectory(): HashMemory {
    return this.files.records.directory.entries.memory;
  }

  get progress(): Progress {
    return this.committer.state.commit;
  }

  /** It can be read until the next `await`. For longer, `hold` it. */
  get current(): CatalogVersion {
    const { commit, collections } = this.committer.state;
    return { number: commit.version, position: commit.position, collections };
  }

  /** Why it takes no more writes, if it does not. */
  get fault(): unknown {
    return this.committer.fault;
  }

  get cacheStatistics(): CachesStatistics {
    return { queries: this.cache.statistics, entities: this.files.entities.statistics };
  }

  query(query: Query, version: Version = this.current, options?: RunOptions): Answer {
    return execute(query, version, this.cache, options);
  }

  /** The current version, which vacuum leaves readable until it is released. */
  hold(): { version: CatalogVersion; release(): void } {
    const version = this.current;
    this.checkpointer.heldVersions.add(version);
    return { version, release: () => this.checkpointer.heldVersions.delete(version) };
  }

  begin(): Transaction {
    this.checkWritable();
    return this.committer.begin();
  }

  checkWritable(): void {
    if (!this.isReadOnly) return;
    throw new LiveshelfError(
      'invalid_request',
      'This catalog follows a database, and takes no other writes. Write there.',
    );
  }

  /** To be awaited before a transaction begins. */
  room(): Promise<void> {
    return this.checkpointer.room();
  }

  /** Checkpoints start by themselves. This waits for one of the current version. */
  checkpoint(): Promise<void> {
    this.checkWritable();
    return this.checkpointer.checkpoint();
  }

  /** The bytes of a backup as of the first that is read. Its files stay until the reading ends. */
  async *backup(): AsyncGenerator<Buffer> {
    const plan = planCopy(this.files.disk, this.checkpointer.entry);
    const names = plan.files.map(([name]) => name);
    this.checkpointer.heldFiles.add(names);
    try {
      for await (const chunk of readCopy(this.files.disk, plan)) {
        // After a reindex, the same names are another catalog's files.
        if (this.isClosed) throw new LiveshelfError('not_live', 'The catalog was replaced. Take the backup again.');
        yield chunk;
        if (this.isClosed) throw new LiveshelfError('not_live', 'The catalog was replaced. Take the backup again.');
      }
    } finally {
      this.checkpointer.heldFiles.delete(names);
    }
  }

  /** No transaction may be open. All that was committed is durable already, so a failure here loses nothing. */
  async close({ isDiscarded = false } = {}): Promise<void> {
    const { committer, checkpointer, files } = this;
    this.isClosed = true;
    await committer.quiet();
    await checkpointer.idle();
    await this.readers?.barrier();
    try {
      if (committer.fault || this.isReadOnly || isDiscarded) return;
      if (checkpointer.backlog >= BACKLOG_WORTH_A_LAST_CHECKPOINT) await checkpointer.checkpoint();
      // With the log's size on record, a fault in its last entry is known for damage, and not taken for a torn tail.
      await files.header.append(checkpointer.entry);
    } catch (error) {
      committer.fail(error);
    } finally {
      committer.log.close();
      files.close();
    }
  }
}
