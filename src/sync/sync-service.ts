import { setTimeout as sleep } from 'node:timers/promises';
import type { LiveCatalog } from '../catalog/live-catalog.ts';
import { LiveshelfError, messageOf } from '../model/errors.ts';
import type { Status } from '../model/status.ts';
import { Backoff } from './backoff.ts';
import type { Stage } from './reporter.ts';
import { errorOf, type Service, statusOf } from './service.ts';
import { SyncedCatalog, type SyncSettings } from './synced-catalog.ts';
import { Waiters } from './waiters.ts';

const RETAINED_EVERY_MS = 10_000;

/** Keeps a catalog following its source. If it cannot, it halts and serves what it has. */
export class SyncService implements Service {
  /** Undefined until the folder has been opened, or warmed up. */
  synced: SyncedCatalog | undefined;
  /** Why it has stopped following, if it has. */
  halt: unknown;
  onHalt: (error: unknown) => void = () => {};
  private readonly warming: Backoff;
  private readonly waiters = new Waiters({
    position: () => this.synced?.position ?? null,
    mark: () => this.mark(),
  });
  private following: { stop(): Promise<void> } | undefined;
  private signal = AbortSignal.abort();
  private stage: Stage | null = null;
  private isAnnounced = false;
  private retainedWalBytes: number | null = null;
  private readonly startedAt = performance.now();

  constructor(private readonly settings: SyncSettings) {
    this.warming = new Backoff(settings.reporter);
  }

  /** A catalog that has not caught up with its own snapshot has no position yet, and is not shown. */
  get catalog(): LiveCatalog | undefined {
    return this.synced?.position || this.halt ? this.synced?.catalog : undefined;
  }

  async run(signal: AbortSignal): Promise<void> {
    this.signal = signal;
    const track = (stage: Stage) => {
      this.stage = stage;
      return this.settings.reporter.track(stage);
    };
    const reporter = { ...this.settings.reporter, track };
    this.synced = await SyncedCatalog.open({ ...this.settings, reporter }, this.warming, signal);
    this.startFollowing();
    await this.watchRetained(signal);
    await this.following?.stop();
    this.waiters.fail(new LiveshelfError('not_live', 'The server is stopping. Try again when it is back.'));
  }

  status(): Status {
    const status = this.synced?.status() ?? { ...statusOf(undefined), error: errorOf(this.warming.trouble) };
    if (!this.catalog) return { ...statusOf(undefined), progress: this.stage, error: status.error };
    const halted = this.halt ? { state: 'halted' as const, error: errorOf(this.halt) } : {};
    return { ...status, ...halted, retainedWalBytes: this.retainedWalBytes };
  }

  sync(): Promise<void> {
    return this.waiters.sync();
  }

  reach(position: string): Promise<void> {
    return this.waiters.reach(position);
  }

  /**
   * Serves another catalog from here on, at no earlier a position and under a higher version.
   * `settle` makes that durable. If anything fails before it, this one goes on following.
   */
  async replace(next: SyncedCatalog, signal: AbortSignal, settle: () => void): Promise<void> {
    const { catalog } = this.synced as SyncedCatalog;
    await this.following?.stop();
    try {
      // A halted catalog may be ahead of its database, as after a restore.
      let goal = this.halt ? null : catalog.progress.position;
      // A convergent one holds more than its position says.
      if (goal && this.status().consistency === 'convergent') goal = await next.settings.source.mark();
      await next.follow(signal, () => {}, { position: goal, cursor: undefined });
      await next.catalog.begin().commit(next.catalog.progress, catalog.current.number + 1);
      signal.throwIfAborted();
      settle();
      this.synced = next;
      this.halt = undefined;
      this.waiters.resume();
    } finally {
      if (!this.halt) this.startFollowing();
    }
  }

  async close(): Promise<void> {
    await (this.synced ?? this.settings.source).close();
  }

  /** A catalog that is replaced closes its connections, whatever is under way on them. */
  private async mark(): Promise<string> {
    const { synced } = this;
    return (synced?.settings ?? this.settings).source.mark().catch((error) => {
      if (this.synced === synced) throw error;
      return this.mark();
    });
  }

  private startFollowing(): void {
    const stopping = new AbortController();
    const signal = AbortSignal.any([this.signal, stopping.signal]);
    const ended = this.synced
      ?.follow(signal, () => this.advanced())
      .catch((error) => {
        if (!signal.aborted) this.halted(error);
      });
    this.following = {
      async stop() {
        stopping.abort();
        await ended;
      },
    };
    this.advanced();
  }

  private advanced(): void {
    this.waiters.notify();
    if (this.isAnnounced || !this.catalog) return;
    this.isAnnounced = true;
    const counts = this.catalog.current.collections.map(({ schema, index }) => `${index.keys.all.size} ${schema.name}`);
    const seconds = ((performance.now() - this.startedAt) / 1000).toFixed(1);
    this.settings.reporter.info(`Live after ${seconds} s, with ${counts.join(', ')}.`);
  }

  private halted(error: unknown): void {
    this.halt = error;
    const message = `Halted, and serving version ${this.catalog?.current.number}. ${messageOf(error)}`;
    this.settings.reporter.error(message, error instanceof LiveshelfError ? undefined : error);
    this.waiters.fail(new LiveshelfError('cannot_follow', message));
    this.onHalt(error);
  }

  /** This goes on after a halt, which is when a slot's log grows. */
  private async watchRetained(signal: AbortSignal): Promise<void> {
    while (!signal.aborted) {
      const { settings, notes } = this.synced as SyncedCatalog;
      this.retainedWalBytes = await settings.source.retainedBytes(notes.origin, signal).catch(() => null);
      await sleep(RETAINED_EVERY_MS, undefined, { signal }).catch(() => {});
    }
  }
}
