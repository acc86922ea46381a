// Reads --database-url as libpq would.
import { parse } from 'pg-connection-string';
import { codeOf, LiveshelfError, show, suggest } from '../../src/model/errors.ts';

const FORM = 'postgres://user:password@host:5432/database';
const SSL_MODES = ['disable', 'allow', 'prefer', 'require', 'verify-ca', 'verify-full', 'no-verify'];
/** The client reads the other PG* variables itself. */
const TLS_SETTINGS = ['sslmode', 'sslrootcert', 'sslcert', 'sslkey'];

export function parseUrl(url: string): ReturnType<typeof parse> {
  // With one of these in a password, the rest of it would be taken for a database's name, and be shown as one.
  const isSplitWrongly = /^[^/]*\/\/[^/?#]*[/?#].*@/s.test(
    url.replace(/([?&](user|password|application_name)=)[^&]*/g, '$1'),
  );
  const encoding = 'In a password, write / ? # @ % as %2F %3F %23 %40 %25.';
  if (!/^postgres(ql)?:\/\//.test(url) || isSplitWrongly) throw wrong(`must look like ${FORM}. ${encoding}`);

  const [address, query] = url.replaceAll(' ', '%20').split(/\?(.*)/s);
  // In a web form a plus is a space, but not to libpq.
  const settings = new URLSearchParams(query?.replaceAll('+', '%2B'));
  for (const name of TLS_SETTINGS) {
    const value = process.env[`PG${name.toUpperCase()}`];
    if (value && !settings.has(name)) settings.set(name, value);
  }
  if (settings.get('sslrootcert') === 'system') {
    settings.delete('sslrootcert');
    settings.set('sslmode', 'verify-full');
  }
  const mode = settings.get('sslmode');
  if (mode !== null && !SSL_MODES.includes(mode))
    throw wrong(`has no sslmode ${show(mode)}.${suggest(mode, SSL_MODES)}`);
  if (mode === 'no-verify') settings.set('sslmode', 'require');
  if (mode === 'verify-ca' && !settings.has('sslrootcert'))
    throw wrong('needs sslrootcert=FILE beside sslmode=verify-ca.');
  try {
    return parse(`${address}?${String(settings).replaceAll('+', '%20')}`, { useLibpqCompat: true });
  } catch (error) {
    if (codeOf(error) === 'ENOENT')
      throw wrong(`names a file that is missing: ${show((error as { path?: string }).path)}.`);
    throw wrong(`must look like ${FORM}. ${encoding}`);
  }
}

function wrong(fault: string): LiveshelfError {
  return new LiveshelfError('invalid_setting', `--database-url ${fault}`);
}
