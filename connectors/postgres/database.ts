import type { Socket } from 'node:net';
import pg from 'pg';
import { toClientConfig } from 'pg-connection-string';
import { codeOf, LiveshelfError, messageOf } from '../../src/model/errors.ts';
import { parseUrl } from './url.ts';

const CONNECT_MS = 10_000;
const HANG_UP_MS = 1000;

/** Values are read as text, so the session must write them one way, whatever the server's defaults are. */
const SESSION = `
  set timezone = 'UTC'; set datestyle = 'ISO'; set extra_float_digits = 3; set row_security = off;
  set statement_timeout = 0; set lock_timeout = 0; set idle_in_transaction_session_timeout = 0; set synchronous_commit = local;
  set search_path = pg_catalog;
  select set_config(name, '0', false) from pg_settings where name in ('idle_session_timeout', 'transaction_timeout')`;

/** Connection faults, too few resources, a server that is stopping, a slot that is still in use, and a deadlock. */
const PASSING = /^(08|53|57|55006|40P01)/;

export type Client = pg.Client;
export const quote = pg.escapeIdentifier;

export function qualified({ schema, name }: { schema: string; name: string }): string {
  return `${quote(schema)}.${quote(name)}`;
}

export const POOLER =
  'This connection goes through a pooler, such as PgBouncer. Give --database-url the address of Postgres itself.';

export function processIdOf(client: Client): number {
  return (client as Client & { processID: number }).processID;
}

/** A pooler greets its clients with a process id of its own making. */
export async function isPooled(client: Client): Promise<boolean> {
  return (await client.query('select pg_backend_pid() as id')).rows[0].id !== processIdOf(client);
}

/** Ends a connection, also one whose other end no longer answers. */
export async function hangUp(client: Client): Promise<void> {
  const timer = setTimeout(() => client.connection.stream.destroy(), HANG_UP_MS);
  await client.end().finally(() => clearTimeout(timer));
}

interface ConnectOptions {
  readonly replication?: boolean;
  readonly signal?: AbortSignal;
}

/** Where the shop's database is. Nothing that it says of itself has the password in it. */
export class Database {
  readonly title: string;
  readonly address: { host: string; port: number; user: string; database: string; password?: string; sslmode?: string };
  private readonly config: pg.ClientConfig;
  /** With TLS and without, in the order in which `sslmode` tries them. */
  private readonly encryptions: pg.ClientConfig['ssl'][];

  constructor(
    url: string,
    /** A connection that owes an answer for this long is taken for cut. The schema is checked twice in that time. */
    readonly mostSilentMs = 60_000,
  ) {
    const options = parseUrl(url.trim());
    this.config = {
      application_name: 'liveshelf',
      connectionTimeoutMillis: Math.min(CONNECT_MS, mostSilentMs),
      keepAlive: true,
      keepAliveInitialDelayMillis: CONNECT_MS,
      ...toClientConfig(options),
    };
    const { sslmode = 'allow' } = options;
    const unverified = { ...Object(this.config.ssl), rejectUnauthorized: false };
    if (sslmode === 'prefer') this.encryptions = [unverified, false];
    else
      this.encryptions =
        sslmode === 'allow' && (options.sslmode || !options.ssl) ? [false, unverified] : [this.config.ssl];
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
  async connect(options: ConnectOptions = {}): Promise<Client> {
    const [first, ...others] = this.encryptions;
    try {
      return await this.connectWith(first, options);
    } catch (error) {
      if (others.length === 0 || !/pg_hba|SSL|TLS|insecure/.test(messageOf(error))) throw error;
      return this.connectWith(others[0], options).catch((second) => {
        throw /not support SSL/.test(messageOf(second)) ? error : second;
      });
    }
  }

  private async connectWith(ssl: pg.ClientConfig['ssl'], { replication, signal }: ConnectOptions): Promise<Client> {
    signal?.throwIfAborted();
    const client = new pg.Client({ ...this.config, ssl, ...(replication && { replication: 'database' }) });
    const destroy = () => client.connection.stream.destroy();
    signal?.addEventListener('abort', destroy);
    client.once('end', () => signal?.removeEventListener('abort', destroy));
    // The query that is under way, or the next one, reports it.
    client.on('error', () => {});
    try {
      await client.connect();
      const socket = client.connection.stream as Socket;
      socket.setTimeout(this.mostSilentMs).on('timeout', () => {
        if (!(client as { readyForQuery?: boolean }).readyForQuery) socket.destroy(this.silence());
      });
      await client.query(SESSION);
      // Making a slot waits for the shop's open transactions, and a stream watches for silence itself.
      if (replication) socket.setTimeout(0);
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
      await hangUp(client);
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

  silence(): Error {
    return new Error(`The connection was silent for ${this.mostSilentMs / 1000} s`);
  }

  private remedyFor(error: unknown): string {
    const message = messageOf(error);
    if (/unsupported startup parameter/.test(message)) return POOLER;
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
