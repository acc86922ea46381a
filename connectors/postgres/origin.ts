// What the database was at warm-up. Schema changes send no events, so drift.ts compares it with this from time to time.
import type { MappedTable } from '../../src/mapping/tables.ts';
import { LiveshelfError, show } from '../../src/model/errors.ts';
import { cannotFollow } from '../../src/sync/source.ts';
import type { Facts } from './check.ts';
import type { ColumnFacts, TableFacts } from './inspect.ts';
import type { PublicationFacts } from './publication.ts';

const TEXT_AND_VARCHAR = [25, 1043];

export type ColumnOrigin = Pick<ColumnFacts, 'number' | 'typeId' | 'baseName' | 'modifier' | 'labels'> &
  Partial<Pick<ColumnFacts, 'stamp' | 'hasDefault'>>;

export interface TableOrigin {
  readonly id: number;
  readonly leaves: readonly number[];
  /** Of each leaf. */
  readonly files?: readonly number[];
  readonly columns: readonly ColumnOrigin[];
}

/** It is stored, so its fields are part of the format. Tables and columns are in the mapping's order. */
export interface Origin {
  /** How the changes come, in words. */
  readonly route: string;
  readonly identity: string;
  readonly timeline?: string | null;
  /** Null where it is somebody else's, and we do not know which. */
  readonly slot?: string | null;
  readonly publication: string | null;
  readonly memberships: readonly number[];
  readonly tables: readonly TableOrigin[];
}

export function originOf(
  names: Required<Pick<Origin, 'route' | 'slot' | 'publication'>>,
  tables: readonly MappedTable[],
  { server, tables: found }: Facts,
  publication: PublicationFacts | undefined,
): Origin {
  return {
    ...names,
    identity: server.identity,
    timeline: server.timeline,
    memberships: publication?.memberships ?? [],
    tables: tables.map((table, at) => tableOriginOf(table, found[at])),
  };
}

export function tableOriginOf(table: MappedTable, { id, leaves, columns }: TableFacts): TableOrigin {
  return {
    id,
    leaves: leaves.map((leaf) => leaf.id),
    files: leaves.map(({ file }) => file),
    columns: table.columns.map(({ name }) => {
      const facts = columns.find((column) => column.name === name) as ColumnFacts;
      const { number, typeId, baseName, modifier, labels, stamp, hasDefault } = facts;
      return { number, typeId, baseName, modifier, labels, stamp, hasDefault };
    }),
  };
}

export function checkRoute(origin: Origin, route: string): void {
  if (origin.route === route) return;
  const remedy = 'Start it as it was started before, or with an empty --data-dir.';
  throw new LiveshelfError('cannot_follow', `This data folder follows ${origin.route}, and not ${route}. ${remedy}`);
}

/** Whether the column still has the values that it had, in the same form. Only more room does no harm. */
export function isSameType(was: ColumnOrigin, typeId: number, modifier: number): boolean {
  if (TEXT_AND_VARCHAR.includes(was.typeId)) return TEXT_AND_VARCHAR.includes(typeId);
  const hasSameScale = was.baseName === 'numeric' && (modifier & 0xffff) === (was.modifier & 0xffff);
  return typeId === was.typeId && (modifier === was.modifier || hasSameScale);
}

export function columnChanged(table: MappedTable, name: string): Error {
  return cannotFollow(`Column ${show(name)} of table ${table.title} was dropped, renamed or given another type.`);
}
