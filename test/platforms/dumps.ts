// The databases that Vendure, Medusa and Oscar make. They are not ours to copy, so their tests run only where they lie beside us.
import { existsSync, readFileSync } from 'node:fs';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { gunzipSync } from 'node:zlib';
import { from as copyFrom } from 'pg-copy-streams';
import { createDatabase } from '../support/postgres.ts';

const FOLDER = new URL('../../../shared/databases/', import.meta.url);

export const hasDumps = existsSync(FOLDER);

/** Reads NAME.sql or NAME.sql.gz, without the lines that only psql understands. */
function readDump(name) {
  const plain = new URL(`${name}.sql`, FOLDER);
  const bytes = existsSync(plain) ? readFileSync(plain) : gunzipSync(readFileSync(new URL(`${name}.sql.gz`, FOLDER)));
  return bytes.toString('utf8').replace(/^\\(un)?restrict \w+$/gm, '');
}

export async function loadDump(name, options) {
  const database = await createDatabase(null, options);
  const client = await database.connect();
  const pieces = readDump(name).split(/^(COPY .* FROM stdin);\n([\s\S]*?)^\\\.$/m);
  for (let at = 0; at < pieces.length; at += 3) {
    await client.query(pieces[at]);
    if (pieces[at + 2]) await pipeline(Readable.from([pieces[at + 2]]), client.query(copyFrom(pieces[at + 1])));
  }
  return database;
}
