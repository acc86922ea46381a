// All that `import ... from 'liveshelf'` gives. What is exported here stays.
export { type ColumnRange, column } from './mapping/columns.ts';
export { collection, defineMapping, many, one, type RowOf, table } from './mapping/define.ts';
export type { PriceInput, ReferenceInput } from './mapping/inputs.ts';
