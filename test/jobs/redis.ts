import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { expect, onTestFinished } from 'vitest';
import { freePort } from '../../src/demo/embedded-postgres.ts';
import { scratch } from '../support/folders.ts';

export const REDIS_MISSING =
  spawnSync('redis-server', ['--version']).status === 0 ? null : 'redis-server is not installed';

/** It saves nothing, so a restart empties it. */
export async function startRedis() {
  const port = await freePort();
  const flags = ['--bind', '127.0.0.1', '--port', port, '--save', '', '--dir', scratch(), '--requirepass', 'secret'];
  let server = null;
  const redis = {
    url: `redis://:secret@127.0.0.1:${port}`,
    async start() {
      server = spawn('redis-server', flags);
      let log = '';
      server.stdout.on('data', (text) => (log += text));
      await expect.poll(() => log).toMatch(/Ready to accept/);
    },
    kill: async () => server.kill('SIGKILL') && (await once(server, 'exit')),
  };
  onTestFinished(redis.kill);
  await redis.start();
  return redis;
}
