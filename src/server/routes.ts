import { Readable } from 'node:stream';
import type { FastifyInstance } from 'fastify';
import { LIMITS } from '../language/limits.ts';
import type { Answer } from '../model/answer.ts';
import { liveCatalog, type Service } from '../sync/service.ts';
import { OPEN, READING } from './access.ts';
import { describe } from './describe.ts';
import type { Metrics } from './metrics.ts';
import { mapNumbered, type QueryRequest, readRequest, readRequests } from './requests.ts';
import type { Turns } from './turns.ts';

const MAX_STALLED_MS = 60_000;

export function addRoutes(app: FastifyInstance, service: Service, metrics: Metrics, turns: Turns): void {
  async function waitAsAsked(requests: readonly QueryRequest[]): Promise<void> {
    liveCatalog(service);
    if (requests.some(({ fresh }) => fresh)) await service.sync();
    for (const { minPosition } of requests) if (minPosition) await service.reach(minPosition);
  }

  /** Gives what answers requests from one version and within one limit of time. It is good until the next `await`. */
  function answerer(): (request: QueryRequest) => Answer {
    const catalog = liveCatalog(service);
    const version = catalog.current;
    const options = { now: Date.now(), deadline: performance.now() + LIMITS.runMs };
    return ({ query }) => {
      const started = performance.now();
      const answer = catalog.query(query, version, options);
      metrics.querySeconds.observe((performance.now() - started) / 1000);
      return answer;
    };
  }

  app.post('/v1/query', READING, async ({ body }) => {
    const request = readRequest(body);
    return turns.take(
      () => waitAsAsked([request]),
      () => answerer()(request),
    );
  });

  app.post('/v1/queries', READING, async ({ body }) => {
    const requests = readRequests(body);
    return turns.take(
      () => waitAsAsked(requests),
      () => mapNumbered('Query', requests, answerer()),
    );
  });

  app.post('/v1/sync', READING, async () => {
    liveCatalog(service);
    await service.sync();
    const { number: version, position } = liveCatalog(service).current;
    return { version, position };
  });

  app.get('/v1/backup', { exposeHeadRoute: false }, async ({ socket }, reply) => {
    const bytes = Readable.from(liveCatalog(service).backup(), { objectMode: false });
    // A download that stalls must not keep old files on the disk for ever.
    socket.setTimeout(MAX_STALLED_MS, () => socket.destroy());
    return reply.type('application/octet-stream').send(bytes);
  });

  app.get('/v1/status', READING, async () => service.status());
  app.get('/v1/schema', READING, async () => describe(liveCatalog(service).current));
  app.get('/healthz', OPEN, async () => ({ ok: true }));
  app.get('/readyz', OPEN, async () => ({ ok: true, version: liveCatalog(service).current.number }));
  app.get('/metrics', READING, async (_, reply) =>
    reply.type(metrics.registry.contentType).send(await metrics.registry.metrics()),
  );
}
