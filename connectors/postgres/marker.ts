import type { Client, Database } from './database.ts';

export const MARKER_PREFIX = 'liveshelf';

/** Writes markers into the log. They touch no table, and come out of every stream in commit order. */
export class MarkerWriter {
  private client: Promise<Client> | undefined;
  private readonly closing = new AbortController();

  constructor(private readonly database: Database) {}

  async write(marker: string): Promise<void> {
    const wasOpen = this.client !== undefined;
    try {
      await this.send(marker);
    } catch (error) {
      // A connection that stood idle may have been cut meanwhile.
      if (!wasOpen) throw error;
      await this.send(marker);
    }
  }

  async close(): Promise<void> {
    this.closing.abort();
  }

  private async send(marker: string): Promise<void> {
    this.client ??= this.database.connect({ signal: this.closing.signal });
    const { client } = this;
    try {
      const query = { text: 'select pg_logical_emit_message(true, $1, $2::text)', query_timeout: 10_000 };
      await (await client).query(query, [MARKER_PREFIX, marker]);
    } catch (error) {
      if (this.client === client) this.client = undefined;
      client.then((open) => open.end()).catch(() => {});
      throw this.database.explain(error);
    }
  }
}
