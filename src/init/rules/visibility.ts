// What a row has to be for shoppers to see it: its flags and its status. windows.ts has the dates of start and end.
import { show } from '../../model/errors.ts';
import type { Condition } from '../code/rows.ts';
import { literal } from '../code/syntax.ts';
import { COLUMNS } from '../evidence/columns.ts';
import { TABLES } from '../evidence/tables.ts';
import { VALUES } from '../evidence/values.ts';
import { type Findings, itemsOf, YES_OR_NO } from '../findings.ts';
import {
  type Column,
  countsOf,
  findColumn,
  findColumns,
  isNamed,
  isUnused,
  labelOf,
  linkOf,
  MOMENTS,
  type Table,
  TEXTS,
  valuesOf,
} from '../schema/model.ts';
import { phraseOf } from '../schema/phrases.ts';
import { isOfABook } from './windows.ts';

export interface Rule {
  readonly condition: Condition;
  /** For the report. */
  readonly text: string;
}

const MAX_VALUES_SHOWN = 8;
/** A column with more different values is no status. */
const MAX_STATUSES = 20;

/** With `isProduct`, a status that means nothing to us is a doubt. Of other tables, only if it would hide rows. */
export function rulesFor(table: Table, findings: Findings, isProduct: boolean): Rule[] {
  const columns = table.columns.filter(
    (column) => !column.isPrivate && !table.key.includes(column) && !marksComparePrices(column),
  );
  return columns.flatMap((column) => {
    const rule =
      dateRule(column, findings) ??
      (isProduct ? onSaleRule(column, findings) : undefined) ??
      flagRule(column, findings, isProduct) ??
      statusRule(column, findings, isProduct);
    return rule ? { ...rule, text: `${labelOf(column)} ${rule.text}` } : [];
  });
}

/** A price that does not sell is still there to be shown, such as a recommended one. */
export function marksComparePrices(column: Column): boolean {
  return TABLES.prices.test(column.table.phrase) && column.type.kind === 'boolean' && isNamed(column, COLUMNS.sellable);
}

function dateRule(column: Column, findings: Findings): Rule | undefined {
  if (!MOMENTS.includes(column.type.kind) || !column.type.nullable) return undefined;
  if (isNamed(column, COLUMNS.deletedAt)) return { condition: (read) => `${read(column)} === null`, text: 'is null' };
  // Where a flag says "published", the date only says since when.
  const hasOwnFlag = findColumns(column.table, COLUMNS.shown, ['boolean']).some((flag) =>
    flag.phrases.some((phrase) => column.phrases[0].startsWith(phrase)),
  );
  if (!isNamed(column, COLUMNS.publishedAt) || hasOwnFlag || isUnused(column) || isOfABook(column)) return undefined;
  const question = {
    name: labelOf(column),
    text: `Is a row hidden if its ${labelOf(column)} is null?`,
    seen:
      column.sample &&
      `It is in ${column.sample.length - valuesOf(column).length} of ${column.sample.length} sampled rows.`,
    ...YES_OR_NO,
  };
  const answer = column.sample?.includes(null) ? findings.ask(question) : findings.answerTo(question);
  return answer === 'no' ? undefined : { condition: (read) => `${read(column)} !== null`, text: 'is set' };
}

function flagRule(column: Column, findings: Findings, isProduct: boolean): Rule | undefined {
  const { kind } = column.type;
  const isStatus = kind === 'boolean' && isNamed(column, COLUMNS.status);
  const shows = isNamed(column, COLUMNS.shown) || isStatus;
  if ((!shows && !isNamed(column, COLUMNS.hidden)) || linkOf(column) || (shows && isUnused(column))) return undefined;
  const values = [...column.allowed, ...valuesOf(column)];
  const isYesOrNo = values.every((value) => VALUES.yes.test(value) || VALUES.no.test(value));
  if (!isYesOrNo || !['boolean', 'integer', 'bigint', 'text'].includes(kind)) return undefined;

  const yes = values.find((value) => VALUES.yes.test(value));
  const isOn: Condition = (read) => {
    if (kind !== 'text') return read(column);
    return yes ? `(${read(column)} === ${literal(yes)})` : `/^[1ty]/i.test(${read(column)} ?? '')`;
  };
  const passes = (value: string | null) => VALUES.yes.test(value ?? '') === shows;
  if (column.sample?.length && !column.sample.some(passes) && !isMeantToHideAll(column, findings, isProduct))
    return undefined;
  return shows ? { condition: isOn, text: 'is on' } : { condition: (read) => `!${isOn(read)}`, text: 'is off' };
}

/** Beside a sale price it means "reduced". By itself it is a doubt, and most rows being on speaks for "can be bought". */
function onSaleRule(column: Column, findings: Findings): Rule | undefined {
  const { table, type, sample } = column;
  const reductions = [
    COLUMNS.salePrice,
    COLUMNS.discount,
    COLUMNS.discountPercent,
    COLUMNS.discountAmount,
    COLUMNS.formerPrice,
  ];
  if (type.kind !== 'boolean' || !isNamed(column, COLUMNS.onSale) || findColumns(table, reductions).length > 0)
    return undefined;
  const on = sample?.filter((value) => value === 'true').length ?? 0;
  const hasOtherFlag = findColumns(table, [COLUMNS.shown, COLUMNS.status]).length > 0;
  const answer = findings.ask({
    name: labelOf(column),
    text: `Is a row hidden if ${labelOf(column)} is off? Say no if it only marks reduced prices.`,
    seen: sample && `It is on in ${on} of ${sample.length} sampled rows.`,
    ...YES_OR_NO,
    fallback: !hasOtherFlag && on * 2 >= (sample?.length ?? 0) ? 'yes' : 'no',
  });
  return answer === 'yes' ? { condition: (read) => read(column), text: 'is on' } : undefined;
}

