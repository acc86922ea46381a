// The commands that talk to a running server.
import { readFile } from 'node:fs/promises';
import { buffer } from 'node:stream/consumers';
import { LiveshelfError, messageOf } from '../model/errors.ts';
import { decodeText } from '../model/text.ts';
import type { Status } from '../sync/service.ts';
import { printable } from './log.ts';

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

async function readQueryText(file: string | undefined): Promise<string> {
  if (!file && process.stdin.isTTY) {
    throw new LiveshelfError('invalid_setting', 'Give a query: as an argument, with --file, or on standard input.');
  }
  try {
    return decodeText(file ? await readFile(file) : await buffer(process.stdin));
  } catch (error) {
    throw new LiveshelfError(
      'invalid_request',
      `Cannot read the query: ${messageOf(error)}. Give a text file in UTF-8.`,
    );
  }
}

function parseJson(text: string, what: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    throw new LiveshelfError('syntax_error', `${what} is not JSON: ${messageOf(error)}.`);
  }
}

async function request<T>(base: string, path: string, body?: object): Promise<T> {
  const root = `${/^https?:\/\//.test(base) ? '' : 'http://'}${base.replace(/\/?$/, '/')}`;
  if (!URL.canParse(root)) throw new LiveshelfError('invalid_setting', '--url must look like http://127.0.0.1:7070.');
  const sending = body && {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify(body),
  };
  let problem: string;
  try {
    const reply = await fetch(new URL(path, root), { ...sending, signal: AbortSignal.timeout(REQUEST_MS) });
    const json = (await reply.json()) as { version?: unknown; error?: LiveshelfError };
    if (reply.ok && 'version' in json) return json as T;
    if (json.error?.message) throw new LiveshelfError(json.error.code, json.error.message);
    problem = `it answered with status ${reply.status}`;
  } catch (error) {
    if (error instanceof LiveshelfError) throw error;
    problem = error instanceof SyntaxError ? 'it does not answer in JSON' : messageOf((error as Error).cause ?? error);
  }
  throw new LiveshelfError('unreachable', `No Liveshelf at ${root}: ${problem}. Start one, or check --url.`);
}
