// One entity's rows go through the very code of a warm-up, in a folder that is thrown away. So it shows what `run` would.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { copyEntity } from '../../connectors/postgres/one-entity.ts';
import { openOrWarmUp } from '../catalog/open.ts';
import { DEFAULT_MIRROR_MB, MB } from '../catalog/options.ts';
import type { WarmUp } from '../catalog/warm-up.ts';
import { readQuery } from '../language/read-query.ts';
import type { MappedCollection, Mapping } from '../mapping/compile.ts';
import { LiveshelfError, messageOf, show, suggest } from '../model/errors.ts';
import { type JsonKey, keyToJson, toKey } from '../model/key.ts';
import { Folder } from '../storage/folder.ts';
import { Loader } from '../sync/loader.ts';
import { MirrorStore } from '../sync/mirror-store.ts';
import { Pipeline } from '../sync/pipeline.ts';
import type { Reporter } from '../sync/reporter.ts';
import type { SnapshotTarget } from '../sync/source.ts';
import { type DatabaseFlags, databaseOf } from './database.ts';
import { loadMapping } from './load-mapping.ts';
import { parseJson } from './text-files.ts';

export interface PreviewFlags extends DatabaseFlags {
  readonly mapping: string;
  readonly key: string;
  readonly collection?: string;
}

const SILENT: Reporter = { info() {}, warn() {}, error() {}, track: () => () => {} };
const EVERYTHING =
  'attributeContentAll(), associatedDataContentAll(), dataInLocalesAll(), referenceContentAllWithAttributes()';

export async function preview(flags: PreviewFlags): Promise<void> {
  const mapping = await loadMapping(flags.mapping);
  const collection = collectionIn(mapping, flags.collection);
  const { schema, root } = collection;
  const key = readKey(collection, flags.key);
  const database = databaseOf(flags);
  const wanted = { root, key: [key].flat().map(String) };
  const source = {
    snapshot: (target: SnapshotTarget) =>
      database.using((client) => copyEntity(client, mapping.tables, wanted, target)),
    abandonSnapshot: async () => {},
  };

  const path = mkdtempSync(join(tmpdir(), 'liveshelf-preview-'));
  process.once('exit', () => rmSync(path, { recursive: true, force: true }));
  const folder = await Folder.acquire(path);
  const store = new MirrorStore(folder, DEFAULT_MIRROR_MB * MB);
  const warmUp = await openOrWarmUp(
    folder,
    mapping.collections.map((each) => each.schema),
    { attachment: store },
  );
  const loader = new Loader(
    warmUp as WarmUp,
    { mapping, store },
    { source, reporter: SILENT },
    new AbortController().signal,
  );
  const catalog = await loader.load(async () => {});

  const fetch = `entityFetch(${EVERYTHING}${schema.priceScale === null ? '' : ', priceContentAll()'})`;
  const query = `query(collection(?), filterBy(entityPrimaryKeyInSet(?)), require(${fetch}))`;
  const [entity] = catalog.query(readQuery(query, [schema.name, [key]])).entities;
  if (!entity) throw new LiveshelfError('not_found', whyNot(new Pipeline(mapping, store), collection, key));
  console.log(JSON.stringify({ ...entity, version: undefined }, null, 2));
}

function collectionIn({ collections }: Mapping, name: string | undefined): MappedCollection {
  const found = collections.find(({ schema }) => schema.name === (name ?? 'Product'));
  if (found || name === undefined) return found ?? collections[collections.length - 1];
  const hint = suggest(
    name,
    collections.map(({ schema }) => schema.name),
  );
  throw new LiveshelfError('invalid_setting', `The mapping has no collection ${show(name)}.${hint}`);
}

function readKey({ schema }: MappedCollection, text: string): JsonKey {
  try {
    return keyToJson(schema.key, toKey(schema.key, schema.key.length > 1 ? parseJson(text, 'It') : text));
  } catch (error) {
    throw new LiveshelfError('invalid_setting', `--key is no key of ${schema.name}. ${messageOf(error)}`);
  }
}

function whyNot({ collections, mirror }: Pipeline, collection: MappedCollection, key: JsonKey): string {
  const { projector, rejections } = collections.find(
    (each) => each.projector.collection === collection,
  ) as Pipeline['collections'][number];
  const { schema, root } = collection;
  const subject = `${schema.name} ${JSON.stringify(key)}`;
  const rejection = rejections.first(Infinity).find((each) => JSON.stringify(each.key) === JSON.stringify(key));
  if (rejection) return `${subject} would be left out. ${rejection.reason}`;
  return [...mirror.rowsOf(root.table)].some((row) => projector.keyOf(row) === toKey(schema.key, key))
    ? `${subject} is not indexed, as its row fails the collection's \`where\`.`
    : `Table ${root.table.title} has no row with the key ${JSON.stringify(key)}. Check --key and --collection.`;
}
