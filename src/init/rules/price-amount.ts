// The code for what one price comes to: with its sale price or discount, in major units, and with tax.
import type { Path } from '../code/path.ts';
import { COLUMNS } from '../evidence/columns.ts';
import { COMMENTS } from '../evidence/values.ts';
import type { Findings } from '../findings.ts';
import { type Column, findColumn, labelOf, NUMBERS, valuesOf } from '../schema/model.ts';
import type { Amounts } from './amounts.ts';
import { type Currency, digitsOf, isInMinorUnits } from './currency.ts';

const MAX_VALUES_SHOWN = 6;

/** Code for a column's amount as a number. */
export function printNumber(row: Path, column: Column): string {
  const isNumber = ['integer', 'float'].includes(column.type.kind) || column.formula;
  return isNumber && !column.type.nullable && row.shape === 'row' ? row.read(column) : `Number(${row.read(column)})`;
}

/** Code for the regular amount less the row's sale price or discount. Undefined if it has neither. */
export function printReduced(
  regular: string,
  row: Path,
  sale: Column | undefined,
  findings: Findings,
): string | undefined {
  if (sale) {
    findings.choose('Price', `${labelOf(sale)} where that is set and lower, as its name says that it is a sale price`);
    return row.call('lower', regular, row.read(sale));
  }
  const find = (pattern: RegExp) => findColumn(row.table, pattern, NUMBERS);
  const [percent, amount] = [find(COLUMNS.discountPercent), find(COLUMNS.discountAmount)];
  const column = percent ?? amount ?? find(COLUMNS.discount);
  if (!column) return undefined;
  const kind = percent ? 'percent' : amount ? 'amount' : kindOfDiscount(column, findings);
  if (kind === 'none') return undefined;
  findings.choose('Price', `less ${labelOf(column)}, taken as ${kind === 'amount' ? 'an' : 'a'} ${kind}`);
  const discount = printNumber(row, column);
  if (kind === 'amount') return `(${regular} - ${discount})`;
  return `(${regular} * (${kind === 'percent' ? `100 - ${discount}) / 100` : `1 - ${discount})`})`;
}

function kindOfDiscount(column: Column, findings: Findings): string {
  const values = [...new Set(valuesOf(column).map(Number))].filter((value) => value !== 0);
  const question = {
    name: 'discount',
    text: `How is ${labelOf(column)} taken off the price?`,
    seen: values.length > 0 ? `Some values are ${values.slice(0, MAX_VALUES_SHOWN).join(', ')}.` : undefined,
    expects: '"percent", "fraction", "amount" or "none"',
    accepts: (answer: string) => /^(percent|fraction|amount|none)$/.test(answer),
    // A price that is too high is the smaller harm.
    fallback: 'none',
  };
  return findings.ask(question);
}

/** Gives a function from the code for an amount as it is stored to the entries `withTax` and `withoutTax`. */
export function finisherFor(row: Path, amounts: Amounts, currency: Currency, findings: Findings) {
  const { regular, net } = amounts;
  const isMinor = isInMinorUnits(regular, currency, findings);
  if (isMinor) findings.choose('Price', 'in minor units, such as cents, by the currency');
  const major = (code: string) => {
    if (!isMinor) return code;
    if (!currency.constant) return row.call('fromMinorUnits', code, currency.code);
    return digitsOf(currency.constant) === 0 ? code : `${code} / ${10 ** digitsOf(currency.constant)}`;
  };
  const percent = taxToAdd(amounts, findings);

  return (amount: string): string[] => {
    const isPlain = amount === printNumber(row, regular);
    // Floating point gives 10.04499… for 10.045, which would be rounded down.
    const exact = (code: string) => (/[*+-] /.test(code) ? `(${code}).toFixed(6)` : code);
    if (percent > 0)
      return [
        `withTax: ${exact(`${major(amount)} * ${(100 + percent) / 100}`)}`,
        `withoutTax: ${exact(major(amount))}`,
      ];
    const isAsStored =
      isPlain && !isMinor && !regular.formula && regular.type.kind === 'decimal' && !regular.type.nullable;
    const withTax = `withTax: ${isAsStored ? row.read(regular) : exact(major(amount))}`;
    if (!net) return [withTax];
    const share = isPlain ? '' : ` * ${amount} / (${printNumber(row, regular)} || 1)`;
    const withoutTax = exact(major(`${printNumber(row, net)}${share}`));
    return [withTax, `withoutTax: ${net.type.nullable ? `${row.read(net)} === null ? null : ` : ''}${withoutTax}`];
  };
}

function taxToAdd({ regular, tax, net }: Amounts, findings: Findings): number {
  if (net) findings.choose('Price', `without tax, ${labelOf(net)}`);
  if (tax === 'included' || COMMENTS.withTax.test(regular.comment)) return 0;
  const isNet = tax === 'excluded' || COMMENTS.withoutTax.test(regular.comment);
  const answer = findings.ask({
    name: 'tax',
    text: isNet
      ? `${labelOf(regular)} is without tax. How many percent are to be added?`
      : 'Do the prices include tax? If not, how many percent are to be added?',
    expects: '"included", or a percentage such as 19',
    accepts: (given) => /^(included|\d{1,2}(\.\d{1,4})?%?)$/.test(given),
    fallback: isNet ? '0' : 'included',
  });
  return answer === 'included' ? 0 : Number.parseFloat(answer);
}
