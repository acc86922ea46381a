import type { Catalog } from '../catalog/catalog.ts';
import { openCatalog } from '../catalog/open.ts';
import type { CatalogOptions } from '../catalog/options.ts';
import { LiveshelfError } from '../model/errors.ts';
import type { Disk } from '../storage/disk.ts';
import type { Reporter } from './reporter.ts';
import { aborted, type Service, type Status, statusOf } from './service.ts';
import { hasReached } from './waiters.ts';

/** Serves a stored catalog as it stands. */
export class StillService implements Service {
  catalog: Catalog | undefined;

  constructor(
    private readonly disk: Disk,
    private readonly reporter: Reporter,
    private readonly options: CatalogOptions = {},
  ) {}

  async run(signal: AbortSignal): Promise<void> {
    this.catalog = await openCatalog(this.disk, { ...this.options, signal });
    this.reporter.info(`Live at version ${this.catalog.current.number}, following no source.`);
    await aborted(signal);
  }

  status(): Status {
    return statusOf(this.catalog);
  }

  async sync(): Promise<void> {
    const fault = 'This server follows no database, so it cannot catch up with one.';
    throw new LiveshelfError('invalid_request', `${fault} Start it with \`liveshelf run\` for that.`);
  }

  async reach(position: string): Promise<void> {
    if (!hasReached(this.catalog?.current.position ?? null, position)) await this.sync();
  }

  async close(): Promise<void> {
    this.catalog?.close();
  }
}
