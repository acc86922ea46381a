import { LiveshelfError } from '../model/errors.ts';
import type { CatalogSchema } from '../model/schema.ts';
import type { Disk } from '../storage/disk.ts';
import { EntityStore } from '../storage/entity-store.ts';
import { HEADER, type Header } from '../storage/header.ts';
import { Log } from '../storage/log.ts';
import { RecordFile } from '../storage/record-file.ts';
import { Pacer } from '../structures/pacer.ts';
import { Catalog } from './catalog.ts';
import { type Commit, readManifest, restoreEntities } from './checkpoint.ts';
import { Collection, Draft } from './collection.ts';
import { checkpointName, ENTITIES, type HeaderEntry, logName, openHeader, removeOtherGenerations } from './files.ts';
import { type CatalogOptions, cacheShares } from './options.ts';
import type { LogItem } from './transaction.ts';
import { WarmUp } from './warm-up.ts';

/** The folder's catalog if it has gone live, and otherwise a fresh warm-up with the schema. */
export async function openOrWarmUp(
  disk: Disk,
  schema: CatalogSchema,
  options: CatalogOptions = {},
): Promise<Catalog | WarmUp> {
  const header = await openHeader(disk);
  if (header.last && 'generation' in header.last) return recover(disk, header, header.last.generation, options);
  return new WarmUp(disk, header, schema, options);
}

export async function openCatalog(disk: Disk, options: CatalogOptions = {}): Promise<Catalog> {
  const header = disk.list().includes(HEADER) ? await openHeader(disk) : undefined;
  if (header?.last && 'generation' in header.last) return recover(disk, header, header.last.generation, options);
  header?.close();
  throw new LiveshelfError('folder_unusable', `${disk.path} holds no catalog. Fill it with \`liveshelf run\` first.`);
}

/** Loads the last checkpoint, and replays the log's whole entries over it. */
async function recover(
  disk: Disk,
  header: Header<HeaderEntry>,
  generation: number,
  options: CatalogOptions,
): Promise<Catalog> {
  const { attachment } = options;
  const opened: { close(): void }[] = [header];
  try {
    const manifest = readManifest(disk, checkpointName(generation));
    const log = await Log.open<LogItem, Commit>(disk, logName(generation));
    opened.push(log);
    const store = new EntityStore(RecordFile.open(disk, ENTITIES), cacheShares(options).entities);
    opened.push(store.file);
    store.file.truncate(manifest.entityBytes);
    removeOtherGenerations(disk, generation);
    attachment?.open(manifest.attached);

    const restored = new Draft(manifest.schema.map((schema) => Collection.empty(schema, store)));
    await restoreEntities(disk, checkpointName(generation), restored, new Pacer(options.signal));

    const draft = new Draft(restored.finish());
    let { commit } = manifest;
    log.replay(
      (item) => {
        if ('collection' in item) draft.collection(item.collection).apply(item.key, item.mutations);
        else attachment?.replay(item[0]);
      },
      (replayed) => {
        commit = replayed;
      },
    );
    attachment?.commit();

    const files = { disk, header, store, attachment };
    const state = { commit, collections: draft.finish() };
    return new Catalog(files, { number: generation, log }, state, cacheShares(options).queries);
  } catch (error) {
    for (const file of opened) file.close();
    throw error;
  }
}
