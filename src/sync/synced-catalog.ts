import type { Progress } from '../catalog/checkpoint.ts';
import { type CatalogVersion, LiveCatalog } from '../catalog/live-catalog.ts';
import { openOrWarmUp } from '../catalog/open.ts';
import { DEFAULT_MIRROR_MB, MB } from '../catalog/options.ts';
import type { Mapping } from '../mapping/compile.ts';
import type { Rejection, Status } from '../model/status.ts';
import type { Cursor } from '../storage/cursor.ts';
import type { Disk } from '../storage/disk.ts';
import type { Backoff } from './backoff.ts';
import { Follower } from './follower.ts';
import { Loader } from './loader.ts';
import { MirrorStore } from './mirror-store.ts';
import { Notes } from './notes.ts';
import { Pipeline } from './pipeline.ts';
import type { ThreadSettings } from './projection-threads.ts';
import type { Reporter } from './reporter.ts';
import { errorOf, statusOf } from './service.ts';
import { cannotFollow, type Source } from './source.ts';

const MOST_LISTED_REJECTIONS = 100;

export interface SyncSettings {
  readonly disk: Disk;
  readonly mapping: Mapping;
  readonly source: Source;
  readonly reporter: Reporter;
  readonly cacheMb?: number;
  readonly mirrorMb?: number;
  readonly checkpointBytes?: number;
  /** For a warm-up beside a catalog that goes on following: that one's origin. */
  readonly beside?: unknown;
  readonly threads?: ThreadSettings;
}

/** The entities and the mirror as of one commit. */
export interface Held {
  readonly version: CatalogVersion;
  scan(prefix: string): Cursor;
  release(): void;
}

/** One catalog, with its mirror, its mapping and its source. A reindex makes another. */
export class SyncedCatalog {
  readonly notes: Notes;
  private pipeline: Pipeline | undefined;
  private follower: Follower | undefined;
  /** As of the last commit. The mirror may hold changes that are not committed yet. */
  private rejected: { counts: number[]; first: Rejection[] } = { counts: [], first: [] };

  private constructor(
    readonly settings: SyncSettings,
    readonly catalog: LiveCatalog,
    private readonly store: MirrorStore,
  ) {
    this.notes = new Notes(store, settings.reporter);
  }

  /** Recovers the folder's catalog, or warms one up. A warm-up that loses its source begins again. */
  static async open(settings: SyncSettings, backoff: Backoff, signal: AbortSignal): Promise<SyncedCatalog> {
    const { disk, mapping, source, cacheMb, checkpointBytes, mirrorMb = DEFAULT_MIRROR_MB } = settings;
    const schema = mapping.collections.map((collection) => collection.schema);
    for (let wasReached = false; ; ) {
      const store = new MirrorStore(disk, mirrorMb * MB);
      try {
        const opened = await openOrWarmUp(disk, schema, { attachment: store, cacheMb, checkpointBytes, signal });
        if (opened instanceof LiveCatalog) return new SyncedCatalog(settings, opened, store);
        const catalog = await new Loader(opened, new Pipeline(mapping, store), settings, signal).load(async () => {
          const risks = await source.check(signal);
          if (!wasReached) for (const risk of risks) settings.reporter.warn(risk);
          wasReached = true;
          backoff.trouble = undefined;
        });
        return new SyncedCatalog(settings, catalog, store);
      } catch (error) {
        await store.close();
        // A source that has never answered is more likely misspelt than down.
        if (!wasReached) throw error;
        await backoff.after(error, signal);
      }
    }
  }

  get position(): string | null {
    return this.catalog.progress.position;
  }

  get fitsMapping(): boolean {
    return this.store.fact('structure') === this.settings.mapping.structure;
  }

  status(): Status {
    const { follower, rejected } = this;
    return {
      ...statusOf(this.catalog, rejected.counts),
      consistency: this.store.fact('consistency') === 'convergent' ? 'convergent' : 'transactional',
      lagMs: follower ? Math.max(0, Math.round(Date.now() - (follower.behindSince ?? Infinity))) : null,
      rejected: rejected.first,
      warnings: this.notes.warnings,
      error: errorOf(follower?.backoff.trouble),
    };
  }

  /** Ends only by throwing, unless it is told where to stop. It may be called again afterwards. */
  async follow(signal: AbortSignal, onCommit: () => void, until?: Progress): Promise<void> {
    const { catalog, store, settings } = this;
    const { mapping, source, reporter } = settings;
    if (!this.fitsMapping) {
      throw cannotFollow(
        "The mapping's tables, joins or fields are not those that this catalog was made with. Going back to those resumes.",
      );
    }
    this.pipeline ??= new Pipeline(mapping, store);
    const { pipeline } = this;
    this.follower ??= new Follower(catalog, pipeline, this.notes, source, reporter);
    if (store.fact('code') !== mapping.code) {
      reporter.info("The mapping's code has changed. Working out every entity again, from the mirror.");
      await pipeline.reproject(catalog, signal);
    }
    this.noteRejections(pipeline);
    await this.follower.run({
      signal,
      until,
      onCommit: () => {
        this.noteRejections(pipeline);
        onCommit();
      },
    });
  }

  hold(): Held {
    const holds = [this.catalog.hold(), this.store.tower.hold()] as const;
    const release = () => {
      for (const hold of holds) hold.release();
    };
    return { version: holds[0].version, scan: holds[1].scan, release };
  }

  async close({ isDiscarded = false } = {}): Promise<void> {
    await this.settings.source.close();
    // They are found again at the next start, but for the word of a verify.
    if (!isDiscarded) await this.saveFacts().catch(() => {});
    await this.catalog.close({ isDiscarded });
    await this.store.close();
  }

  private async saveFacts(): Promise<void> {
    if (!this.store.hasUnsavedFacts) return;
    const transaction = this.catalog.begin();
    this.store.join(transaction);
    await transaction.commit(this.catalog.progress);
  }

  private noteRejections({ collections }: Pipeline): void {
    const changed = collections.filter(({ rejections }) => rejections.takeIsChanged());
    if (changed.length === 0) return;
    const counts = collections.map(({ rejections }) => rejections.count);
    const first = collections.flatMap(({ rejections }) => rejections.first(MOST_LISTED_REJECTIONS));
    const nameOf = ({ collection, key }: Rejection) => `${collection} ${JSON.stringify(key)}`;
    const known = new Set(this.rejected.first.map(nameOf));
    const [news] = first.filter((rejection) => !known.has(nameOf(rejection)));
    this.rejected = { counts, first };
    if (!news) return;
    const total = counts.reduce((sum, count) => sum + count);
    this.settings.reporter.warn(`${nameOf(news)} is left out (${total} in all; see /v1/status). ${news.reason}`);
  }
}
