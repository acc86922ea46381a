// How to read a few rows from all over a table, however large it is.

/** Up to this size each row is drawn by itself. Beyond it whole pages are, which reads only those pages. */
const MAX_ROWS_TO_SCAN = 100_000;

/** What follows the table's name in a SELECT. The same rows give the same sample. */
export function sampleClauseOf(estimatedRows: number, maxRows: number): string {
  if (estimatedRows <= maxRows) return `limit ${maxRows}`;
  const method = estimatedRows > MAX_ROWS_TO_SCAN ? 'system' : 'bernoulli';
  return `tablesample ${method} (${((100 * maxRows) / estimatedRows).toFixed(9)}) repeatable (1) limit ${maxRows}`;
}
