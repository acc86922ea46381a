import { LiveshelfError, messageOf } from '../model/errors.ts';

const ANSWER_MS = 5000;

export function checkRedisUrl(url: string): void {
  if (/^rediss?:\/\/./.test(url) && URL.canParse(url) && /^\/?\d*$/.test(new URL(url).pathname)) return;
  const encoding = 'In a password, write / ? # @ as %2F %3F %23 %40.';
  throw new LiveshelfError('invalid_setting', `--redis-url must look like redis://:password@host:6379/0. ${encoding}`);
}

/** Throws what keeps jobs from running there, and gives what may go wrong later. */
export async function checkRedis(url: string): Promise<string[]> {
  checkRedisUrl(url);
  const { Redis } = await import('ioredis');
  const limits = { connectTimeout: ANSWER_MS, commandTimeout: ANSWER_MS, retryStrategy: () => null };
  const redis = new Redis(url, { lazyConnect: true, ...limits });
  // A failed `connect` says only that the connection is closed, and a wrong database fails no command.
  let cause: unknown;
  redis.on('error', (error) => {
    cause ??= error;
  });
  try {
    await redis.connect();
    const [, policy = 'noeviction'] = /^maxmemory_policy:(\S+)/m.exec(await redis.info()) ?? [];
    if (cause) throw cause;
    const remedy = 'Run: CONFIG SET maxmemory-policy noeviction';
    return policy === 'noeviction' ? [] : [`Redis may evict jobs, as its policy is ${policy}. ${remedy}`];
  } catch (error) {
    const fault = messageOf(cause ?? error).replace(/\.$/, '');
    throw new LiveshelfError('unreachable', `Cannot use Redis: ${fault}. Check that it is running, and --redis-url.`);
  } finally {
    redis.disconnect();
  }
}
