// What `init` makes of a database, worked out in this process and tried on all rows.
import { join } from 'node:path';
import { Database } from '../../connectors/postgres/database.ts';
import { loadMapping } from '../../src/cli/load-mapping.ts';
import { Draft } from '../../src/init/draft.ts';
import { Findings } from '../../src/init/findings.ts';
import { likeliestProducts } from '../../src/init/rules/products.ts';
import { readTables } from '../../src/init/schema/read.ts';
import { sampleAround } from '../../src/init/schema/sample.ts';
import { scratch } from '../support/folders.ts';
import { createDatabase } from '../support/postgres.ts';
import { startShelf } from '../support/shelf.ts';

export async function draftFor(database, answers = {}) {
  return new Database(database.url).using(async (client) => {
    const tables = await readTables(client, () => false);
    const { table } = likeliestProducts(tables);
    await sampleAround(client, table, tables);
    const draft = new Draft(table, tables, new Findings(new Map(Object.entries(answers))));
    draft.findings.refuseStrayAnswers();
    return draft;
  });
}
