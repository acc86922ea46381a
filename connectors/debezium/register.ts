import { setTimeout as sleep } from 'node:timers/promises';
import type { MappedTable } from '../../src/mapping/tables.ts';
import { LiveshelfError, messageOf } from '../../src/model/errors.ts';
import type { Client, Database } from '../postgres/database.ts';
import { publish, unpublish } from '../postgres/publication.ts';
import { dropSlot, inspectSlot } from '../postgres/slot.ts';
import type { Connector } from './connector.ts';

const REQUEST_MS = 60_000;
const MOST_WAIT_MS = 120_000;
const POLL_MS = 200;

interface State {
  state: string;
  trace?: string;
}

/** Kafka Connect's REST interface, for one connector. */
export class Connect {
  private readonly base: URL;
  private readonly headers: Record<string, string> = { 'content-type': 'application/json' };

  constructor(
    url: string,
    private readonly name: string,
  ) {
    if (!/^https?:\/\/[^/?#]+(\/[^@]*)?$/.test(url) || !URL.canParse(url)) {
      throw new LiveshelfError('invalid_setting', '--connect-url must look like http://host:8083.');
    }
    this.base = new URL(url.replace(/\/?$/, '/'));
    const { username, password } = this.base;
    const credentials = Buffer.from(decodeURIComponent(`${username}:${password}`));
    if (username) this.headers.authorization = `Basic ${credentials.toString('base64')}`;
    Object.assign(this.base, { username: '', password: '' });
  }

  /** Publishes the tables, registers the connector and waits until it streams. A new one that fails is taken back. */
  async register(database: Database, tables: readonly MappedTable[], { config }: Connector): Promise<void> {
    const isNew = (await this.request('GET', '')) === undefined;
    await database.using(async (client) => {
      const hadSlot = (await inspectSlot(client, this.name)) !== undefined;
      const isNewPublication = await publish(client, this.name, tables);
      try {
        await this.request('PUT', '/config', config);
        await this.waitUntilStreaming(client);
      } catch (error) {
        if (isNew) await this.remove().catch(() => {});
        if (isNew && !hadSlot) await dropSlot(client, this.name).catch(() => {});
        if (isNewPublication) await unpublish(client, this.name).catch(() => {});
        const secret = config['database.password'];
        if (secret && error instanceof LiveshelfError) error.message = error.message.replaceAll(secret, '***');
        throw error;
      }
    });
  }

  /** Says whether there was one. */
  async remove(): Promise<boolean> {
    return (await this.request('DELETE', '')) !== undefined;
  }

  private async waitUntilStreaming(client: Client): Promise<void> {
    for (const deadline = Date.now() + MOST_WAIT_MS; Date.now() < deadline; await sleep(POLL_MS)) {
      const status = (await this.request('GET', '/status')) as { connector: State; tasks: State[] } | undefined;
      const failed = status && [status.connector, ...status.tasks].find(({ state }) => state === 'FAILED');
      if (failed) {
        const cause = failed.trace?.split('\n').findLast((line) => /^\S/.test(line));
        throw new LiveshelfError('database_not_ready', `The connector failed. ${cause} Kafka Connect's log has more.`);
      }
      const isRunning = status?.tasks.some(({ state }) => state === 'RUNNING');
      if (isRunning && (await inspectSlot(client, this.name))?.isStreaming) return;
    }
    const remedy = "A long transaction in the database holds up a new slot. Kafka Connect's log has more.";
    throw new LiveshelfError(
      'timed_out',
      `The connector did not start streaming in ${MOST_WAIT_MS / 1000} s. ${remedy}`,
    );
  }

  /** Undefined if there is no such connector. */
  private async request(method: string, path: string, body?: object): Promise<unknown> {
    const url = new URL(`connectors/${this.name}${path}`, this.base);
    const options = {
      method,
      headers: this.headers,
      body: JSON.stringify(body),
      signal: AbortSignal.timeout(REQUEST_MS),
    };
    let reply: Response;
    let json: { message?: string };
    try {
      reply = await fetch(url, options);
      json = JSON.parse((await reply.text()) || '{}');
    } catch (error) {
      const cause =
        error instanceof SyntaxError ? 'it does not answer in JSON' : messageOf((error as Error).cause ?? error);
      throw new LiveshelfError(
        'unreachable',
        `Cannot use Kafka Connect at ${this.base}: ${cause}. Check --connect-url.`,
      );
    }
    if (reply.ok) return json;
    if (reply.status === 404 && method !== 'PUT') return undefined;
    const remedy = 'If Kafka Connect reaches Postgres by another name, give it with --set database.hostname=NAME.';
    const cause = (json.message ?? `Status ${reply.status}.`).replace(/\nYou can also find.*/s, '');
    throw new LiveshelfError('database_not_ready', `Kafka Connect refused the connector. ${cause}\n${remedy}`);
  }
}
