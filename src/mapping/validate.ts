// The shape of a mapping, checked at run time: a mapping may be JavaScript, and TypeScript is not checked on loading.
import { z } from 'zod';
import { PRICE_MODES } from '../model/entity.ts';
import { LiveshelfError, show, suggest } from '../model/errors.ts';
import { SCALAR_TYPES } from '../model/schema.ts';
import { compareScalars } from '../structures/scalar.ts';
import { COLUMN_KINDS, type ColumnType } from './columns.ts';

const MOST_SCALE = 18;
const MOST_JOIN_DEPTH = 32;

export type RowFunction = (row: object) => unknown;

export function mappingFault(path: string, message: string): LiveshelfError {
  return new LiveshelfError('invalid_mapping', `The mapping is wrong at ${path}: ${message}`);
}

/** An object that takes no other fields, and offers the nearest for one that is misspelt. */
function fields<Shape extends z.ZodRawShape>(what: string, shape: Shape) {
  return z.strictObject(shape, {
    error: (issue) => {
      if (issue.code !== 'unrecognized_keys') return `Expected ${what}, but got ${show(issue.input)}.`;
      return `There is no setting ${show(issue.keys[0])}.${suggest(issue.keys[0], Object.keys(shape))}`;
    },
  });
}

/** Things by name, sorted, so that their order in the file is free. Zod's own records drop the name `__proto__`. */
function named<Item extends z.ZodType>(item: Item) {
  const isObject = (input: unknown): input is object =>
    typeof input === 'object' && input !== null && !Array.isArray(input);
  const toMap = (input: unknown) =>
    isObject(input) ? new Map(Object.entries(input).sort(([a], [b]) => compareScalars(a, b))) : input;
  return z.preprocess(
    toMap,
    z.map(z.string().min(1), item, { error: 'Expected an object with a field for each name.' }),
  );
}

const NONE = new Map<never, never>();
const flag = z.boolean().default(false);
const scale = z.int().min(0).max(MOST_SCALE);
const identifier = z.string().regex(/^[^\0]+$/, 'Expected a name.');
const rowFunction = z.custom<RowFunction>((input) => typeof input === 'function', 'Expected a function of the row.');

const elementType = fields('a column type, such as column.text', { kind: z.enum(COLUMN_KINDS), nullable: z.boolean() });
const columnType: z.ZodType<ColumnType> = fields('a column type, such as column.text or column.json()', {
  kind: z.enum([...COLUMN_KINDS, 'array', 'range']),
  nullable: z.boolean(),
  element: elementType.optional(),
});

const table = fields('a table(...)', {
  schema: identifier,
  name: identifier,
  columns: named(columnType),
  key: z.array(identifier).min(1),
});

const constant = fields('{ equals: value }', { equals: z.union([z.string(), z.int(), z.bigint(), z.boolean()]) });

export interface ValidRows {
  table: z.infer<typeof table>;
  with: Map<string, ValidJoin>;
  where?: RowFunction;
}

export interface ValidJoin extends ValidRows {
  kind: 'many' | 'one';
  on: Map<string, string | z.infer<typeof constant>>;
}

function joins(depth: number): z.ZodType<Map<string, ValidJoin>> {
  if (depth === MOST_JOIN_DEPTH) return named(z.never(`Joins may nest ${MOST_JOIN_DEPTH} deep.`)).default(NONE);
  const join = fields('many(...) or one(...)', {
    kind: z.enum(['many', 'one']),
    table,
    on: named(
      z.union([identifier, constant], "Expected the name of a column of the row above, or { equals: 'value' }."),
    ),
    with: z.lazy(() => joins(depth + 1)),
    where: rowFunction.optional(),
  });
  return named(join).default(NONE);
}

const ATTRIBUTE_SHAPE = {
  type: z.enum(SCALAR_TYPES),
  scale: scale.optional(),
  array: flag,
  range: flag,
  filterable: flag,
  sortable: flag,
};
const referenceAttribute = fields('an attribute', ATTRIBUTE_SHAPE);

const keyPart = z.enum(['integer', 'string', 'uuid']);
const target = z.union(
  [z.string(), z.strictObject({ key: z.union([keyPart, z.array(keyPart).min(1)]) })],
  "Expected the name of a collection, or the type of keys that have none, as in { key: 'string' }.",
);

const collection = fields('a collection(...)', {
  table,
  with: joins(0),
  where: rowFunction.optional(),
  attributes: named(
    fields('an attribute, with a type and a value', {
      ...ATTRIBUTE_SHAPE,
      localized: flag,
      unique: flag,
      value: rowFunction,
    }),
  ).default(NONE),
  associatedData: named(fields('{ value }', { localized: flag, value: rowFunction })).default(NONE),
  references: named(
    fields('a reference, with `to` and a value', {
      to: target,
      groupedBy: target.optional(),
      faceted: flag,
      attributes: named(referenceAttribute).default(NONE),
      value: rowFunction,
    }),
  ).default(NONE),
  prices: fields('{ scale, value }', {
    scale,
    mode: z
      .union([z.enum(PRICE_MODES), rowFunction], `Expected ${PRICE_MODES.join(', ')} or a function.`)
      .default('NONE'),
    value: rowFunction,
  }).optional(),
  hierarchy: fields('{ parent }', { parent: rowFunction, order: rowFunction.optional() }).optional(),
});

export type ValidCollection = z.infer<typeof collection>;
export type ValidAttribute = z.infer<typeof referenceAttribute> & { localized?: boolean; unique?: boolean };
export type ValidTarget = z.infer<typeof target>;

export function validateMapping(input: unknown): Map<string, ValidCollection> {
  const { data, error } = named(collection).safeParse(input);
  const [issue] = error?.issues ?? [];
  if (issue?.path.length) throw mappingFault(issue.path.join('.'), issue.message.replace(/[^.?]$/, '$&.'));
  if (data?.size) return data;
  const remedy = 'End the file with `export default defineMapping({ Product: collection(...) })`.';
  throw new LiveshelfError('invalid_mapping', `The mapping has no collections. ${remedy}`);
}
