// All that the server asks of the writer. The server may be in another thread, so arguments and results are plain data.

import { LiveshelfError } from '../common/model/errors.ts';
import type { JobKind, JobQueue } from '../common/model/job.ts';
import type { Reading, Waits } from '../reader/answer.ts';
import type { CachesStatistics } from '../reader/statistics.ts';
import { describe } from './describe.ts';
import { Publisher } from './publisher.ts';
import { liveCatalog, type Service } from './service.ts';
import type { Reporter } from './sync/reporter.ts';
import { Writes } from './writes.ts';

export interface Served {
  readonly service: Service;
  readonly jobs?: JobQueue;
}

export class WriterApi extends Writes {
  private readonly publisher: Publisher;
  private readonly backups = new Map<number, AsyncGenerator<Buffer>>();
  private lastBackup = 0;

  constructor(
    private readonly served: Served,
    private readonly reporter: Pick<Reporter, 'error'>,
  ) {
    super(served.service);
    this.publisher = new Publisher(served.service);
  }

  /** For a server with no readers, which answers in this thread. It can be read until the next `await`. */
  get reading(): Reading | undefined {
    const { catalog, isInDoubt } = this.served.service;
    return catalog && { version: catalog.current, cache: catalog.cache, isInDoubt };
  }

  get cacheStatistics(): CachesStatistics | undefined {
    return this.served.service.catalog?.cacheStatistics;
  }

  async subscribe() {
    return this.publisher.subscribe();
  }

  async status() {
    // Whoever is told that the catalog is live may send a query next.
    this.publisher.publish();
    return this.served.service.status();
  }

  async describe() {
    return describe(liveCatalog(this.served.service).current);
  }

  /** Gives where the catalog is then. */
  async wait({ fresh, positions }: Waits) {
    const { service } = this.served;
    liveCatalog(service);
    if (fresh) await service.sync();
    for (const position of positions) await service.reach(position);
    const { number: version, position } = liveCatalog(service).current;
    return { version, position };
  }

  async repair() {
    const { service } = this.served;
    liveCatalog(service);
    if (!service.repair) throw new LiveshelfError('invalid_request', 'This catalog has no source to be repaired from.');
    service.repair();
    return this.status();
  }

  async addJob(kind: JobKind) {
    liveCatalog(this.served.service);
    return this.jobs.add(kind);
  }

  async listJobs() {
    return this.jobs.list();
  }

  async getJob(id: string) {
    return this.jobs.get(id);
  }

  async cancelJob(id: string) {
    await this.jobs.cancel(id);
  }

  /** Gives a number to read it by. It has to be closed. */
  async openBackup(): Promise<number> {
    this.backups.set(++this.lastBackup, liveCatalog(this.served.service).backup());
    return this.lastBackup;
  }

  /** Undefined at the end. */
  async readBackup(number: number): Promise<Uint8Array | undefined> {
    return (await this.backups.get(number)?.next())?.value;
  }

  async closeBackup(number: number): Promise<void> {
    await this.backups.get(number)?.return(undefined);
    this.backups.delete(number);
  }

  async logError(message: string, cause?: unknown): Promise<void> {
    this.reporter.error(message, cause);
  }

  private get jobs(): JobQueue {
    if (this.served.jobs) return this.served.jobs;
    throw new LiveshelfError('invalid_request', 'This server runs no jobs. Start it with `liveshelf run` for those.');
  }
}
