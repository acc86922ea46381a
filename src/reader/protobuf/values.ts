// Between the message `Value` and values in JSON, where a decimal and a large integer are strings.
import { numberLiteral } from '../../common/language/literal.ts';
import { setField } from '../../common/model/answer.ts';
import { LiveshelfError } from '../../common/model/errors.ts';
import type { JsonKey } from '../../common/model/key.ts';
import type { KeyType, ScalarType } from '../../common/model/schema.ts';
import type { Json } from '../../common/model/value.ts';

export interface Value {
  /** Of a decoded message: the name of the field that is set. */
  readonly kind?: Exclude<keyof Value, 'kind'>;
  readonly text?: string;
  readonly boolean?: boolean;
  /** The library decodes it to an object, which prints its digits. */
  readonly integer?: number | string | object;
  readonly decimal?: string;
  readonly number?: number;
  readonly list?: { readonly values: readonly Value[] };
  readonly object?: { readonly fields: Readonly<Record<string, Value>> };
}

/** With no type, a string is a text. */
export function toValue(json: Json | undefined, type?: ScalarType): Value {
  if (json === null || json === undefined) return {};
  if (Array.isArray(json)) return { list: { values: json.map((each) => toValue(each, type)) } };
  if (typeof json === 'boolean') return { boolean: json };
  if (typeof json === 'number')
    return type === 'vector' || !Number.isInteger(json) ? { number: json } : { integer: json };
  const text = String(json);
  if (type === 'integer' && BigInt.asIntN(64, BigInt(text)) === BigInt(text)) return { integer: text };
  return type === 'integer' || type === 'decimal' ? { decimal: text } : { text };
}

export function keyToValue(key: JsonKey, type: KeyType): Value {
  if (typeof key !== 'object') return toValue(key, type[0]);
  return { list: { values: key.map((part, at) => toValue(part, type[at])) } };
}

/** In a query, an object would be taken for a constraint. */
export function fromValue(value: Value | null | undefined, mayBeObject = false): unknown {
  switch (value?.kind) {
    case undefined:
      return null;
    case 'integer':
      return numberLiteral(String(value.integer));
    case 'number':
      if (Number.isFinite(value.number)) return value.number;
      throw new LiveshelfError('invalid_value', `The request holds ${value.number}. Check where that comes from.`);
    case 'list':
      return value.list?.values.map((each) => fromValue(each, mayBeObject));
    case 'object':
      if (mayBeObject) return mapValues(value.object?.fields, (each) => fromValue(each, true));
      throw new LiveshelfError('invalid_value', 'A value in a query cannot be an object. Give a scalar or a list.');
    default:
      return value?.[value.kind as 'text'];
  }
}

/** It keeps a field named `__proto__`. */
export function mapValues<T, R>(fields: Readonly<Record<string, T>> | undefined, map: (value: T, name: string) => R) {
  if (!fields) return undefined;
  const mapped: Record<string, R> = {};
  for (const name of Object.keys(fields)) setField(mapped, name, map(fields[name], name));
  return mapped;
}
