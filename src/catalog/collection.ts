import { type CollectionIndex, CollectionIndexWriter, emptyCollectionIndex } from '../index/collection-index.ts';
import { BLANK_ENTITY, type Entity } from '../model/entity.ts';
import type { Key } from '../model/key.ts';
import { applyMutations, type Mutation } from '../model/mutation.ts';
import type { CollectionSchema } from '../model/schema.ts';
import type { CollectionView } from '../query/version.ts';
import { type EntityStore, type Offsets, PARTS } from '../storage/entity-store.ts';
import { NO_NUMBERS, type NumberColumn } from '../structures/column.ts';
import type { Scalar } from '../structures/scalar.ts';

/** A collection at one version: its indexes, and where its entities' parts lie. */
export class Collection implements CollectionView {
  constructor(
    readonly schema: CollectionSchema,
    readonly index: CollectionIndex,
    /** A column of offsets for each part. */
    readonly directory: readonly NumberColumn[],
    readonly store: EntityStore,
  ) {}

  static empty(schema: CollectionSchema, store: EntityStore): Collection {
    const directory = PARTS.map(() => NO_NUMBERS);
    return new Collection(schema, emptyCollectionIndex(schema), directory, store);
  }

  offsetsOf(id: number): Offsets {
    return this.directory.map((column) => column.get(id));
  }

  entity(id: number): Entity {
    return this.store.entity(this.offsetsOf(id), { cached: true });
  }
}

/** The next version of a collection while it is being made. It sees its own changes; nobody else does. */
export class CollectionDraft {
  private readonly index;
  private readonly directory;

  constructor(private readonly base: Collection) {
    this.index = new CollectionIndexWriter(base.schema, base.index);
    this.directory = base.directory.map((column) => column.edit());
  }

  get(key: Key): Entity | undefined {
    const id = this.index.keys.idOf(key);
    return id === undefined ? undefined : this.entity(id);
  }

  /** The keys of the entities that have this value of an indexed attribute. */
  holders(place: number, locale: string, value: Scalar): Key[] {
    return this.index.attributes.idsOf(place, locale, value).map((id) => this.index.keys.keyOf(id));
  }

  /** Adds an entity whose key is not in the collection yet. Parts that are left out are blank. */
  insert(key: Key, parts: Partial<Entity>): void {
    this.write(this.index.keys.add(key), BLANK_ENTITY, parts);
  }

  /** Indexes an entity that is in the store already. */
  restore(key: Key, offsets: Offsets): void {
    const id = this.index.keys.add(key);
    for (const [at, column] of this.directory.entries()) column.set(id, offsets[at]);
    this.index.update(id, BLANK_ENTITY, this.entity(id));
  }

  /** Patches an entity, creating it if it is missing. Null mutations remove it. */
  apply(key: Key, mutations: readonly Mutation[] | null): void {
    const id = this.index.keys.idOf(key);
    const before = id === undefined ? BLANK_ENTITY : this.entity(id);
    if (mutations) {
      this.write(id ?? this.index.keys.add(key), before, applyMutations(before, mutations).edited);
    } else if (id !== undefined) {
      this.index.remove(id, before);
      for (const column of this.directory) column.set(id, Number.NaN);
    }
  }

  finish(): Collection {
    const directory = this.directory.map((column) => column.finish());
    return new Collection(this.base.schema, this.index.finish(), directory, this.base.store);
  }

  private entity(id: number): Entity {
    const offsets = this.directory.map((column) => column.get(id));
    return this.base.store.entity(offsets, { cached: false });
  }

  private write(id: number, before: Entity, parts: Partial<Entity>): void {
    const after = { ...parts, core: { ...(parts.core ?? before.core), version: before.core.version + 1 } };
    this.index.update(id, before, after);
    for (const [at, name] of PARTS.entries()) {
      const part = after[name];
      if (part) this.directory[at].set(id, this.base.store.write(name, part));
    }
  }
}

/** The next version of all collections. One that is never touched is carried over as it is. */
export class Draft {
  private readonly drafts: CollectionDraft[] = [];

  constructor(private readonly base: readonly Collection[]) {}

  collection(place: number): CollectionDraft {
    this.drafts[place] ??= new CollectionDraft(this.base[place]);
    return this.drafts[place];
  }

  finish(): Collection[] {
    return this.base.map((collection, place) => this.drafts[place]?.finish() ?? collection);
  }
}
