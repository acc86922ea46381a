// What a row of any table has to be for shoppers to see it.
import { COLUMNS } from '../evidence/columns.ts';
import { TABLES } from '../evidence/tables.ts';
import type { Findings } from '../findings.ts';
import { type Column, isNamed, labelOf, type Table } from '../schema/model.ts';
import { deletionRule, flagOf, flagRule, onSaleRule, publicationRule, type Rule, unknownFlagRule } from './flags.ts';
import { statusRule } from './statuses.ts';

/** With `isProduct`, a status that means nothing to us is a doubt. Of other tables, only if it would hide rows. */
export function rulesFor(table: Table, findings: Findings, isProduct: boolean): Rule[] {
  const columns = table.columns.filter(
    (column) => !column.isPrivate && !table.key.includes(column) && !marksComparePrices(column),
  );
  return columns.flatMap((column) => {
    const rule = flagOf(column)
      ? flagRule(column, findings, isProduct)
      : (deletionRule(column) ??
        publicationRule(column, findings) ??
        (isProduct ? (onSaleRule(column, findings) ?? unknownFlagRule(column, findings)) : undefined) ??
        statusRule(column, findings, isProduct));
    return rule ? { ...rule, text: `${labelOf(column)} ${rule.text}` } : [];
  });
}

/** A price that does not sell is still there to be shown, such as a recommended one. */
export function marksComparePrices(column: Column): boolean {
  return TABLES.prices.test(column.table.phrase) && column.type.kind === 'boolean' && isNamed(column, COLUMNS.sellable);
}
