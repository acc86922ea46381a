// From an entity of an answer to its message. The schema says which strings are decimals or large integers.
import type { AnswerEntity, AnswerFields, AnswerPrice, AnswerReference } from '../../common/model/answer.ts';
import type { AttributeSchema, CollectionSchema, ReferenceSchema } from '../../common/model/schema.ts';
import type { Version } from '../query/version.ts';
import { keyToValue, mapValues, toValue } from './values.ts';

export function schemaOf({ collections }: Version, name: string): CollectionSchema {
  return collections.find(({ schema }) => schema.name === name)?.schema as CollectionSchema;
}

/** The engine has found the name there already. */
export function named<T extends { readonly name: string }>(fields: readonly T[], name: string): T {
  return fields.find((field) => field.name === name) as T;
}

export function entityMessage(entity: AnswerEntity, version: Version): object {
  const schema = schemaOf(version, entity.type);
  return {
    ...entity,
    key: keyToValue(entity.key, schema.key),
    ...fieldsMessage(entity, schema.attributes),
    localized: mapValues(entity.localized, (fields) => fieldsMessage(fields, schema.attributes)),
    priceForSale: entity.priceForSale && priceMessage(entity.priceForSale),
    accompanyingPrices: mapValues(entity.accompanyingPrices, priceMessage),
    prices: entity.prices?.map(priceMessage),
    references: mapValues(entity.references, (list, name) => ({
      references: list.map((each) => referenceMessage(each, named(schema.references, name), version)),
    })),
    parents: entity.parents?.map((parent) => entityMessage(parent, version)),
    highlights: mapValues(entity.highlights, (spans) => ({ spans })),
    rankingJson: entity.ranking && JSON.stringify(entity.ranking),
  };
}

function fieldsMessage({ attributes, associatedData }: AnswerFields, schemas: readonly AttributeSchema[]) {
  return {
    attributes: mapValues(attributes, (json, name) => toValue(json, named(schemas, name).type)),
    associatedData: mapValues(associatedData, (json) => JSON.stringify(json)),
  };
}

function priceMessage({ priceId, priceList, currency, innerRecordId, withTax, withoutTax, ...rest }: AnswerPrice) {
  const [validFrom, validTo] = (rest.validity ?? []) as readonly (string | null)[];
  return {
    priceId: priceId === undefined ? undefined : toValue(priceId),
    innerRecordId: innerRecordId === undefined ? undefined : toValue(innerRecordId),
    ...{ priceList, currency, withTax, withoutTax, validFrom, validTo },
    sellable: rest.sellable !== false,
  };
}

function referenceMessage(reference: AnswerReference, schema: ReferenceSchema, version: Version): object {
  const { key, group, entity, groupEntity } = reference;
  return {
    key: keyToValue(key, schema.target.key),
    group: group === undefined || !schema.group ? undefined : keyToValue(group, schema.group.key),
    attributes: fieldsMessage(reference, schema.attributes).attributes,
    entity: entity && entityMessage(entity, version),
    groupEntity: groupEntity && entityMessage(groupEntity, version),
  };
}
