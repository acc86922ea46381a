// Writing, for a catalog with no source.
import { randomUUID } from 'node:crypto';
import type { FastifyInstance, FastifyRequest } from 'fastify';
import type { LocalCatalog } from '../library/local-catalog.ts';
import type { OpenTransaction } from '../library/transaction.ts';
import { LiveshelfError } from '../model/errors.ts';
import type { Service } from '../sync/service.ts';
import { readChanges } from './changes.ts';
import { readRequest } from './requests.ts';

export function addWriteRoutes(app: FastifyInstance, service: Service): void {
  const transactions = new Map<string, OpenTransaction>();

  function localOf(): LocalCatalog {
    if (service.local) return service.local;
    if (!service.catalog)
      throw new LiveshelfError('not_live', 'The catalog is not open yet. Wait until /readyz answers 200.');
    throw new LiveshelfError(
      'invalid_request',
      'This catalog follows a database, and takes no other writes. Write there.',
    );
  }

  function transactionOf({ params }: FastifyRequest): OpenTransaction {
    const transaction = transactions.get((params as { id: string }).id);
    if (transaction) return transaction;
    throw new LiveshelfError('expired', 'There is no such transaction. It has ended or expired. Begin another.');
  }

  app.post('/v1/load', async (request) => {
    const { patches, keys } = await readChanges(request.body, localOf());
    localOf().loadAll(patches);
    return { keys };
  });

  app.post('/v1/go-live', async () => {
    await localOf().goLive();
    return { version: service.catalog?.current.number };
  });

  app.post('/v1/commit', async (request) => {
    const { patches, keys } = await readChanges(request.body, localOf());
    const transaction = localOf().begin({ isBlind: true });
    try {
      transaction.addAll(patches);
      return { version: await transaction.commit(), keys };
    } finally {
      transaction.rollBack();
    }
  });

  app.post('/v1/transactions', async (_, reply) => {
    const id = randomUUID();
    transactions.set(id, localOf().begin({ onEnd: () => transactions.delete(id) }));
    return reply.code(201).send({ id });
  });

  app.post('/v1/transactions/:id/changes', async (request) => {
    const { patches, keys } = await readChanges(request.body, localOf());
    transactionOf(request).addAll(patches);
    return { keys };
  });

  app.post('/v1/transactions/:id/query', async (request) =>
    transactionOf(request).ask(readRequest(request.body).query),
  );
  app.post('/v1/transactions/:id/commit', async (request) => ({ version: await transactionOf(request).commit() }));

  app.delete('/v1/transactions/:id', async (request, reply) => {
    transactionOf(request).rollBack();
    return reply.code(204).send();
  });
}
