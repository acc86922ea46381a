// Who may ask for what.
import { createHash, timingSafeEqual } from 'node:crypto';
import type { IncomingHttpHeaders } from 'node:http';
import { LiveshelfError, show } from '../common/model/errors.ts';

const LOOPBACK = /^(127(\.\d{1,3}){3}|::1|\[::1\]|localhost)$/i;
const KEY = /^[!-~]{16,512}$/;

/** A route that says nothing is for administration. */
export type Need = 'none' | 'query' | 'admin';

declare module 'fastify' {
  interface FastifyContextConfig {
    need?: Need;
  }
}

export const OPEN = { config: { need: 'none' } } as const;
export const READING = { config: { need: 'query' } } as const;

export interface Keys {
  /** Where the server listens. */
  readonly host: string;
  readonly queryKey?: string;
  readonly adminKey?: string;
}

export function checkKeys({ host, queryKey, adminKey }: Keys): void {
  const wrong = (fault: string) =>
    new LiveshelfError('invalid_setting', `${fault} \`openssl rand -hex 24\` makes a key.`);
  if (!LOOPBACK.test(host) && !(queryKey && adminKey))
    throw wrong(`To listen on ${show(host)}, which others can reach, give --query-key and --admin-key.`);
  if (queryKey && !adminKey) throw wrong('--query-key needs --admin-key, or anybody could download the catalog.');
  if ([queryKey, adminKey].some((key) => key !== undefined && !KEY.test(key)))
    throw wrong('A key is 16 to 512 ASCII characters, with no spaces.');
  if (queryKey && queryKey === adminKey) throw wrong('--query-key and --admin-key must differ.');
}

export class Access {
  private readonly queryKey: Buffer | undefined;
  private readonly adminKey: Buffer | undefined;
  private readonly isLoopback: boolean;

  constructor({ host, queryKey, adminKey }: Keys) {
    this.isLoopback = LOOPBACK.test(host);
    this.queryKey = queryKey === undefined ? undefined : digestOf(queryKey);
    this.adminKey = adminKey === undefined ? undefined : digestOf(adminKey);
  }

  check(need: Need, headers: IncomingHttpHeaders): void {
    const [, given] = /^Bearer +(\S+)$/i.exec(headers.authorization ?? '') ?? [];
    const digest = given === undefined ? undefined : digestOf(given);
    const [isAdmin, isReader] = [this.adminKey, this.queryKey].map(
      (key) => key && digest && timingSafeEqual(key, digest),
    );
    if (isAdmin || (isReader && need !== 'admin')) return;
    if (isReader) throw new LiveshelfError('forbidden', 'This is the key for queries. Use the one for administration.');
    this.refuseOtherPages(need, headers);
    if (need === 'none' || !(need === 'admin' ? this.adminKey : this.queryKey)) return;
    const fault = given === undefined ? 'This needs a key.' : 'The key is wrong.';
    const flag = need === 'admin' ? '--admin-key' : '--query-key';
    throw new LiveshelfError('unauthorized', `${fault} Send the server's ${flag} as "authorization: Bearer KEY".`);
  }

  /** Any web page can send requests to loopback, and can read the answers if it points its own name there. */
  private refuseOtherPages(need: Need, headers: IncomingHttpHeaders): void {
    const { host = 'localhost', origin } = headers;
    if (this.isLoopback && !LOOPBACK.test(host.replace(/:\d+$/, ''))) {
      const remedy = 'Ask for localhost or 127.0.0.1, or send a key.';
      throw new LiveshelfError('forbidden', `This server does not answer to the name ${show(host)}. ${remedy}`);
    }
    const isOtherOrigin = origin !== undefined && origin.replace(/^https?:\/\//, '') !== host;
    // An image or a link sends no origin.
    const isOtherSite = need !== 'none' && /^(cross|same)-site$/.test(String(headers['sec-fetch-site']));
    if (this.isLoopback && (isOtherOrigin || isOtherSite))
      throw new LiveshelfError(
        'forbidden',
        'A web page of another origin may not use this server. Ask from a backend.',
      );
  }
}

/** Digests are all of one length, so comparing them tells nothing of a key's. */
function digestOf(key: string): Buffer {
  return createHash('sha256').update(key).digest();
}
