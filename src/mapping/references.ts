// Turns what a mapping's function returned for a reference into the engine's list.

import { compareReferences, isSameReference, type Reference } from '../common/model/entity.ts';
import { LiveshelfError, show, suggest } from '../common/model/errors.ts';
import { keyToJson, toKey } from '../common/model/key.ts';
import type { ReferenceSchema } from '../common/model/schema.ts';
import { invalidValue, isRecord } from '../common/model/value.ts';
import { isAbsent, toValue } from './values.ts';

const FIELDS = ['key', 'group', 'attributes'];

/** The same reference may be given twice, as when two variants have one colour. */
export function toReferences(schema: ReferenceSchema, input: unknown): Reference[] {
  const given: Reference[] = [];
  for (const each of Array.isArray(input) ? input : [input]) {
    const fields = isRecord(each) ? each : { key: each };
    refuseOthers(fields, FIELDS, 'field');
    if (!isAbsent(fields.key)) given.push(toReference(schema, fields));
  }
  return given.sort(compareReferences).filter((reference, at) => {
    if (given[at - 1]?.key !== reference.key) return true;
    if (isSameReference(given[at - 1], reference)) return false;
    const key = JSON.stringify(keyToJson(schema.target.key, reference.key));
    throw new LiveshelfError('invalid_value', `The key ${key} is given twice, with different groups or attributes.`);
  });
}

function toReference(schema: ReferenceSchema, { key, group, attributes }: Record<string, unknown>): Reference {
  if (!isAbsent(group) && !schema.group) {
    throw new LiveshelfError('invalid_value', 'A reference is given a group. Declare that with `groupedBy`.');
  }
  if (!isAbsent(attributes) && !isRecord(attributes)) throw invalidValue('attributes by name', attributes);
  if (attributes)
    refuseOthers(
      attributes,
      schema.attributes.map(({ name }) => name),
      'attribute',
    );
  const inputOf = (name: string) => (attributes && Object.hasOwn(attributes, name) ? attributes[name] : null);
  return {
    key: toKey(schema.target.key, key),
    group: isAbsent(group) || !schema.group ? null : toKey(schema.group.key, group),
    attributes: schema.attributes.map((attribute) => toValue(attribute, inputOf(attribute.name))),
  };
}

function refuseOthers(given: object, known: readonly string[], kind: string): void {
  for (const name in given) {
    if (known.includes(name)) continue;
    throw new LiveshelfError('invalid_value', `The reference has no ${kind} ${show(name)}.${suggest(name, known)}`);
  }
}
