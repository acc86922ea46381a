// The stored form of the structures. Typed arrays are kept as their bytes, which is little-endian wherever Node runs us.
import { Bitmap } from '../structures/bitmap.ts';
import {
  Column,
  emptyColumn,
  NO_HEAP_NUMBERS,
  NO_NUMBERS,
  type NumberColumn,
  type Page,
} from '../structures/column.ts';
import type { ListColumn, ListPage } from '../structures/list-column.ts';
import { type Posting, postingSize } from '../structures/posting.ts';
import type { Scalar } from '../structures/scalar.ts';
import { ScalarColumn } from '../structures/scalar-column.ts';
import { type Node, Tree } from '../structures/tree.ts';
import { ValueTree } from '../structures/value-tree.ts';
import type { Codec } from './object-store.ts';

/** For what MessagePack holds as it is. */
export function plain<T>(): Codec<T> {
  return { encode: (value) => value, decode: (stored) => stored as T };
}

/** A record of its own, which versions share. */
export function shared<T extends object>(codec: Codec<T>): Codec<T> {
  return { encode: (value, link) => link(value, codec), decode: (id, follow) => follow(id as number, codec) };
}

export function optional<T>(codec: Codec<T>): Codec<T | undefined> {
  return {
    encode: (value, link) => (value === undefined ? null : codec.encode(value, link)),
    decode: (stored, follow) => (stored === null ? undefined : codec.decode(stored, follow)),
  };
}

export function list<T>(codec: Codec<T>): Codec<readonly T[]> {
  return {
    encode: (values, link) => values.map((value) => codec.encode(value, link)),
    decode: (stored, follow) => (stored as unknown[]).map((each) => codec.decode(each, follow)),
  };
}

/** The fields, in the order given here. */
export function struct<T>(fields: { [Name in keyof T]-?: Codec<T[Name]> }): Codec<T> {
  const entries = Object.entries(fields) as [keyof T, Codec<T[keyof T]>][];
  return {
    encode: (value, link) => entries.map(([name, codec]) => codec.encode(value[name], link)),
    decode(stored, follow) {
      const value = {} as T;
      for (const [at, [name, codec]] of entries.entries())
        value[name] = codec.decode((stored as unknown[])[at], follow);
      return value;
    },
  };
}

export function via<T, Form>(codec: Codec<Form>, toForm: (value: T) => Form, fromForm: (form: Form) => T): Codec<T> {
  return {
    encode: (value, link) => codec.encode(toForm(value), link),
    decode: (stored, follow) => fromForm(codec.decode(stored, follow)),
  };
}

export function byName<T>(value: Codec<T>): Codec<ReadonlyMap<string, T>> {
  return via(
    list(struct<{ name: string; value: T }>({ name: plain(), value })),
    (map) => [...map].map(([name, value]) => ({ name, value })),
    (entries) => new Map(entries.map(({ name, value }) => [name, value])),
  );
}

export function typed<T extends ArrayBufferView>(Type: new (memory: ArrayBuffer) => T): Codec<T> {
  return {
    encode: ({ buffer, byteOffset, byteLength }) => Buffer.from(buffer, byteOffset, byteLength),
    // Copied, so that it is aligned and does not keep its whole record alive.
    decode: (bytes) => new Type(new Uint8Array(bytes as Buffer).buffer),
  };
}

export const BITMAP = shared<Bitmap>({
  encode: (bitmap) => bitmap.serialize(true),
  decode: (bytes) => Bitmap.deserialize(bytes as Buffer, true),
});

export function tree<K extends Scalar, V>(value: Codec<V>, weightOf: (value: V) => number): Codec<Tree<K, V>> {
  const values = list(value);
  const node: Codec<Node<K, V>> = shared({
    encode: (each, link) => [
      each.keys,
      values.encode(each.values, link),
      children.encode(each.children, link),
      each.weight,
    ],
    decode(stored, follow) {
      const [keys, ofValues, ofChildren, weight] = stored as [K[], unknown, unknown, number];
      const below = children.decode(ofChildren, follow) as Node<K, V>[];
      return {
        owner: undefined,
        keys,
        values: values.decode(ofValues, follow) as V[],
        children: below,
        weight,
        sum: undefined,
      };
    },
  });
  const children = list(node);
  return via(
    node,
    ({ root }) => root,
    (root) => new Tree(root, weightOf),
  );
}

/** A bitmap's id is negated, to tell it from a posting of one id. */
const POSTING: Codec<Posting> = {
  encode: (posting, link) => (posting instanceof Bitmap ? -(BITMAP.encode(posting, link) as number) : posting),
  decode: (stored, follow) =>
    typeof stored === 'number' && stored < 0 ? BITMAP.decode(-stored, follow) : (stored as Posting),
};

export const VALUE_TREE = via<ValueTree, Pick<ValueTree, 'postings' | 'idLimit'>>(
  struct({ postings: tree<Scalar, Posting>(POSTING, postingSize), idLimit: plain() }),
  (values) => values,
  ({ postings, idLimit }) => new ValueTree(postings, idLimit),
);

function column<T, P extends Page<T>>(page: Codec<P>, blank: P) {
  return shared(
    via<Column<T, P>, readonly (P | undefined)[]>(
      list(optional(shared(page))),
      ({ pages }) => pages.map((each) => (each === blank ? undefined : each)),
      (pages) =>
        new Column<T, P>(
          pages.map((each) => each ?? blank),
          blank,
        ),
    ),
  );
}

export const NUMBER_COLUMN: Codec<NumberColumn> = column<number, Float64Array>(
  typed<Float64Array>(Float64Array),
  NO_NUMBERS.blank,
);

export const HEAP_NUMBER_COLUMN = column<number, number[]>(
  via(
    typed<Float64Array>(Float64Array),
    (page) => Float64Array.from(page),
    (page) => Array.from(page),
  ),
  NO_HEAP_NUMBERS.blank,
);

export function objectColumn<T>(): Codec<Column<T | undefined>> {
  const page = list(optional(plain<T>())) as Codec<(T | undefined)[]>;
  return column(page, emptyColumn<T>().blank);
}

export const SCALAR_COLUMN = via<ScalarColumn, Pick<ScalarColumn, 'numbers' | 'others'>>(
  struct({ numbers: NUMBER_COLUMN, others: objectColumn<bigint | string>() }),
  (scalars) => scalars,
  ({ numbers, others }) => new ScalarColumn(numbers, others),
);

export const UINT32S = typed<Uint32Array>(Uint32Array);
export const LIST_COLUMN: Codec<ListColumn> = list(shared(struct<ListPage>({ starts: UINT32S, items: UINT32S })));
