// What the user should know of the tables that a mapping uses, beyond its choices and doubts.
import type { Declarations } from './code/declarations.ts';
import { COLUMNS } from './evidence/columns.ts';
import { labelOf } from './schema/model.ts';
import { phraseOf } from './schema/phrases.ts';

/** A mapping that lacks such a column may be wrong. */
const VITAL = [COLUMNS.shown, COLUMNS.hidden, COLUMNS.status, /price/];

export function warningsOn(declarations: Declarations): string[] {
  const isVital = (name: string) => VITAL.some((pattern) => pattern.test(phraseOf(name).replace(/^is /, '')));
  return declarations.usedTables.flatMap((table) => {
    const lost = table.unreadable.filter(({ name, isGenerated }) => isGenerated && isVital(name));
    const copied = table.columns.filter((column) => column.isPrivate && declarations.isUsed(column));
    return [
      ...lost.map(({ name }) => `The formula of ${table.name}.${name} could not be read. Work it out in the mapping.`),
      ...copied.map((column) => `${labelOf(column)} may be private, but a key or a formula needs it, so it is copied.`),
    ];
  });
}
