import fastify from 'fastify';
import type { JobQueue } from '../jobs/job.ts';
import { codeOf, LiveshelfError, messageOf, show, suggest } from '../model/errors.ts';
import type { Reporter } from '../sync/reporter.ts';
import type { Service } from '../sync/service.ts';
import { Access, type Keys, OPEN } from './access.ts';
import { addConsoleRoutes } from './console-routes.ts';
import { failureOf, MAX_BODY_BYTES } from './failures.ts';
import { addJobRoutes } from './job-routes.ts';
import { Metrics } from './metrics.ts';
import type { Route } from './openapi.ts';
import { addRoutes } from './routes.ts';
import { DEFAULT_QUEUE_MS, Turns } from './turns.ts';
import { addWriteRoutes } from './write-routes.ts';

const MAX_CLOSING_MS = 3000;

/** No route has a schema for Fastify. Given no compilers, it would take a tenth of a second to load its own. */
const noCompiler = (): never => {
  throw new Error('Routes check their own input.');
};

export interface Listening extends Keys {
  readonly port: number;
  readonly queueMs?: number;
}

export interface Served {
  readonly service: Service;
  readonly jobs?: JobQueue;
}

export interface Server {
  readonly url: string;
  /** Lets the requests that are under way finish, if they do so soon. */
  close(): Promise<void>;
}

export async function listen({ service, jobs }: Served, listening: Listening, reporter: Reporter): Promise<Server> {
  const { host, port, queueMs = DEFAULT_QUEUE_MS } = listening;
  const access = new Access(listening);
  const app = fastify({
    bodyLimit: MAX_BODY_BYTES,
    requestTimeout: 30_000,
    return503OnClosing: false,
    schemaController: { compilersFactory: { buildValidator: noCompiler, buildSerializer: noCompiler } },
  });
  const metrics = new Metrics(service);
  const routes: Route[] = [];
  app.addHook('onRoute', ({ method, url, config }) => {
    if (method !== 'HEAD') routes.push({ name: `${method} ${url}`, need: config?.need ?? 'admin' });
  });
  app.addHook('onRequest', async ({ is404, routeOptions, headers }) =>
    access.check(is404 ? 'none' : (routeOptions.config.need ?? 'admin'), headers),
  );
  app.removeAllContentTypeParsers();
  app.addContentTypeParser('application/json', { parseAs: 'string' }, async (_: unknown, text: string) =>
    parseBody(text),
  );

  app.setErrorHandler(async (thrown, _, reply) => {
    const { status, error } = failureOf(thrown);
    metrics.errors.inc({ code: error.code });
    if (status === 500)
      reporter.error(`A request failed. ${messageOf(thrown)}`, thrown instanceof LiveshelfError ? undefined : thrown);
    if (status === 401) reply.header('www-authenticate', 'Bearer');
    if (status === 503) reply.header('retry-after', 1);
    return reply.code(status).send({ error });
  });
  app.setNotFoundHandler(async ({ method, url }, reply) => {
    const asked = `${method} ${url}`;
    const known = routes.map(({ name }) => name);
    const message = `There is no route ${show(asked)}.${suggest(asked, known)}`;
    return reply.code(404).send({ error: { code: 'invalid_request', message } });
  });
  addRoutes(app, service, metrics, new Turns(queueMs));
  addWriteRoutes(app, service);
  addJobRoutes(app, service, jobs);
  addConsoleRoutes(app);
  app.get('/openapi.json', OPEN, async () => (await import('./openapi.ts')).openApiOf(routes));

  const url = await app.listen({ host, port }).catch((error) => {
    const remedy =
      codeOf(error) === 'EADDRINUSE' ? 'Stop what uses it, or give another --port.' : 'Check --host and --port.';
    throw new LiveshelfError('unreachable', `Cannot listen on port ${port}: ${messageOf(error)}. ${remedy}`);
  });
  return {
    url,
    async close() {
      const timer = setTimeout(() => app.server.closeAllConnections(), MAX_CLOSING_MS);
      await app.close().finally(() => clearTimeout(timer));
    },
  };
}

/** JSON.parse makes `__proto__` an ordinary field, and nothing here merges objects, so it can be a parameter's name. */
function parseBody(text: string): unknown {
  try {
    return text.trim() === '' ? undefined : JSON.parse(text.trimStart());
  } catch (error) {
    throw new LiveshelfError('invalid_request', `The body is not JSON: ${messageOf(error)}.`);
  }
}
