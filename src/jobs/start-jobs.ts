import { randomUUID } from 'node:crypto';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { codeOf } from '../model/errors.ts';
import { Backoff } from '../sync/backoff.ts';
import type { JobQueue, Schedule, Work } from './job.ts';
import { LocalQueue } from './local-queue.ts';
import { JobRunner, type RunnerSettings } from './runner.ts';

/** A catalog that halts again this soon would halt after the next reindex too. */
const BETWEEN_REPAIRS_MS = 60 * 60 * 1000;
/** It is no part of a backup, so a replica gets a queue of its own. */
const QUEUE_FILE = '.queue';

export interface JobSettings extends RunnerSettings {
  readonly redisUrl: string | undefined;
  readonly schedule: Schedule;
  readonly reindexOnHalt: boolean;
}

export async function startJobs(settings: JobSettings, signal: AbortSignal): Promise<JobQueue> {
  const { redisUrl: url, schedule, reporter } = settings;
  const runner = new JobRunner(settings);
  const work: Work = (kind, attempt) => runner.run(kind, attempt);
  const queue = url
    ? new (await import('./redis-queue.ts')).RedisQueue(work, { url, name: queueOf(settings.path), schedule, reporter })
    : new LocalQueue(work, schedule);
  runner.keepTidy(signal);
  if (settings.reindexOnHalt) reindexOnHalt(queue, settings, signal);
  return queue;
}

function queueOf(path: string): string {
  const file = join(path, QUEUE_FILE);
  const known = existsSync(file) ? readFileSync(file, 'utf8').match(/^[\w-]+/)?.[0] : undefined;
  const name = known ?? randomUUID();
  if (!known) writeFileSync(file, `${name}\n`);
  return name;
}

function reindexOnHalt(queue: JobQueue, { service, reporter }: JobSettings, signal: AbortSignal): void {
  let lastAt = -Infinity;
  const add = async () => {
    const backoff = new Backoff(reporter);
    while (!(await queue.add('reindex').catch((error) => backoff.after(error, signal))));
  };
  service.onHalt = (error) => {
    if (codeOf(error) !== 'cannot_follow') return;
    if (Date.now() - lastAt < BETWEEN_REPAIRS_MS)
      return reporter.warn('It was reindexed for a halt less than an hour ago, so it stays halted.');
    lastAt = Date.now();
    add().catch(() => {});
  };
}
