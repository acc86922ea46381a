// The commands that talk to a running server.

import { buffer } from 'node:stream/consumers';
import { isSystemError, LiveshelfError, messageOf } from '../model/errors.ts';
import type { Status } from '../sync/service.ts';
import { printable } from './log.ts';
import { decodeText, parseJson, readText } from './text-files.ts';

const REQUEST_MS = 90_000;

export interface RemoteFlags {
  readonly url: string;
  readonly json?: boolean;
}

export interface QueryFlags extends RemoteFlags {
  readonly file?: string;
  readonly params?: string;
  readonly fresh?: boolean;
}

export async function status({ url, json }: RemoteFlags): Promise<void> {
  const found = await request<Status>(url, 'v1/status');
  console.log(json ? JSON.stringify(found) : printable(describe(found).join('\n')));
  if (found.state === 'halted') process.exitCode = 1;
}

export async function query(given: string | undefined, flags: QueryFlags): Promise<void> {
  const text = given ?? (await readQueryText(flags.file));
  const query = text.trimStart().startsWith('{') ? parseJson(text, 'The query') : text;
  const params = flags.params && parseJson(flags.params, '--params');
  const answer = await request(flags.url, 'v1/query', { query, params, fresh: flags.fresh });
  console.log(JSON.stringify(answer, null, flags.json ? 0 : 2));
}

function describe({ state, version, position, lagMs, collections, rejected, error }: Status): string[] {
  const figures = version === null ? '' : `, version ${version}, position ${position}`;
  return [
    `${state}${figures}${lagMs === null ? '' : `, lag ${lagMs} ms`}`,
    ...(error ? [error.message] : []),
    ...Object.entries(collections).map(
      ([name, { count, rejected }]) => `${name}: ${count}${rejected ? `, and ${rejected} left out` : ''}`,
    ),
    ...rejected.map(({ collection, key, reason }) => `Left out: ${collection} ${JSON.stringify(key)}. ${reason}`),
  ];
}

export async function backup({ url, out, json }: RemoteFlags & { readonly out: string }): Promise<void> {
  const [{ writeCopy }, { Folder }] = await Promise.all([
    import('../catalog/backup.ts'),
    import('../storage/folder.ts'),
  ]);
  const path = await Folder.filling(out, async (folder) => {
    await talk(url, 'v1/backup', {}, (reply) => writeCopy(folder, reply.body as AsyncIterable<Uint8Array>));
    return folder.path;
  });
  console.log(json ? JSON.stringify({ path }) : printable(`Backed up to ${path}, and verified every checksum.`));
}

async function readQueryText(file: string | undefined): Promise<string> {
  if (file) return readText(file, 'the query');
  if (!process.stdin.isTTY) return decodeText(await buffer(process.stdin), 'standard input');
  throw new LiveshelfError('invalid_setting', 'Give a query: as an argument, with --file, or on standard input.');
}

function request<T>(base: string, path: string, body?: object): Promise<T> {
  const sending = body && {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify(body),
  };
  return talk(base, path, { ...sending, signal: AbortSignal.timeout(REQUEST_MS) }, async (reply) => {
    const json = (await reply.json()) as object;
    if ('version' in json) return json as T;
    throw new Error('something else answered');
  });
}

async function talk<T>(
  base: string,
  path: string,
  options: RequestInit,
  read: (reply: Response) => Promise<T>,
): Promise<T> {
  const root = `${/^https?:\/\//.test(base) ? '' : 'http://'}${base.replace(/\/?$/, '/')}`;
  if (!URL.canParse(root)) throw new LiveshelfError('invalid_setting', '--url must look like http://127.0.0.1:7070.');
  try {
    const reply = await fetch(new URL(path, root), options);
    if (reply.ok) return await read(reply);
    const { error } = (await reply.json()) as { error?: LiveshelfError };
    throw error?.message
      ? new LiveshelfError(error.code, error.message)
      : new Error(`it answered with status ${reply.status}`);
  } catch (error) {
    // An error of our own disk is not the server's.
    if (error instanceof LiveshelfError || isSystemError(error)) throw error;
    const problem =
      error instanceof SyntaxError ? 'it does not answer in JSON' : messageOf((error as Error).cause ?? error);
    throw new LiveshelfError('unreachable', `No Liveshelf at ${root}: ${problem}. Start one, or check --url.`);
  }
}
