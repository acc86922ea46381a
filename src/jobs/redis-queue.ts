import { setTimeout as sleep } from 'node:timers/promises';
import { type Job as BullJob, Queue, UnrecoverableError, Worker } from 'bullmq';
import { Redis } from 'ioredis';
import { codeOf, LiveshelfError, messageOf } from '../model/errors.ts';
import type { Reporter } from '../sync/reporter.ts';
import {
  CANCELLED,
  JOB_KINDS,
  type Job,
  type JobKind,
  type JobProgress,
  type JobQueue,
  MOST_KEPT_JOBS,
  noSuchJob,
  type Schedule,
  type Work,
} from './job.ts';

const ANSWER_MS = 5000;
const RECONNECT_MS = 1000;
const OPTIONS = {
  attempts: 3,
  backoff: { type: 'exponential', delay: 2000 },
  removeOnComplete: MOST_KEPT_JOBS,
  removeOnFail: MOST_KEPT_JOBS,
};
/** How soon the job of a server that was killed is taken up again. */
const AFTER_A_KILL = { lockDuration: 10_000, stalledInterval: 5000, maxStalledCount: 2 };
/** Another attempt would fail the same way. */
const FINAL = ['invalid_mapping', 'invalid_request', 'invalid_setting'];

type Stored = BullJob<{ isCancelled?: boolean }, unknown, JobKind>;

export interface RedisSettings {
  readonly url: string;
  /** Of the queue. Each data folder has its own, and only that folder's server takes jobs from it. */
  readonly name: string;
  readonly schedule: Schedule;
  readonly reporter: Reporter;
}

/** Keeps its jobs in Redis, through BullMQ, so that they outlast a restart. Serving never depends on Redis. */
export class RedisQueue implements JobQueue {
  private readonly redis: Redis;
  private readonly queue: Queue<Stored>;
  private readonly worker: Worker<Stored['data'], unknown, JobKind>;
  private readonly closing = new AbortController();
  private active: { id: string | undefined; cancelling: AbortController; ended: Promise<unknown> } | undefined;
  private adding: Promise<unknown> = Promise.resolve();
  private trouble: string | undefined;

  constructor(
    private readonly work: Work,
    private readonly settings: RedisSettings,
  ) {
    this.redis = new Redis(settings.url, { maxRetriesPerRequest: null, retryStrategy: () => RECONNECT_MS });
    this.redis.on('error', (error) => this.complain(error));
    this.redis.on('ready', () => this.setUp().catch((error) => this.complain(error)));
    const options = { connection: this.redis, prefix: 'liveshelf' };
    this.queue = new Queue<Stored>(settings.name, { ...options, defaultJobOptions: OPTIONS });
    this.worker = new Worker(settings.name, (job: Stored) => this.run(job), { ...options, ...AFTER_A_KILL });
    this.queue.on('error', (error) => this.complain(error));
    this.worker.on('error', (error) => this.complain(error));
  }

  add(kind: JobKind): Promise<string> {
    const add = async () => {
      const waiting = (await this.queue.getWaiting()).find(({ name, data }) => name === kind && !data.isCancelled);
      return (waiting ?? (await this.queue.add(kind, {}))).id as string;
    };
    const added = this.adding.then(() => this.ask(add));
    this.adding = added.catch(() => {});
    return added;
  }

  get(id: string): Promise<Job> {
    return this.ask(async () => this.viewOf(await this.find(id)));
  }

  list(): Promise<Job[]> {
    return this.ask(async () => {
      const found = await this.queue.getJobs(['waiting', 'delayed', 'active', 'completed', 'failed']);
      // A schedule keeps its next run as a delayed job.
      const due = found.filter((job) => job && (job.attemptsStarted > 0 || job.timestamp + job.delay <= Date.now()));
      const newest = due.sort((a, b) => b.timestamp + b.delay - a.timestamp - a.delay).slice(0, MOST_KEPT_JOBS);
      return Promise.all(newest.map((job) => this.viewOf(job)));
    });
  }

  async cancel(id: string): Promise<void> {
    // The job that is active can be stopped even while Redis is down.
    if (this.active?.id === id) return this.active.cancelling.abort();
    await this.ask(async () => {
      const job = await this.find(id);
      if (!job.finishedOn) await job.updateData({ isCancelled: true });
      if (this.active?.id === id) this.active.cancelling.abort();
    });
  }

