// New entities, made ready for a `CollectionBuilder` by any thread: their records encoded, and their indexed values
// in columns.
import { type IndexBatch, IndexBatchWriter } from '../../common/index/bulk/index-batch.ts';
import { BLANK_ENTITY, type Entity, type PartName } from '../../common/model/entity.ts';
import type { Key } from '../../common/model/key.ts';
import type { CollectionSchema } from '../../common/model/schema.ts';
import { CODECS } from '../../common/storage/entity-codec.ts';
import { PARTS } from '../../common/storage/entity-reader.ts';
import { PackedWriter } from '../../common/storage/packed-writer.ts';

export interface EntityBatch {
  readonly index: IndexBatch;
  /** The payloads of the records, end to end: by entity, then in the order of `PARTS`. A blank part has none. */
  readonly payloads: Uint8Array;
  readonly payloadStarts: Uint32Array;
}

/** Its large arrays. They can be moved to another thread, which spares copying them. */
export function buffersOf({ payloads, index }: EntityBatch): ArrayBuffer[] {
  const arrays = [
    payloads,
    ...index.texts.locales.map(({ entries }) => entries),
    ...(index.prices ? [index.prices.rows] : []),
  ];
  return arrays.map(({ buffer }) => buffer as ArrayBuffer);
}

export class EntityBatchWriter {
  private readonly index: IndexBatchWriter;
  private readonly payloads = new PackedWriter();
  private payloadStarts = [0];

  /** Each writer whose batches go to one builder needs a number of its own. */
  constructor(schema: CollectionSchema, number: number) {
    this.index = new IndexBatchWriter(schema, number);
  }

  /** Parts that are left out are blank. */
  add(key: Key, parts: Partial<Entity>): void {
    const {
      core = BLANK_ENTITY.core,
      data = BLANK_ENTITY.data,
      pricing = BLANK_ENTITY.pricing,
      references = BLANK_ENTITY.references,
    } = parts;
    const entity = { core: { ...core, version: 1 }, data, pricing, references };
    this.index.add(key, entity);
    for (const name of PARTS) {
      if (name === 'core' || parts[name]) this.encode(name, entity[name]);
      this.payloadStarts.push(this.payloads.length);
    }
  }

  /** The entities since the last batch. */
  take(): EntityBatch {
    const payloads = new Uint8Array(this.payloads.written);
    const payloadStarts = new Uint32Array(this.payloadStarts);
    this.payloads.length = 0;
    this.payloadStarts = [0];
    return { index: this.index.take(), payloads, payloadStarts };
  }

  private encode<Name extends PartName>(name: Name, part: Entity[Name]): void {
    this.payloads.value(CODECS[name].encode(part));
  }
}
