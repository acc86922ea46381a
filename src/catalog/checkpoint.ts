// A checkpoint file: a manifest, then the directory, which gives each entity's key and the offsets of its parts.
import { keyOfId } from '../index/key-index.ts';
import type { Key } from '../model/key.ts';
import type { CatalogSchema } from '../model/schema.ts';
import type { Disk } from '../storage/disk.ts';
import { decodeRecord } from '../storage/record.ts';
import { damaged, RecordFile } from '../storage/record-file.ts';
import { Pacer } from '../structures/pacer.ts';
import type { Collection, Draft } from './collection.ts';

const ENTITIES_PER_RECORD = 1024;

/** How far the source has been followed. */
export interface Progress {
  /** What answers report: the source's last commit that they reflect. */
  readonly position: string | null;
  /** All that the source needs to go on from there. */
  readonly cursor: unknown;
}

export interface Commit extends Progress {
  readonly version: number;
}

export interface Manifest {
  readonly schema: CatalogSchema;
  readonly commit: Commit;
  /** The part of the entity file that is durable. Replaying the log writes the rest again. */
  readonly entityBytes: number;
  readonly attached: unknown;
}

type DirectoryRecord = [collection: number, entries: [key: Key, ...offsets: (number | null)[]][]];

export async function writeCheckpoint(
  disk: Disk,
  name: string,
  manifest: Manifest,
  collections: readonly Collection[],
): Promise<void> {
  const pacer = new Pacer();
  const file = RecordFile.create(disk, name);
  try {
    file.append(manifest);
    for (const [place, collection] of collections.entries()) {
      const { keys } = collection.index;
      const ids = keys.all.toUint32Array();
      for (let start = 0; start < ids.length; start += ENTITIES_PER_RECORD) {
        const entries = Array.from(ids.subarray(start, start + ENTITIES_PER_RECORD), (id): DirectoryRecord[1][0] => [
          keyOfId(keys, id),
          ...collection.offsetsOf(id).map((offset) => (Number.isNaN(offset) ? null : offset)),
        ]);
        file.append([place, entries] satisfies DirectoryRecord);
        if (pacer.due()) await pacer.pause();
      }
    }
    // Without a closing record, a file that was cut between two others would look whole.
    file.append(null);
    await file.sync();
  } finally {
    file.close();
  }
}

export function readManifest(disk: Disk, name: string): Manifest {
  const file = RecordFile.open(disk, name);
  try {
    return decodeRecord(file.read(file.start));
  } finally {
    file.close();
  }
}

/** Indexes every entity of the checkpoint into the draft. */
export async function restoreEntities(disk: Disk, name: string, draft: Draft, pacer: Pacer): Promise<void> {
  const file = RecordFile.open(disk, name);
  try {
    const records = file.scan();
    let intactBytes = records.next().value?.end;
    for (const { record, end } of records) {
      const directory = decodeRecord<DirectoryRecord | null>(record);
      if (!directory) return;
      const collection = draft.collection(directory[0]);
      for (const [key, ...offsets] of directory[1]) {
        const withBlanks = offsets.map((offset) => offset ?? Number.NaN);
        collection.restore(key, withBlanks);
      }
      intactBytes = end;
      if (pacer.due()) await pacer.pause();
    }
    throw damaged(disk, name, `is cut short or fails its checksum at byte ${intactBytes}`);
  } finally {
    file.close();
  }
}