  async close(): Promise<void> {
    this.closing.abort();
    const closed = this.worker.close().catch(() => {});
    await this.active?.ended;
    await Promise.race([closed, sleep(this.redis.status === 'ready' ? ANSWER_MS : 0, undefined, { ref: false })]);
    this.redis.disconnect();
  }

  /** At each connection, as a Redis that has restarted may have forgotten everything. */
  private async setUp(): Promise<void> {
    const { queue, settings } = this;
    if (this.trouble) settings.reporter.info('Redis is back.');
    this.trouble = undefined;
    await queue.setGlobalConcurrency(1);
    for (const kind of JOB_KINDS) {
      const pattern = settings.schedule[kind];
      if (pattern) await queue.upsertJobScheduler(kind, { pattern }, { name: kind, data: {}, opts: OPTIONS });
      else await queue.removeJobScheduler(kind);
    }
  }

  private async run(job: Stored): Promise<unknown> {
    if (job.data.isCancelled) throw new UnrecoverableError(CANCELLED);
    const cancelling = new AbortController();
    const signal = AbortSignal.any([cancelling.signal, this.closing.signal]);
    const report = (progress: JobProgress) => {
      if (this.redis.status === 'ready') job.updateProgress(progress).catch(() => {});
    };
    const working = this.work(job.name, { signal, report });
    this.active = { id: job.id, cancelling, ended: working.catch(() => {}) };
    try {
      return await working;
    } catch (error) {
      if (cancelling.signal.aborted) throw new UnrecoverableError(CANCELLED);
      if (signal.aborted) throw new Error('The server was stopped.');
      throw FINAL.includes(codeOf(error) as string) ? new UnrecoverableError(messageOf(error)) : error;
    } finally {
      this.active = undefined;
    }
  }

  private async find(id: string): Promise<Stored> {
    // The queue's other keys in Redis lie beside those of its jobs.
    const job = /^(\d+|repeat:\w+:\d+)$/.test(id) ? await this.queue.getJob(id) : undefined;
    if (!job) throw noSuchJob(id);
    return job;
  }

  private async viewOf({ id }: Stored): Promise<Job> {
    // The state first: a job that has ended by then has its result.
    const found = await this.queue.getJobState(id as string);
    const job = await this.find(id as string);
    const isOver = found === 'completed' || found === 'failed';
    const isCancelled = job.data.isCancelled && found !== 'completed';
    const state = isOver || found === 'active' ? found : isCancelled ? 'failed' : 'waiting';
    const { progress = 0, stage = null } = (job.progress || {}) as Partial<JobProgress>;
    return {
      id: id as string,
      kind: job.name,
      state,
      ...(state === 'completed' ? { progress: 100, stage: null } : { progress, stage }),
      attempts: job.attemptsStarted,
      result: job.returnvalue ?? null,
      error: state === 'completed' ? null : isCancelled ? CANCELLED : (job.failedReason ?? null),
    };
  }

  /** The client would hold a request until Redis is back. */
  private async ask<T>(request: () => Promise<T>): Promise<T> {
    const waiting = new AbortController();
    const late = sleep(ANSWER_MS, undefined, { signal: waiting.signal }).then(() => {
      throw new Error(`no answer in ${ANSWER_MS / 1000} s`);
    });
    try {
      if (this.trouble && this.redis.status !== 'ready') throw new Error(this.trouble);
      return await Promise.race([request(), late]);
    } catch (error) {
      throw error instanceof LiveshelfError ? error : this.unreachable(error);
    } finally {
      late.catch(() => {});
      waiting.abort();
    }
  }

  private unreachable(error: unknown): LiveshelfError {
    const { host, port } = this.redis.options;
    const fault = `Cannot use Redis at ${host}:${port}: ${messageOf(error).replace(/\.$/, '')}.`;
    return new LiveshelfError('unreachable', `${fault} Jobs wait for it. Check that it is running, and --redis-url.`);
  }

  private complain(error: unknown): void {
    if (this.closing.signal.aborted || this.trouble === messageOf(error)) return;
    this.trouble = messageOf(error);
    this.settings.reporter.warn(this.unreachable(error).message);
  }
}
