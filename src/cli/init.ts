import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { notReady } from '../../connectors/postgres/check.ts';
import { Draft } from '../init/draft.ts';
import { likeliestProducts } from '../init/roles.ts';
import { readTables, type Table } from '../init/schema.ts';
import { LiveshelfError, show, suggest } from '../model/errors.ts';
import { type DatabaseFlags, databaseOf } from './database.ts';
import { printable } from './log.ts';

export interface InitFlags extends DatabaseFlags {
  readonly table?: string;
  readonly out: string;
}

/** The platforms that have a ready mapping, by a table that only they have. */
const PLATFORMS: Readonly<Record<string, string>> = {
  Vendure: 'product_variant_channels_channel',
  Medusa: 'product_variant_price_set',
};

export async function init(flags: InitFlags): Promise<void> {
  const { table: wanted, out } = flags;
  if (out !== '-' && existsSync(out))
    throw new LiveshelfError('invalid_setting', `${out} is there already. Give --out another name, or remove it.`);
  const isWanted = ({ schema, name }: Pick<Table, 'schema' | 'name'>) =>
    wanted === name || wanted === `${schema}.${name}`;
  const tables = await databaseOf(flags).using((client) => readTables(client, isWanted));
  const products = wanted === undefined ? guess(tables) : pick(wanted, tables, tables.filter(isWanted));
  if (products.faults.length > 0) throw notReady(products.faults);

  const draft = new Draft(products);
  const code = await draft.print();
  if (out === '-') return void process.stdout.write(code);
  mkdirSync(dirname(out), { recursive: true });
  writeFileSync(out, code, { flag: 'wx' });

  const [platform] = Object.entries(PLATFORMS).find(([, mark]) => tables.some(({ name }) => name === mark)) ?? [];
  const unusable = tables.filter(
    ({ isPrivate, faults, phrase }) => !isPrivate && faults.length > 0 && phrase.includes(products.phrase),
  );
  const lines = [
    `Wrote ${out}, with the products of ${products.title}. It reads ${draft.tables.map(({ title }) => title).join(', ')}.`,
    ...unusable.map(({ faults }) => `Left out: ${faults[0]}`),
    ...(platform
      ? [`This looks like ${platform}. Its ready mapping in docs/platforms.md also knows tax, channels and stock.`]
      : []),
    ...(wanted === undefined ? ['If those are not your products, give --table.'] : []),
    `Next, with --mapping ${out} and the same database: liveshelf doctor, and liveshelf run --data-dir data`,
  ];
  console.log(printable(lines.join('\n')));
}

function guess(tables: readonly Table[]): Table {
  const found = likeliestProducts(tables);
  if (found) return found;
  const remedy = tables.length === 0 ? 'It has no tables at all. Check --database-url.' : 'Name it with --table.';
  throw new LiveshelfError('invalid_setting', `No table of this database looks like one of products. ${remedy}`);
}

function pick(wanted: string, tables: readonly Table[], matches: readonly Table[]): Table {
  const found = matches.length > 1 ? matches.find(({ schema }) => schema === 'public') : matches[0];
  if (found) return found;
  const hint =
    matches.length > 1
      ? `Several schemas have a table ${show(wanted)}. Give --table SCHEMA.NAME.`
      : `There is no table ${show(wanted)}.${suggest(
          wanted,
          tables.map(({ name }) => name),
        )}`;
  throw new LiveshelfError('invalid_setting', hint);
}
