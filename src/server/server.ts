import fastify from 'fastify';
import { codeOf, LiveshelfError, messageOf, show, suggest } from '../common/model/errors.ts';
import { Access, type Keys, OPEN, takesTokens } from './access.ts';
import { addConsoleRoutes } from './console-routes.ts';
import { failureOf, MAX_BODY_BYTES } from './failures.ts';
import { addJobRoutes } from './job-routes.ts';
import { Metrics } from './metrics.ts';
import type { Route } from './openapi.ts';
import { addQueryRoutes } from './query-routes.ts';
import type { Readers, Writer } from './readers.ts';
import { addRoutes } from './routes.ts';
import { addWriteRoutes } from './write-routes.ts';

const MAX_CLOSING_MS = 3000;

/** No route has a schema for Fastify. Given no compilers, it would take a tenth of a second to load its own. */
const noCompiler = (): never => {
  throw new Error('Routes check their own input.');
};

export interface Listening extends Keys {
  readonly port: number;
}

export interface Server {
  readonly url: string;
  /** Lets the requests that are under way finish, if they do so soon. */
  close(): Promise<void>;
}

export async function listen(readers: Readers, writer: Writer, listening: Listening): Promise<Server> {
  const { host, port } = listening;
  const access = new Access(listening);
  const browsers = takesTokens(listening)
    ? new (await import('./browsers/browsers.ts')).Browsers(listening, access, (fault) => void writer.logError(fault))
    : undefined;
  const app = fastify({
    bodyLimit: MAX_BODY_BYTES,
    requestTimeout: 30_000,
    return503OnClosing: false,
    schemaController: { compilersFactory: { buildValidator: noCompiler, buildSerializer: noCompiler } },
  });
  const metrics = new Metrics(readers, writer);
  const routes: Route[] = [];
  app.addHook('onRoute', ({ method, url, config }) => {
    if (method !== 'HEAD') routes.push({ name: `${method} ${url}`, need: config?.need ?? 'admin' });
  });
  app.decorateRequest('grant', undefined);
  app.addHook('onRequest', (request, reply, done) => {
    const { is404, routeOptions, headers } = request;
    const need = is404 ? 'none' : (routeOptions.config.need ?? 'admin');
    if (browsers && !access.keyIn(headers)) {
      browsers.admit(need, request, reply).then((goesOn) => goesOn && done(), done);
      return;
    }
    access.check(need, headers);
    done();
  });
  app.removeAllContentTypeParsers();
  app.addContentTypeParser('application/json', { parseAs: 'string' }, (_, text, done) => done(null, text));

  app.setErrorHandler(async (thrown, _, reply) => {
    const { status, error } = failureOf(thrown);
    metrics.errors.inc({ code: error.code });
    if (status === 500)
      void writer.logError(
        `A request failed. ${messageOf(thrown)}`,
        thrown instanceof LiveshelfError ? undefined : thrown,
      );
    if (status === 401) reply.header('www-authenticate', 'Bearer');
    if (status === 429 || status === 503) reply.header('retry-after', 1);
    return reply.code(status).send({ error });
  });
  app.setNotFoundHandler(async ({ method, url }, reply) => {
    const asked = `${method} ${url}`;
    const known = routes.map(({ name }) => name);
    const message = `There is no route ${show(asked)}.${suggest(asked, known)}`;
    return reply.code(404).send({ error: { code: 'invalid_request', message } });
  });
  addQueryRoutes(app, readers, writer, metrics);
  addRoutes(app, readers, writer, metrics);
  addWriteRoutes(app, writer);
  addJobRoutes(app, writer);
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
