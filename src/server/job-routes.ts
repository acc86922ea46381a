import type { FastifyInstance } from 'fastify';
import { JOB_KINDS, type JobQueue } from '../jobs/job.ts';
import { LiveshelfError } from '../model/errors.ts';
import { liveCatalog, type Service } from '../sync/service.ts';
import { READING } from './access.ts';

type OfJob = { Params: { id: string } };

export function addJobRoutes(app: FastifyInstance, service: Service, queue: JobQueue | undefined): void {
  function jobs(): JobQueue {
    if (queue) return queue;
    throw new LiveshelfError('invalid_request', 'This server runs no jobs. Start it with `liveshelf run` for those.');
  }

  for (const kind of JOB_KINDS) {
    app.post(`/v1/${kind}`, async (_, reply) => {
      liveCatalog(service);
      const id = await jobs().add(kind);
      return reply.code(202).send({ id });
    });
  }
  app.post('/v1/repair', async (_, reply) => {
    liveCatalog(service);
    if (!service.repair) throw new LiveshelfError('invalid_request', 'This catalog has no source to be repaired from.');
    service.repair();
    return reply.code(202).send(service.status());
  });
  app.get('/v1/jobs', READING, async () => ({ jobs: await jobs().list() }));
  app.get<OfJob>('/v1/jobs/:id', READING, ({ params }) => jobs().get(params.id));
  app.delete<OfJob>('/v1/jobs/:id', async ({ params }, reply) => {
    await jobs().cancel(params.id);
    return reply.code(202).send({ id: params.id });
  });
}
