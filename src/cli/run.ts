import { namesIn } from '../catalog/files.ts';
import { checkRedisUrl } from '../jobs/check-redis.ts';
import { nextTimeOf } from '../jobs/local-queue.ts';
import { startJobs } from '../jobs/start-jobs.ts';
import { LiveshelfError, messageOf } from '../model/errors.ts';
import type { Served } from '../server/server.ts';
import { OURS } from '../storage/disk.ts';
import type { Folder } from '../storage/folder.ts';
import { HEADER } from '../storage/header.ts';
import type { Reporter } from '../sync/reporter.ts';
import { SyncService } from '../sync/sync-service.ts';
import { type Hosting, host, stopSignal } from './host.ts';
import { createReporter } from './log.ts';
import type { ServeFlags } from './serve.ts';
import { loadSource, type SourceFlags } from './sources.ts';
import { download, type Remote } from './talk.ts';

export interface RunFlags extends ServeFlags, SourceFlags {
  readonly mirrorMb: number;
  readonly from?: string;
  readonly redisUrl?: string;
  readonly reindexCron?: string;
  readonly verifyCron?: string;
  readonly onHalt?: 'wait' | 'reindex';
}

export async function run(flags: RunFlags, more: Partial<Hosting> = {}): Promise<void> {
  const { signal = stopSignal(), reporter = createReporter() } = more;
  checkFlags(flags);
  const loaded = await loadSource(flags);
  const open = async (disk: Folder): Promise<Served> => {
    const { cacheMb, mirrorMb, redisUrl, from } = flags;
    if (from) await copyFromPeer({ url: from, key: flags.adminKey, flag: '--from' }, disk, reporter, signal);
    const service = new SyncService({ ...loaded, disk, reporter, cacheMb, mirrorMb });
    const settings = {
      service,
      path: disk.path,
      reporter,
      program: { entry: new URL('build.js', import.meta.url), flags },
      load: () => loadSource(flags),
      redisUrl,
      schedule: { reindex: flags.reindexCron, verify: flags.verifyCron },
      reindexOnHalt: flags.onHalt === 'reindex',
    };
    return { service, jobs: await startJobs(settings, signal) };
  };
  await host({ ...flags, ...more, reporter, signal, open });
}

function checkFlags({ from, kafkaBrokers, redisUrl, reindexCron, verifyCron }: RunFlags): void {
  const wrong = (message: string) => new LiveshelfError('invalid_setting', message);
  if (from && !kafkaBrokers) throw wrong("--from needs --kafka-brokers: only one server can follow a peer's slot.");
  if (redisUrl) checkRedisUrl(redisUrl);
  for (const [flag, cron] of Object.entries({ '--reindex-cron': reindexCron, '--verify-cron': verifyCron })) {
    try {
      if (cron && !/^(@\w+|(\S+\s+){4,5}\S+)$/.test(cron.trim())) throw new Error('it needs five fields');
      if (cron) nextTimeOf(cron);
    } catch (error) {
      throw wrong(`${flag} is no cron expression: ${messageOf(error)}. For 03:30 each night, give "30 3 * * *".`);
    }
  }
}

/** A folder that has a catalog resumes with that, so the flag can stay in a server's command line. */
async function copyFromPeer(peer: Remote, disk: Folder, reporter: Reporter, signal: AbortSignal): Promise<void> {
  const names = namesIn(disk);
  const marker = '.copying';
  if (names.includes(HEADER)) return disk.remove(marker);
  // A copy that was killed has files and no header. So has a damaged folder, whose files must stay.
  if (disk.list().includes(marker)) for (const name of names) if (OURS.test(name)) disk.remove(name);
  if (namesIn(disk).length > 0) return;
  reporter.info('Copying the catalog of a peer.');
  disk.create(marker).close();
  await disk.syncNames();
  await download(peer, disk, signal).finally(() => disk.remove(marker));
}
