import { Readable } from 'node:stream';
import type { FastifyInstance } from 'fastify';
import { LIMITS } from '../language/limits.ts';
import type { Answer } from '../model/answer.ts';
import { liveCatalog, type Service } from '../sync/service.ts';
import type { Metrics } from './metrics.ts';
import { mapNumbered, type QueryRequest, readRequest, readRequests } from './requests.ts';

const MOST_STALLED_MS = 60_000;

export function addRoutes(app: FastifyInstance, service: Service, metrics: Metrics): void {
  /** Waits as the requests ask, and gives what answers them from one version and within one limit of time. */
  async function prepare(requests: readonly QueryRequest[]): Promise<(request: QueryRequest) => Answer> {
    const catalog = liveCatalog(service);
    if (requests.some(({ fresh }) => fresh)) await service.sync();
    for (const { minPosition } of requests) if (minPosition) await service.reach(minPosition);
    const version = catalog.current;
    const options = { now: Date.now(), deadline: performance.now() + LIMITS.runMs };
    return ({ query }) => {
      const started = performance.now();
      const answer = catalog.query(query, version, options);
      metrics.querySeconds.observe((performance.now() - started) / 1000);
      return answer;
    };
  }

  app.post('/v1/query', async ({ body }) => {
    const request = readRequest(body);
    return (await prepare([request]))(request);
  });

  app.post('/v1/queries', async ({ body }) => {
    const requests = readRequests(body);
    return mapNumbered('Query', requests, await prepare(requests));
  });

  app.post('/v1/sync', async () => {
    const catalog = liveCatalog(service);
    await service.sync();
    return { version: catalog.current.number, position: catalog.current.position };
  });

  app.get('/v1/backup', { exposeHeadRoute: false }, async ({ socket }, reply) => {
    const bytes = Readable.from(liveCatalog(service).backup(), { objectMode: false });
    // A download that stalls must not keep old files on the disk for ever.
    socket.setTimeout(MOST_STALLED_MS, () => socket.destroy());
    return reply.type('application/octet-stream').send(bytes);
  });

  app.get('/v1/status', async () => service.status());
  app.get('/healthz', async () => ({ ok: true }));
  app.get('/readyz', async () => ({ ok: true, version: liveCatalog(service).current.number }));
  app.get('/metrics', async (_, reply) =>
    reply.type(metrics.registry.contentType).send(await metrics.registry.metrics()),
  );
}
