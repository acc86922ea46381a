import { execFile } from 'node:child_process';
import { promisify } from 'node:util';

/** What `npm test` tells its scripts would send another npm back to this checkout. */
export const OWN_ENV = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^npm_(?!config_(nodedir|registry))/.test(name)),
);

export const shell = async (command, cwd, env = OWN_ENV) =>
  (await promisify(execFile)('sh', ['-c', command], { cwd, env })).stdout;