function isMeantToHideAll(column: Column, findings: Findings, isProduct: boolean): boolean {
  const answer = findings.ask({
    name: labelOf(column),
    text: `Going by its name, ${labelOf(column)} hides every row that was sampled. Does it hide them?`,
    ...YES_OR_NO,
    // If another flag is in use, this one is most likely left over.
    fallback:
      findColumns(column.table, COLUMNS.shown).some((flag) => flag.sample?.includes('true')) && !isProduct
        ? 'no'
        : 'yes',
  });
  return answer === 'yes';
}

function statusRule(column: Column, findings: Findings, isProduct: boolean): Rule | undefined {
  const { kind } = column.type;
  const isStatus = isNamed(column, COLUMNS.status) || (kind === 'text' && isNamed(column, COLUMNS.shown));
  if (!isStatus || !['integer', 'bigint', 'text', 'uuid'].includes(kind) || isUnused(column)) return undefined;
  const meanings = meaningsOf(column);
  const counts = countsOf(column);
  const values = [...new Set([...counts.map(([value]) => value), ...column.allowed, ...meanings.keys()])];
  if (values.length > MAX_STATUSES) return undefined;
  const means = (pattern: RegExp) => (value: string) => pattern.test(phraseOf(meanings.get(value) ?? value));
  const shown = values.filter(means(VALUES.shown));
  const unknown = values.filter((value) => !shown.includes(value) && !means(VALUES.hidden)(value));
  const isUnclear = shown.length === 0 || unknown.some((value) => valuesOf(column).includes(value));
  const isInDoubt = isUnclear && (isProduct || values.length > 1);
  // `state` may also be a part of a country.
  const isBinary = values.includes('1') && values.every((value) => /^[01]$/.test(value));
  if (!isProduct && unknown.length === values.length && !isBinary) return undefined;

  const describe = (value: string) => (meanings.has(value) ? `${value} ${show(meanings.get(value))}` : show(value));
  const seen = counts.slice(0, MAX_VALUES_SHOWN).map(([value, count]) => `${describe(value)} in ${count}`);
  const question = {
    name: labelOf(column),
    text: `Which values of ${labelOf(column)} mean that shoppers may see the row?`,
    seen: counts.length > 0 ? `Of the sampled rows: ${seen.join(', ')}.` : undefined,
    expects: 'values with commas between, or "any"',
    accepts: (answer: string) => answer === 'any' || itemsOf(answer).every((item) => canHold(column, item)),
    fallback: (shown.length > 0 ? shown : likeliestShown(column, unknown)).join(','),
  };
  const answer = isInDoubt ? findings.ask(question) : (findings.answerTo(question) ?? question.fallback);
  if (answer === 'any' && findings.isAnswered(question.name)) return undefined;
  const items = itemsOf(answer);
  const reason = findings.isAnswered(question.name) ? ', as you said' : isInDoubt ? ', which is a guess' : '';
  return {
    condition: (read) => isOneOf(read(column), column, items),
    text: `is ${items.map(describe).join(' or ')}${reason}`,
  };
}

/** What the values stand for, from a table of statuses or from a comment such as "0 = draft, 1 = active". */
function meaningsOf(column: Column): Map<string, string> {
  const link = linkOf(column);
  const label =
    link && findColumn(link.to, [...COLUMNS.name, COLUMNS.code, COLUMNS.status, ...COLUMNS.description], TEXTS);
  if (link && label && label !== link.target && TABLES.statuses.test(link.to.phrase))
    return new Map(link.target.sample?.map((key, row) => [key ?? '', label.sample?.[row] ?? '']));
  const pairs = column.comment.matchAll(/(?<![\w.])(-?\d+|[A-Z])\s*[=:-]\s*(\p{L}[\p{L} ]*?)\s*(?=[,;.)\n]|-?\d|$)/gu);
  return new Map([...pairs].map(([, value, meaning]) => [value, meaning]));
}

/** One value only, as a wrong guess should hide too much and not too little. Most shops count 1 as active. */
function likeliestShown(column: Column, unknown: readonly string[]): string[] {
  if (unknown.length === 0) return [column.type.kind === 'text' ? 'active' : '1'];
  const counts = new Map(countsOf(column));
  const isRare = (counts.get('1') ?? 0) * 5 < (counts.get(unknown[0]) ?? 0);
  return [unknown.includes('1') && !isRare ? '1' : unknown[0]];
}

function canHold({ type, allowed }: Column, value: string): boolean {
  if (allowed.length > 0) return allowed.includes(value);
  return type.kind === 'integer' || type.kind === 'bigint' ? /^(0|-?[1-9]\d*)$/.test(value) : value !== '';
}

function isOneOf(code: string, { type }: Column, values: readonly string[]): string {
  const constant = (value: string) => {
    if (!/^-?\d+$/.test(value) || type.kind === 'text') return literal(value);
    return type.kind === 'bigint' ? `${value}n` : value;
  };
  const tests = values.map((value) => `${code} === ${constant(value)}`);
  return tests.length === 1 ? tests[0] : `(${tests.join(' || ')})`;
}
