import { statSync } from 'node:fs';
import { parse } from 'dotenv';
import { readText } from '../common/storage/text-files.ts';

/** The file may be the shop's own, and the rest of it, such as NODE_OPTIONS, is not meant for us. */
const OURS = /^(LIVESHELF_\w+|DATABASE_URL|REDIS_URL|PG[A-Z_]+)$/;

/** Reads `.env` in the current folder, or the file that LIVESHELF_ENV_FILE names. The environment wins over it. */
export function loadEnvFile(): void {
  const named = process.env.LIVESHELF_ENV_FILE;
  // Python keeps a folder of that name.
  if (!named && !statSync('.env', { throwIfNoEntry: false })?.isFile()) return;
  for (const [name, value] of Object.entries(parse(readText(named || '.env', 'the settings in')))) {
    if (OURS.test(name)) process.env[name] ||= value;
  }
}
