// The mapping that synced-data was made with. Like the folders beside it, it must never change.
import { collection, column, defineMapping, many, table } from 'liveshelf';

const { array, bigint, decimal, integer, nullable, range, text, timestamp, uuid } = column;
const item = table('item', {
  id: bigint,
  code: text,
  parent: nullable(bigint),
  tags: array(text),
  season: nullable(range(timestamp)),
});
const offer = table('offer', { id: uuid, item: bigint, list: text, cost: decimal, stock: integer });
const name = table('name', { item: bigint, locale: text, name: text }, { key: ['item', 'locale'] });

export default defineMapping({
  Name: collection(name, { attributes: { name: { type: 'string', sortable: true, value: (row) => row.name } } }),
  Item: collection(item, {
    with: { offers: many(offer, { item: 'id' }), names: many(name, { item: 'id' }) },
    hierarchy: { parent: (row) => row.parent },
    attributes: {
      code: { type: 'string', unique: true, value: (row) => row.code },
      season: { type: 'datetime', range: true, filterable: true, value: (row) => row.season },
      name: {
        type: 'string',
        localized: true,
        sortable: true,
        value: (row) => Object.fromEntries(row.names.map((each) => [each.locale, each.name])),
      },
    },
    associatedData: { story: { value: (row) => (row.id === 1n ? 'Once upon a time. '.repeat(150) : null) } },
    references: {
      tags: {
        to: { key: 'string' },
        groupedBy: { key: 'integer' },
        faceted: true,
        value: (row) => row.tags.map((key) => ({ key, group: key.length })),
      },
      stocks: {
        to: { key: 'uuid' },
        attributes: { stock: { type: 'integer', filterable: true } },
        value: (row) => row.offers.map(({ id, stock }) => ({ key: id, attributes: { stock } })),
      },
    },
    prices: {
      scale: 2,
      value: (row) =>
        row.offers.map(({ id, list, cost }) => ({ priceId: id, priceList: list, currency: 'EUR', withTax: cost })),
    },
  }),
});
