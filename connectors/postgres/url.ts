// Splits --database-url into libpq's keywords: https://www.postgresql.org/docs/current/libpq-connect.html
// It is not a web URL. It may have several hosts, a plus is not a space, and # starts no fragment.
import { LiveshelfError } from '../../src/common/model/errors.ts';
import { isKeyword } from './keywords.ts';

const URL_PARTS = /^postgres(?:ql)?:\/\/(?:([^/?#]*)@)?([^/?]*)(?:\/([^?]*))?(?:\?(.*))?$/s;
const HOST_AND_PORT = /^(?:\[([^\]]+)\]|([^:[\]#]*))(?::(\d*))?$/;

/** A parameter overrides the same setting from earlier in the URL. Empty values are left out. */
export function parseUrl(url: string): Map<string, string> {
  const parts = URL_PARTS.exec(url);
  if (!parts) throw malformed();
  const [, login = '', hostList, dbname = '', query = ''] = parts;
  const [user, password = ''] = login.split(/:(.*)/s);
  const parameters = query.split('&').map((parameter) => parameter.split(/=(.*)/s));

  // A bare / ? or # in a password leaves the @ further on. The rest of the password must not be shown as a name.
  const hasStrayAt = parameters.some(([name, value = '']) => !isKeyword(name) && `${name}${value}`.includes('@'));
  if (hasStrayAt || `${hostList}${dbname}`.includes('@')) throw malformed();

  const hosts = hostList.split(',').map(splitHost);
  const pairs = [
    ['user', user],
    ['password', password],
    ['host', hosts.map(({ host }) => host).join()],
    ['port', hosts.map(({ port }) => port).join()],
    ['dbname', dbname],
    ...parameters,
  ];
  return new Map(pairs.filter(([, value]) => value).map(([name, value]) => [decode(name), decode(value)]));
}

function splitHost(text: string): { host: string; port: string } {
  const parts = HOST_AND_PORT.exec(text);
  if (!parts) throw malformed();
  return { host: parts[1] ?? parts[2], port: parts[3] ?? '' };
}

/** A percent sign with no two hex digits after it stands for itself. libpq would refuse it. */
function decode(text: string): string {
  if (text.includes('%00')) throw malformed();
  try {
    return text.replace(/(%[0-9a-f]{2})+/gi, (encoded) => decodeURIComponent(encoded));
  } catch {
    throw malformed();
  }
}

function malformed(): LiveshelfError {
  const form = 'postgres://user:password@host:5432/database';
  const encoding = 'In a password, write / ? # @ % as %2F %3F %23 %40 %25.';
  return new LiveshelfError('invalid_setting', `--database-url must look like ${form}. ${encoding}`);
}
