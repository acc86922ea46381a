// Installs and builds what is missing, so that `npm start` and `npm test` work in a fresh clone.
import { spawnSync } from 'node:child_process';
import { existsSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';

/** @param {string} command */
function run(command) {
  const env = { ...process.env };
  // Where Roaring has to be compiled, the headers that came with Node save node-gyp a download.
  const nodeHome = dirname(dirname(process.execPath));
  if (existsSync(join(nodeHome, 'include/node/node.h'))) env.npm_config_nodedir ??= nodeHome;
  const { status } = spawnSync(command, { shell: true, env, stdio: ['ignore', 2, 2] });
  if (status !== 0) process.exit(status ?? 1);
}

/** @param {string} path */
const modifiedAt = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;

if (modifiedAt('node_modules/.package-lock.json') < modifiedAt('package-lock.json')) {
  console.error('Installing dependencies. The first time, this can take a minute.');
  run('npm ci --include=dev --no-audit --no-fund');
}
run('npm run --silent build');
