// Tells each open page when what it shows has changed. A visitor's token has their id as its tag, so Liveshelf watches
// all that their browser asks. The backend hears of stale tags, and passes that on as server-sent events.
import { Client } from 'liveshelf/client';

export class StalePages {
  /** @type {Set<{ visitor: string, reply: import('node:http').ServerResponse }>} */
  #pages = new Set();

  /**
   * @param {string} visitor
   * @param {import('node:http').ServerResponse} reply
   */
  add(visitor, reply) {
    const page = { visitor, reply };
    this.#pages.add(page);
    reply.on('close', () => this.#pages.delete(page));
    reply.writeHead(200, { 'content-type': 'text/event-stream', 'cache-control': 'no-store' }).flushHeaders();
  }

  /**
   * Goes on until the signal.
   * @param {{ url: string, key: string, signal?: AbortSignal }} settings
   */
  watch({ url, key, signal }) {
    return new Client({ url, key }).watchStale(
      ({ all, tags }) => {
        const stale = new Set(tags);
        for (const { visitor, reply } of this.#pages) if (all || stale.has(visitor)) reply.write('data: stale\n\n');
      },
      { signal },
    );
  }
}
