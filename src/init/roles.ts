// Which part a table or a column plays in a shop.
import type { ColumnType } from '../mapping/columns.ts';
import { COLUMNS, TABLES } from './names.ts';
import type { Column, Link, Table } from './schema.ts';

export const NUMBERS: ColumnType['kind'][] = ['integer', 'bigint', 'decimal', 'float'];

export function findColumn(
  { columns }: Table,
  pattern: RegExp,
  kinds: readonly ColumnType['kind'][],
): Column | undefined {
  return columns.find(({ phrase, type }) => pattern.test(phrase) && kinds.includes(type.kind));
}

export function isLink(column: Column, { links }: Table): boolean {
  return links.some((link) => link.column === column);
}

/** In JSON, it is taken for an object by locale. */
export function labelOf(table: Table): Column | undefined {
  return COLUMNS.label.flatMap(
    (pattern, at) => findColumn(table, pattern, at === 0 ? ['text', 'json'] : ['text']) ?? [],
  )[0];
}

/** The name counts most, and then how many tables refer to it. */
export function likeliestProducts(tables: readonly Table[]): Table | undefined {
  const scoreOf = (table: Table) => {
    const isProducts = /product( template)?$/.test(table.phrase) && !TABLES.variant.test(table.phrase);
    const byName = isProducts ? 200 : TABLES.product.test(table.phrase) ? 100 : 0;
    const byPrice = findColumn(table, COLUMNS.amount, NUMBERS) ? 50 : 0;
    const isSingle = table.key.length <= 1 && !TABLES.machinery.test(table.phrase);
    return isSingle && byName + byPrice > 0
      ? (byName || byPrice) + table.backLinks.length - table.phrase.split(' ').length
      : 0;
  };
  const candidates = tables.filter((table) => !table.isPrivate && scoreOf(table) > 0);
  return candidates.sort((a, b) => scoreOf(b) - scoreOf(a))[0];
}

export function variantsOf({ backLinks }: Table): Link | undefined {
  const children = backLinks.filter((link) => link.from !== link.to && !otherEndOf(link));
  const hasSku = ({ from }: Link) => findColumn(from, /^sku$/, ['text']) && !TABLES.machinery.test(from.phrase);
  return children.find(({ from }) => TABLES.variant.test(from.phrase)) ?? children.find(hasSku);
}

export function translationsOf({ backLinks }: Table): Link | undefined {
  const isTranslation = ({ from, to }: Link) =>
    from !== to &&
    !TABLES.machinery.test(from.phrase) &&
    findColumn(from, COLUMNS.locale, ['text']) &&
    labelOf(from)?.type.kind === 'text';
  return backLinks.filter(isTranslation).sort((a, b) => a.from.links.length - b.from.links.length)[0];
}

export function parentOf(table: Table): Link | undefined {
  return table.links.find(({ to, column }) => to === table && COLUMNS.parent.test(column.phrase));
}

/** If the link starts in a table that only pairs two others, its other link. */
export function otherEndOf(link: Link): Link | undefined {
  const { links, columns } = link.from;
  const isPlain = (column: Column) => COLUMNS.bookkeeping.test(column.phrase) || isLink(column, link.from);
  return links.length === 2 && columns.every(isPlain) ? links.find((each) => each !== link) : undefined;
}

/** As `facet` is of `facet_value`, and `option_group` of `option`. */
export function groupOf({ links, phrase }: Table): Link | undefined {
  return links.find(
    ({ to }) => /^ (value|option)$/.test(phrase.replace(to.phrase, '')) || to.phrase === `${phrase} group`,
  );
}

/** Something that shoppers know by name, such as a brand or a category. */
export function isDescriptive(table: Table): boolean {
  const isNamed = labelOf(table) ?? translationsOf(table) ?? findColumn(table, COLUMNS.code, ['text']);
  return isNamed !== undefined && !TABLES.machinery.test(table.phrase);
}
