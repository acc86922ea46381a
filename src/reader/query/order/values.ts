import { randomInt } from 'node:crypto';
import { LRUCache } from 'lru-cache';
import type { Constraint } from '../../../common/language/tree.ts';
import type { Scalar } from '../../../common/structures/scalar.ts';
import type { ScalarColumn } from '../../../common/structures/scalar-column.ts';
import { type Arguments, readAll, type Translators } from '../arguments.ts';
import { converterOf } from '../filter/attributes.ts';
import { readExactList } from '../filter/comparisons.ts';
import { readKeys } from '../filter/keys.ts';
import { type Entities, readAttribute, type Subject } from '../subject.ts';
import { absentLast, byIndex, byNumber, type SortKey } from './sort.ts';

const collators = new LRUCache<string, Intl.Collator>({ max: 64, memoMethod: createCollator });

export function readIsDescending(args: Arguments): boolean {
  return args.option(['ASC', 'DESC'], 'ASC') === 'DESC';
}

export const VALUE_ORDERS: Translators<Subject, SortKey> = {
  attributeNatural: (args, subject) => {
    const { schema, index } = readAttribute(args, subject, 'sortable');
    const isDescending = readIsDescending(args);
    if (!schema.localized || schema.type !== 'string') return byIndex(index, isDescending);
    const collator = collators.memo(subject.locale as string);
    const collate = (a: Scalar, b: Scalar) => collator.compare(a as string, b as string) * (isDescending ? -1 : 1);
    return { compare: (a, b) => absentLast(index.column.get(a), index.column.get(b), collate) };
  },
  attributeSetExact: attributeAsListed,
  entityPrimaryKeyNatural: (args, subject) => byIndex(subject.keys, readIsDescending(args)),
  entityPrimaryKeyExact: keyAsListed,
  random: (_, subject) => shuffled(subject, randomInt(2 ** 31)),
  randomWithSeed: (args, subject) => shuffled(subject, args.integer('the seed', Number.MIN_SAFE_INTEGER)),
};

/** Orders that take their list from the filter. */
export const LISTED_ORDERS: Translators<Entities, SortKey> = {
  entityPrimaryKeyInFilter: (args, entities) => {
    const listing = theOnly(args, entities, 'entityPrimaryKeyInSet', () => true);
    return readAll(listing, (listed) => keyAsListed(listed, entities));
  },
  attributeSetInFilter: (args, entities) => {
    const { name } = readAttribute(args, entities, 'sortable').schema;
    const listing = theOnly(args, entities, 'attributeInSet', (constraint) => constraint.args[0] === name);
    return readAll(listing, (listed) => attributeAsListed(listed, entities));
  },
};

function theOnly(args: Arguments, { conjuncts }: Entities, name: string, fits: (found: Constraint) => boolean) {
  const found = conjuncts.filter((constraint) => constraint.name === name && fits(constraint));
  if (found.length === 1) return found[0];
  throw args.fault(
    `It needs exactly one such ${name} in the filter, outside or() and not(). There are ${found.length}.`,
  );
}

function keyAsListed(args: Arguments, subject: Subject): SortKey {
  return asListed(subject.keys.column, readKeys(args, subject.keyType, subject.title));
}

function attributeAsListed(args: Arguments, subject: Subject): SortKey {
  const attribute = readAttribute(args, subject, 'sortable');
  return asListed(attribute.index.column, readExactList(args, converterOf(attribute)));
}

function asListed(column: ScalarColumn, values: readonly Scalar[]): SortKey {
  const ranks = new Map<Scalar | undefined, number>([...new Set(values)].map((value, rank) => [value, rank]));
  return byNumber((id) => ranks.get(column.get(id)) ?? Number.NaN, false);
}

/** A hash of the seed and the entity's key, so that pages agree with each other and with other nodes. */
function shuffled({ keys }: Subject, seed: number): SortKey {
  const start = mixText(0, String(seed));
  return byNumber((id) => mixText(start, String(keys.column.get(id))) >>> 0, false);
}

function mixText(start: number, text: string): number {
  let hash = start;
  for (let at = 0; at < text.length; at++) {
    hash = Math.imul(hash ^ text.charCodeAt(at), 0x9e3779b1);
    hash = Math.imul(hash ^ (hash >>> 15), 0x85ebca6b);
    hash ^= hash >>> 13;
  }
  return hash;
}

/** A locale that Intl does not know sorts as English does, whatever the server's own locale is. */
function createCollator(locale: string): Intl.Collator {
  try {
    return new Intl.Collator([locale.replaceAll('_', '-'), 'en']);
  } catch {
    return new Intl.Collator('en');
  }
}
