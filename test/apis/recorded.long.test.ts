// The answers that were recorded from SQL for the acceptance check, which is not a part of this repository.
import { existsSync, readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { startServer } from '../cli/program.ts';
import { scratch } from '../support/folders.ts';
import { skipIfMissing } from '../support/missing.ts';
import { createShop, runScriptedEdits } from '../sync/demo-shop.ts';
import { canonical, jsonOf } from './canonical.ts';
import { connectGrpc, grpcAddressOf, MISSING_GRPC, toAnswer } from './grpc.ts';
import { toGraphql } from './to-graphql.ts';

const ANSWERS = new URL('../../../shared/shop/answers.ndjson.gz', import.meta.url);

skipIfMissing(MISSING_GRPC);

test('all recorded answers come out the same through GraphQL and gRPC, before and after the edits', async ({
  skip,
}) => {
  skip(!existsSync(ANSWERS), 'The acceptance check is not beside this checkout');
  const { difference } = await import(new URL('../rig/difference.mjs', ANSWERS).href);
  const [shop, ...cases] = String(gunzipSync(readFileSync(ANSWERS)))
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  const database = await createShop(shop.products);
  const source = ['--mapping', 'mappings/demo-shop.ts', '--database-url', database.url, '--name', database.name];
  const server = await startServer(['run', ...source, '--data-dir', scratch(), '--grpc-port', '0']);
  await server.ready();
  const { call } = connectGrpc(grpcAddressOf(server));
  const description = (await server.send('/v1/schema')).body;

  expect(cases.length).toBeGreaterThan(300);
  for (const phase of ['before', 'after']) {
    if (phase === 'after') await runScriptedEdits(database);
    await server.send('/v1/sync', {});
    for (const { query, [phase]: expected } of cases) {
      const { body: json } = await server.send('/v1/query', { query });
      const graphql = toGraphql(jsonOf(query), description);
      const { data, errors } = (await server.send('/graphql', graphql.request)).body;
      expect(errors, query).toBeUndefined();
      // An empty list is lost in the canonical form, so the comparison with JSON is what finds a surplus there.
      expect(difference(expected, json), query).toBeUndefined();
      for (const answer of [graphql.toAnswer(data), toAnswer(await call('Query', { text: query }))].map(canonical)) {
        expect(difference(canonical(expected), answer), query).toBeUndefined();
        expect({ ...answer, version: 0, position: 0 }, query).toEqual({ ...canonical(json), version: 0, position: 0 });
      }
    }
  }
});
