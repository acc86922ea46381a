// A catalog with no database behind it: plain objects stand for the rows that a mapping's functions read.
import { onTestFinished } from 'vitest';
import { openCatalog, openOrWarmUp } from '../../src/catalog/open.ts';
import { readQuery } from '../../src/language/read-query.ts';
import { compileMapping } from '../../src/mapping/compile.ts';
import { diff } from '../../src/model/diff.ts';
import { BLANK_ENTITY } from '../../src/model/entity.ts';
import { EntityEdit } from '../../src/model/entity-edit.ts';
import { toKey } from '../../src/model/key.ts';
import { Folder } from '../../src/storage/folder.ts';
import { scratch } from './folders.ts';

const NO_SOURCE = { position: null, cursor: null };

/** `rows` has a list for each collection, and each row a `key`. `wrap` may put a faulty disk in the way. */
export async function plainCatalog(definition, rows, { wrap = (disk) => disk, ...options } = {}) {
  const { collections } = compileMapping(definition);
  const placeOf = (name) => collections.findIndex(({ schema }) => schema.name === name);
  const keyOf = (name, key) => toKey(collections[placeOf(name)].schema.key, key);
  const project = (name, row, stored = BLANK_ENTITY) => {
    const edit = new EntityEdit(stored);
    for (const field of collections[placeOf(name)].fields) field.write(row, edit);
    return edit;
  };

  const folder = await Folder.acquire(scratch());
  const disk = wrap(folder);
  const schemas = collections.map(({ schema }) => schema);
  const warmUp = await openOrWarmUp(disk, schemas, options);
  for (const [name, list] of Object.entries(rows)) {
    for (const row of list) warmUp.collection(placeOf(name)).insert(keyOf(name, row.key), project(name, row).edited);
  }
  let catalog = await warmUp.goLive(NO_SOURCE);
  onTestFinished(async () => {
    await catalog?.close();
    folder.release();
  });

  return {
    folder,
    get catalog() {
      return catalog;
    },
    query: (query, params) => catalog.query(readQuery(query, params)),
    /** Each change is [collection, key, row], and a null row removes. */
    async commit(changes, progress = NO_SOURCE) {
      const transaction = catalog.begin();
      for (const [name, given, row] of changes) {
        const [collection, key] = [placeOf(name), keyOf(name, given)];
        const stored = transaction.collection(collection).get(key);
        transaction.apply({ collection, key, mutations: row && diff(project(name, row, stored)) });
      }
      await transaction.commit(progress);
    },
    async reopen(whileClosed = () => {}) {
      await catalog?.close();
      catalog = undefined;
      whileClosed();
      catalog = await openCatalog(disk, options);
    },
  };
}
