import pg from 'pg';
import { parse, toClientConfig } from 'pg-connection-string';
import { codeOf, LiveshelfError, messageOf, show } from '../../src/model/errors.ts';

const CONNECT_MS = 10_000;
const FORM = 'postgres://user:password@host:5432/database';

/** Values are read as text, so the session must write them one way, whatever the server's defaults are. */
const SESSION = `
  set timezone = 'UTC'; set datestyle = 'ISO'; set extra_float_digits = 3; set row_security = off;
  set statement_timeout = 0; set idle_in_transaction_session_timeout = 0; set synchronous_commit = local;
  set search_path = pg_catalog;
  select set_config(name, '0', false) from pg_settings where name in ('idle_session_timeout', 'transaction_timeout')`;

/** Connection faults, too few resources, a server that is stopping, and a slot that is still in use. */
const PASSING = /^(08|53|57|55006)/;

export type Client = pg.Client;
export const quote = pg.escapeIdentifier;

export function qualified({ schema, name }: { schema: string; name: string }): string {
  return `${quote(schema)}.${quote(name)}`;
}

/** Where the shop's database is. Nothing that it says of itself has the password in it. */
export class Database {
  readonly title: string;
  readonly address: { host: string; port: number; user: string; database: string; password?: string; sslmode?: string };
  private readonly config: pg.ClientConfig;

  constructor(url: string) {
    const options = parseUrl(url.trim());
    this.config = {
      application_name: 'liveshelf',
      connectionTimeoutMillis: CONNECT_MS,
      keepAlive: true,
      ...toClientConfig(options),
    };
    // The client fills in what the URL leaves out, from the PG* variables and its defaults.
    const { host, port, user = '', database = '', password } = new pg.Client(this.config);
    this.address = {
      host,
      port,
      user,
      database,
      password: password || undefined,
      sslmode: options.sslmode as string | undefined,
    };
    this.title = `Postgres at ${host}:${port}`;
  }

  /** The signal closes the connection, and so ends whatever waits on it. */
  async connect({
    replication = false,
    signal,
  }: {
    replication?: boolean;
    signal?: AbortSignal;
  } = {}): Promise<Client> {
    signal?.throwIfAborted();
    const client = new pg.Client({ ...this.config, ...(replication && { replication: 'database' }) });
    const destroy = () => client.connection.stream.destroy();
    signal?.addEventListener('abort', destroy);
    client.once('end', () => signal?.removeEventListener('abort', destroy));
    // The query that is under way, or the next one, reports it.
    client.on('error', () => {});
    try {
      await client.connect();
      await client.query(SESSION);
      return client;
    } catch (error) {
      destroy();
      signal?.throwIfAborted();
      throw new LiveshelfError(
        'unreachable',
        `Cannot connect to ${this.title}: ${sentence(error)} ${this.remedyFor(error)}`,
      );
    }
  }

  async using<T>(work: (client: Client) => Promise<T>, signal?: AbortSignal): Promise<T> {
    const client = await this.connect({ signal });
    try {
      return await work(client);
    } catch (error) {
      signal?.throwIfAborted();
      throw this.explain(error);
    } finally {
      await client.end();
    }
  }

  /** Gives the errors of Postgres and of the connection a code and a remedy, and leaves the others as they are. */
  explain(error: unknown): unknown {
    const isFromServer = error instanceof pg.DatabaseError;
    if (isFromServer && !PASSING.test(error.code ?? '')) {
      const remedy = error.hint ?? 'docs/operations.md lists what Liveshelf needs of the database.';
      return new LiveshelfError('database_not_ready', `${this.title} refused: ${sentence(error)} ${remedy}`, {
        cause: error,
      });
    }
    const isFromSocket = /^(ECONN|EPIPE|ETIMEDOUT|EHOST|ENET)/.test(String(codeOf(error)));
    if (
      error instanceof LiveshelfError ||
      !(isFromServer || isFromSocket || /connection|read timeout/i.test(messageOf(error)))
    )
      return error;
    return new LiveshelfError('unreachable', `Lost ${this.title}: ${sentence(error)}`, { cause: error });
  }

  private remedyFor(error: unknown): string {
    const message = messageOf(error);
    if (/password must be/.test(message)) return 'It needs a password. Give one in --database-url or in PGPASSWORD.';
    if (/password/i.test(message)) return 'Check the user and the password in --database-url.';
    if (/pg_hba/.test(message)) return 'Allow this host and user in pg_hba.conf, or add ?sslmode=require to the URL.';
    if (/SSL|certificate/.test(message)) return 'Check sslmode and sslrootcert in --database-url.';
    if (/WAL ?sender/i.test(message)) return `Run: ALTER ROLE ${quote(this.address.user)} REPLICATION;`;
    if (codeOf(error) === '3D000') return 'Check the name of the database in --database-url.';
    if (codeOf(error) === '28000') return 'Check the user in --database-url.';
    return 'Check that it is running, and the host and port in --database-url.';
  }
}

function sentence(error: unknown): string {
  return messageOf(error).replace(/\.?$/, '.');
}

function parseUrl(url: string): ReturnType<typeof parse> {
  // With one of these in a password, the rest of it would be taken for a database's name, and be shown as one.
  const isSplitWrongly = /^[^/]*\/\/[^/?#]*[/?#].*@/s.test(url);
  let cause = '';
  try {
    if (/^postgres(ql)?:\/\//.test(url) && !isSplitWrongly) return parse(url, { useLibpqCompat: true });
  } catch (error) {
    if (codeOf(error) === 'ENOENT')
      cause = ` It names a file that is missing: ${show((error as { path?: string }).path)}.`;
  }
  const encoding = 'In a password, write / ? # @ % as %2F %3F %23 %40 %25.';
  throw new LiveshelfError('invalid_setting', `--database-url must look like ${FORM}.${cause || ` ${encoding}`}`);
}
