// The stored form of the indexes. What is derived from them, such as a forest or a facet layout, is never stored.
import type { Range } from '../model/value.ts';
import {
  BITMAP,
  byName,
  LIST_COLUMN,
  list,
  NUMBER_COLUMN,
  objectColumn,
  optional,
  plain,
  SCALAR_COLUMN,
  shared,
  struct,
  tree,
  typed,
  UINT32S,
  VALUE_TREE,
  via,
} from '../storage/codecs.ts';
import type { AttributeIndex } from './attribute-index.ts';
import type { CollectionIndex } from './collection-index.ts';
import type { EdgeIndex } from './edge-index.ts';
import { type Facet, FacetDictionary } from './facet-dictionary.ts';
import type { FacetIndex } from './facet-index.ts';
import { HierarchyIndex, type Placement } from './hierarchy-index.ts';
import type { KeyIndex } from './key-index.ts';
import type { PriceIndex } from './price-index.ts';
import { nextStamp, type PricePage, type PriceRows } from './price-page.ts';
import type { ReferenceIndex } from './reference-index.ts';
import type { ScalarIndex } from './scalar-index.ts';
import type { TextIndex } from './text-index.ts';

const SHARED_UINT32S = shared(UINT32S);
const SCALAR_INDEX = struct<ScalarIndex>({ values: VALUE_TREE, column: SCALAR_COLUMN });

const KEYS = struct<KeyIndex>({
  all: BITMAP,
  values: VALUE_TREE,
  column: SCALAR_COLUMN,
  idLimit: plain(),
  free: BITMAP,
});

const ATTRIBUTES = list(
  byName(
    struct<AttributeIndex>({
      present: BITMAP,
      values: VALUE_TREE,
      ends: VALUE_TREE,
      column: SCALAR_COLUMN,
      ranges: objectColumn<readonly Range[]>(),
    }),
  ),
);

const EDGES = struct<EdgeIndex>({
  all: BITMAP,
  targets: SCALAR_INDEX,
  groups: SCALAR_INDEX,
  column: LIST_COLUMN,
  owners: NUMBER_COLUMN,
  attributes: ATTRIBUTES,
  free: BITMAP,
  idLimit: plain(),
});

const FACETS = struct<FacetIndex>({
  dictionary: via(
    tree(plain<readonly Facet[]>(), (facets) => facets.length),
    ({ byKey }) => byKey,
    (byKey) => new FacetDictionary(byKey),
  ),
  holders: VALUE_TREE,
  column: LIST_COLUMN,
});

const PRICE_PAGE = struct<PricePage>({
  stamp: { encode: () => null, decode: nextStamp },
  slotStarts: SHARED_UINT32S,
  sums: typed<Uint8Array>(Uint8Array),
  books: UINT32S,
  bookStarts: UINT32S,
  validFrom: plain(),
  validTo: plain(),
  rows: struct<PriceRows>({
    withTax: NUMBER_COLUMN,
    withoutTax: NUMBER_COLUMN,
    slot: SHARED_UINT32S,
    window: SHARED_UINT32S,
    ordinal: SHARED_UINT32S,
  }),
});

const TEXTS = byName(
  shared(
    struct<TextIndex>({
      vocabulary: tree(plain(), () => 1),
      spellings: objectColumn<string>(),
      free: BITMAP,
      numberLimit: plain(),
      holders: VALUE_TREE,
      column: LIST_COLUMN,
      sizes: plain(),
    }),
  ),
);

export const COLLECTION_INDEX = struct<CollectionIndex>({
  keys: KEYS,
  locales: VALUE_TREE,
  attributes: ATTRIBUTES,
  references: list(shared(struct<ReferenceIndex>({ referrers: VALUE_TREE, edges: optional(EDGES), facets: FACETS }))),
  prices: shared(
    struct<PriceIndex>({ books: byName(byName(plain())), bookCount: plain(), pages: list(shared(PRICE_PAGE)) }),
  ),
  hierarchy: via(
    objectColumn<Placement>(),
    ({ placements }) => placements,
    (placements) => new HierarchyIndex(placements),
  ),
  // A checkpoint from before there was search ends before this.
  texts: { encode: TEXTS.encode, decode: (stored, follow) => TEXTS.decode(stored ?? [], follow) },
});
