import { LiveCatalog } from '../catalog/live-catalog.ts';
import { openOrWarmUp } from '../catalog/open.ts';
import { DEFAULT_MIRROR_MB, MB } from '../catalog/options.ts';
import type { Mapping } from '../mapping/compile.ts';
import { LiveshelfError, messageOf } from '../model/errors.ts';
import type { Disk } from '../storage/disk.ts';
import { Follower } from './follower.ts';
import { Loader } from './loader.ts';
import { MirrorStore } from './mirror-store.ts';
import { Pipeline } from './pipeline.ts';
import type { Rejection } from './rejections.ts';
import type { Reporter } from './reporter.ts';
import { aborted, errorOf, type Service, type Status, statusOf } from './service.ts';
import { cannotFollow, type Source } from './source.ts';
import { hasReached, Waiters } from './waiters.ts';

const MOST_LISTED_REJECTIONS = 100;

export interface SyncSettings {
  readonly disk: Disk;
  readonly mapping: Mapping;
  readonly source: Source;
  readonly reporter: Reporter;
  readonly cacheMb?: number;
  readonly mirrorMb?: number;
  readonly checkpointBytes?: number;
}

/** Warms a catalog up or recovers it, and then follows its source. If it cannot, it halts and serves what it has. */
export class SyncService implements Service {
  catalog: LiveCatalog | undefined;
  private readonly store: MirrorStore;
  private readonly waiters: Waiters;
  private follower: Follower | undefined;
  private halt: unknown;
  /** As of the last commit. The mirror may hold changes that are not committed yet. */
  private rejected: { counts: number[]; first: Rejection[] } = { counts: [], first: [] };

  constructor(private readonly settings: SyncSettings) {
    this.store = new MirrorStore(settings.disk, (settings.mirrorMb ?? DEFAULT_MIRROR_MB) * MB);
    this.waiters = new Waiters(settings.source);
  }

  async run(signal: AbortSignal): Promise<void> {
    const { reporter } = this.settings;
    const started = performance.now();
    const catalog = await this.open(signal);
    this.catalog = catalog;
    const counts = catalog.current.collections.map(({ schema, index }) => `${index.keys.all.size} ${schema.name}`);
    reporter.info(`Live after ${((performance.now() - started) / 1000).toFixed(1)} s, with ${counts.join(', ')}.`);

    const error = await this.follow(catalog, signal).catch((thrown: unknown) => thrown);
    if (!signal.aborted) {
      this.halt = error;
      const halted = `Halted, and serving version ${catalog.current.number}. ${messageOf(error)}`;
      reporter.error(halted, error instanceof LiveshelfError ? undefined : error);
      this.waiters.fail(new LiveshelfError('cannot_follow', halted));
      await aborted(signal);
    }
    this.waiters.fail(new LiveshelfError('not_live', 'The server is stopping. Try again when it is back.'));
  }

  status(): Status {
    const status = { ...statusOf(this.catalog, this.rejected.counts), rejected: this.rejected.first };
    status.error = errorOf(this.halt ?? this.follower?.trouble);
    if (this.halt) status.state = 'halted';
    if (this.follower) status.lagMs = Math.max(0, Math.round(Date.now() - (this.follower.behindSince ?? Infinity)));
    return status;
  }

  sync(): Promise<void> {
    return this.waiters.sync();
  }

  async reach(position: string): Promise<void> {
    if (!hasReached(this.catalog?.current.position ?? null, position)) await this.waiters.reach(position);
  }

  async close(): Promise<void> {
    await this.settings.source.close();
    await this.catalog?.close();
    await this.store.close();
  }

  private async open(signal: AbortSignal): Promise<LiveCatalog> {
    const { disk, mapping, source, reporter, cacheMb, checkpointBytes } = this.settings;
    const schema = mapping.collections.map((collection) => collection.schema);
    const opened = await openOrWarmUp(disk, schema, { attachment: this.store, cacheMb, checkpointBytes, signal });
    if (opened instanceof LiveCatalog) return opened;
    return new Loader(opened, new Pipeline(mapping, this.store), reporter, signal).load(source);
  }

  private async follow(catalog: LiveCatalog, signal: AbortSignal): Promise<never> {
    const { mapping, source, reporter } = this.settings;
    if (this.store.fact('structure') !== mapping.structure) {
      throw cannotFollow(
        "The mapping's tables, joins or fields are not those that this data folder was made with. Going back to those resumes.",
      );
    }
    const pipeline = new Pipeline(mapping, this.store);
    this.follower = new Follower(catalog, pipeline, source, reporter, (boundary) => {
      this.noteRejections(pipeline);
      this.waiters.notify(boundary);
    });
    if (this.store.fact('code') !== mapping.code) {
      reporter.info("The mapping's code has changed. Working out every entity again, from the mirror.");
      await pipeline.reproject(catalog, signal);
    }
    this.noteRejections(pipeline);
    return this.follower.run(signal);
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
