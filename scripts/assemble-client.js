// Fills the client's package with those files of the build that its exports reach.
import { copyFileSync, mkdirSync, readFileSync, rmSync } from 'node:fs';
import { posix } from 'node:path';

const [BUILT, PACKAGE] = ['dist/src', 'packages/client'];

const manifest = JSON.parse(readFileSync(`${PACKAGE}/package.json`, 'utf8'));
const entries = Object.values(manifest.exports).flatMap((each) => (each.types ? [each.types, each.default] : []));
const files = new Set(entries.map((path) => posix.relative('dist', path)));

rmSync(`${PACKAGE}/dist`, { recursive: true, force: true });
for (const file of files) {
  const extension = file.endsWith('.d.ts') ? '.d.ts' : '.js';
  const source = readFileSync(`${BUILT}/${file}`, 'utf8');
  for (const [, name] of source.matchAll(/^(?:import|export) [^;]*? from ['"]([^'"]+)['"]/gm)) {
    if (name.startsWith('.')) files.add(posix.join(posix.dirname(file), name.replace(/\.[jt]s$/, extension)));
    else if (!(name in manifest.dependencies)) throw new Error(`${file} imports ${name}, which ${PACKAGE} lacks.`);
  }
  mkdirSync(posix.dirname(`${PACKAGE}/dist/${file}`), { recursive: true });
  copyFileSync(`${BUILT}/${file}`, `${PACKAGE}/dist/${file}`);
}
