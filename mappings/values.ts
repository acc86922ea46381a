// What the mappings of several platforms need.

const DIGITS = 10;
const ONE = 10n ** BigInt(DIGITS);
const ENTITIES: Readonly<Record<string, string>> = { amp: '&', lt: '<', gt: '>', quot: '"', '#39': "'", nbsp: ' ' };

/** Both amounts of a price, with more digits than any currency has. Liveshelf rounds them to its scale. */
export function taxed(amount: string, percent: string, isIncluded: boolean): { withTax: string; withoutTax: string } {
  const [given, factor] = [toFixed(amount), ONE + toFixed(percent) / 100n];
  return isIncluded
    ? { withTax: amount, withoutTax: `${(given * ONE) / factor}e-${DIGITS}` }
    : { withTax: `${(given * factor) / ONE}e-${DIGITS}`, withoutTax: amount };
}

function toFixed(decimal: string): bigint {
  const [whole, fraction = ''] = decimal.split('.');
  return BigInt(whole + fraction.padEnd(DIGITS, '0').slice(0, DIGITS));
}

/** The words of a piece of HTML. It is for searching, and does not make the text safe to show as markup. */
export function plainText(html: string): string {
  const text = html.replace(/<[^<>]*>/g, ' ').replace(/&(amp|lt|gt|quot|#39|nbsp);/g, (_, name) => ENTITIES[name]);
  return text.replace(/\s+/g, ' ').trim();
}

export function sum(numbers: readonly number[]): number {
  return numbers.reduce((total, number) => total + number, 0);
}
