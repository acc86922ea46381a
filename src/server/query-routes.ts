import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import type { Answered, Task } from '../reader/answer.ts';
import { QUERYING } from './access.ts';
import type { Metrics } from './metrics.ts';
import { overloaded, type Readers, type Writer } from './readers.ts';
import { SpareBuffers } from './spare-buffers.ts';

/** Requests that wait for a reader or for the source. */
const MAX_UNANSWERED = 2000;
const GZIP = /(^|,)\s*gzip\s*(,|$|;\s*q=(1|0\.0*[1-9]))/i;

export const JSON_TYPE = 'application/json; charset=utf-8';

/** The text of a request's body. It is parsed in the thread that needs it. */
export const textOf = ({ body }: FastifyRequest): string => (body as string | undefined) ?? '';

/** Gives what answers a task, after any wait for the source that it asks for. */
export function answererOf(readers: Readers, writer: Pick<Writer, 'wait'>): (task: Task) => Promise<Answered> {
  let unanswered = 0;
  return async (task) => {
    if (unanswered >= MAX_UNANSWERED) throw overloaded(`${MAX_UNANSWERED} requests are waiting`);
    unanswered++;
    try {
      const outcome = await readers.run(task);
      if (!('waits' in outcome)) return outcome;
      await writer.wait(outcome.waits);
      return (await readers.run({ ...task, hasWaited: true, spare: undefined })) as Answered;
    } finally {
      unanswered--;
    }
  };
}

export function addQueryRoutes(app: FastifyInstance, readers: Readers, writer: Writer, metrics: Metrics): void {
  const answer = answererOf(readers, writer);
  const spares = new SpareBuffers();
  const handlerOf = (isList: boolean) => async (request: FastifyRequest, reply: FastifyReply) => {
    const acceptsGzip = GZIP.test(request.headers['accept-encoding'] ?? '');
    const task = {
      body: textOf(request),
      isList,
      acceptsGzip,
      grant: request.grant,
      hasWaited: false,
      spare: spares.take(),
    };
    const { body, isGzip, seconds } = await answer(task);
    for (const each of seconds) metrics.querySeconds.observe(each);
    if (isGzip) reply.header('content-encoding', 'gzip');
    reply.header('content-type', JSON_TYPE);
    if (typeof body === 'string') return body;
    reply.raw.once('finish', () => spares.give(body.buffer));
    return Buffer.from(body.buffer, 0, body.length);
  };
  app.post('/v1/query', QUERYING, handlerOf(false));
  app.post('/v1/queries', QUERYING, handlerOf(true));
}
