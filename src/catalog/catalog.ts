import assert from 'node:assert';
import type { Query } from '../language/tree.ts';
import type { Answer } from '../model/answer.ts';
import type { CatalogSchema } from '../model/schema.ts';
import { type CacheStatistics, QueryCache } from '../query/cache.ts';
import { execute } from '../query/execute.ts';
import type { RunOptions } from '../query/run.ts';
import type { Version } from '../query/version.ts';
import type { Disk } from '../storage/disk.ts';
import type { EntityStore } from '../storage/entity-store.ts';
import type { Header } from '../storage/header.ts';
import { Log } from '../storage/log.ts';
import type { Attachment } from './attachment.ts';
import { type Commit, type Progress, writeCheckpoint } from './checkpoint.ts';
import { type Collection, Draft } from './collection.ts';
import { checkpointName, type HeaderEntry, logName, removeOtherGenerations } from './files.ts';
import { type LogItem, Transaction } from './transaction.ts';

const LOG_BYTES_PER_CHECKPOINT = 8 * 1024 * 1024;

/** What a catalog holds open. */
export interface CatalogFiles {
  readonly disk: Disk;
  readonly header: Header<HeaderEntry>;
  readonly store: EntityStore;
  readonly attachment: Attachment | undefined;
}

/** A checkpoint, and the log of what was committed after it. */
export interface Generation {
  readonly number: number;
  readonly log: Log<LogItem, Commit>;
}

export interface CatalogState {
  readonly commit: Commit;
  readonly collections: readonly Collection[];
}

/** A live catalog. Queries read the current version, which never changes; one writer at a time makes the next. */
export class Catalog {
  private readonly cache: QueryCache;
  private writing = false;
  /** After a failed write or sync, nobody knows what the disk holds. Only recovery can find out. */
  private fault: unknown;

  constructor(
    private readonly files: CatalogFiles,
    private generation: Generation,
    private state: CatalogState,
    cacheBytes: number,
  ) {
    this.cache = new QueryCache(cacheBytes);
  }

  get schema(): CatalogSchema {
    return this.state.collections.map(({ schema }) => schema);
  }

  get progress(): Progress {
    return this.state.commit;
  }

  get current(): Version {
    const { commit, collections } = this.state;
    return { number: commit.version, position: commit.position, collections };
  }

  get cacheStatistics(): Record<'queries' | 'entities', CacheStatistics> {
    return { queries: this.cache.statistics, entities: this.files.store.statistics };
  }

  query(query: Query, version = this.current, options?: RunOptions): Answer {
    return execute(query, version, this.cache, options);
  }

  begin(): Transaction {
    this.startWriting();
    return new Transaction(new Draft(this.state.collections), {
      log: (item) => this.generation.log.append(item),
      commit: (draft, progress) => this.finishWriting(() => this.commit(draft, progress)),
      rollBack: () => {
        this.files.attachment?.rollBack();
        this.generation.log.rollBack();
        this.writing = false;
      },
    });
  }

  /** Whether the log has grown enough to slow a restart down. */
  get needsCheckpoint(): boolean {
    return this.generation.log.size >= LOG_BYTES_PER_CHECKPOINT;
  }

  /** Makes the current version durable without the log, and starts a new log. Queries go on meanwhile. */
  async checkpoint(): Promise<void> {
    this.startWriting();
    await this.finishWriting(async () => {
      const previous = this.generation;
      this.generation = await startGeneration(this.files, previous.number + 1, this.state);
      previous.log.close();
      removeOtherGenerations(this.files.disk, this.generation.number);
    });
  }

  close(): void {
    this.generation.log.close();
    this.files.store.file.close();
    this.files.header.close();
  }

  private startWriting(): void {
    if (this.fault) throw this.fault;
    assert(!this.writing, 'A catalog takes one writer at a time.');
    this.writing = true;
  }

  private async finishWriting(write: () => Promise<void>): Promise<void> {
    try {
      await write();
    } catch (error) {
      this.fault = error;
      throw error;
    } finally {
      this.writing = false;
    }
  }

  private async commit(draft: Draft | undefined, { position, cursor }: Progress): Promise<void> {
    const commit = { version: this.state.commit.version + (draft ? 1 : 0), position, cursor };
    const collections = draft?.finish() ?? this.state.collections;
    await this.generation.log.commit(commit);
    this.files.attachment?.commit();
    this.state = { commit, collections };
  }
}

/** Writes a checkpoint of the state and an empty log. The header's entry comes last, and is what makes them count. */
export async function startGeneration(files: CatalogFiles, number: number, state: CatalogState): Promise<Generation> {
  const { disk, header, store, attachment } = files;
  const attached = await attachment?.save();
  await store.file.sync();
  const schema = state.collections.map((collection) => collection.schema);
  const manifest = { schema, commit: state.commit, entityBytes: store.file.size, attached: attached?.saved ?? null };
  await writeCheckpoint(disk, checkpointName(number), manifest, state.collections);
  const log = await Log.create<LogItem, Commit>(disk, logName(number));
  await disk.syncNames();
  await header.append({ generation: number });
  attached?.release();
  return { number, log };
}
