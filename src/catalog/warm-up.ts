import type { CatalogSchema } from '../model/schema.ts';
import type { Disk } from '../storage/disk.ts';
import { EntityStore } from '../storage/entity-store.ts';
import { HEADER, type Header } from '../storage/header.ts';
import { RecordFile } from '../storage/record-file.ts';
import { Catalog, type CatalogFiles, startGeneration } from './catalog.ts';
import type { Progress } from './checkpoint.ts';
import { Collection, type CollectionDraft, Draft } from './collection.ts';
import { ENTITIES, type HeaderEntry, removeAllButHeader } from './files.ts';
import { type CatalogOptions, cacheShares } from './options.ts';

/** A catalog being filled, with no log and no readers. If this is interrupted, the next start begins again. */
export class WarmUp {
  private readonly files: CatalogFiles;
  private readonly draft: Draft;
  /** What an earlier warm-up in this folder, or this one, may have left outside it. */
  claim: unknown;

  constructor(
    disk: Disk,
    header: Header<HeaderEntry>,
    schema: CatalogSchema,
    private readonly options: CatalogOptions,
  ) {
    removeAllButHeader(disk);
    const store = new EntityStore(RecordFile.create(disk, ENTITIES), cacheShares(options).entities);
    this.files = { disk, header, store, attachment: options.attachment };
    this.draft = new Draft(schema.map((collection) => Collection.empty(collection, store)));
    this.claim = header.last && 'claim' in header.last ? header.last.claim : undefined;
    options.attachment?.open(null);
  }

  collection(place: number): Pick<CollectionDraft, 'insert' | 'holders'> {
    return this.draft.collection(place);
  }

  /** Notes durably what is about to be made outside the folder, so that after a crash it is known to be ours. */
  async recordClaim(claim: unknown): Promise<void> {
    await this.files.header.append({ claim });
    this.claim = claim;
  }

  /** Builds the indexes and writes the first checkpoint. There is no way back. */
  async goLive(progress: Progress): Promise<Catalog> {
    const state = { commit: { ...progress, version: 1 }, collections: this.draft.finish() };
    const generation = await startGeneration(this.files, 1, state);
    return new Catalog(this.files, generation, state, cacheShares(this.options).queries);
  }

  /** Leaves the folder as it was found, but for a claim. */
  async abandon(): Promise<void> {
    const { disk, header, store } = this.files;
    store.file.close();
    // Going live may have failed after its entry reached the header.
    if (this.claim !== undefined) await header.append({ claim: this.claim });
    header.close();
    removeAllButHeader(disk);
    if (this.claim === undefined) disk.remove(HEADER);
  }
}
