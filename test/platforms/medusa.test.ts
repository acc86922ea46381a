import { describe, expect, test } from 'vitest';
import { medusa } from '../../mappings/medusa.ts';
import { startShelf } from '../support/shelf.ts';
import { hasDumps, loadDump } from './dumps.ts';

const VARIANTS = `query(collection('Variant'),
  filterBy(entityLocaleEquals(@locale), priceInCurrency(@currency), priceInPriceLists('summer', 'base'), priceValidIn(@at)),
  require(page(1, 100), entityFetch(attributeContentAll(), priceContent(NONE), referenceContentAllWithAttributes())))`;

const SAME_IN_SQL = `
  select v.id as key, v.title, coalesce(t.translations ->> 'title', p.title) as "productTitle",
    round(sale.amount / case when inclusive then factor else 1 end, 2) as "withoutTax",
    round(sale.amount * case when inclusive then 1 else factor end, 2) as "withTax",
    array(select option_value_id from product_variant_option where variant_id = v.id order by option_value_id collate "C") as options,
    array(select product_category_id from product_category_product join product_category c on c.id = product_category_id
      where product_id = p.id and is_active) as categories,
    (select min(floor((select coalesce(sum(stocked_quantity - reserved_quantity), 0) from inventory_level l
        where l.inventory_item_id = i.inventory_item_id and l.deleted_at is null) / required_quantity))::int
      from product_variant_inventory_item i where variant_id = v.id and deleted_at is null) as stock
  from product_variant v join product p on p.id = v.product_id
    left join translation t on t.reference = 'product' and t.reference_id = p.id and t.locale_code = $1,
    lateral (select is_tax_inclusive is true as inclusive from (select) one
      left join price_preference on attribute = 'currency_code' and value = lower($2)) preference,
    lateral (select 1 + coalesce((select rate::numeric from tax_rate r left join tax_rate_rule rule on tax_rate_id = r.id
      where is_default or reference_id = p.id order by is_default limit 1), 0) / 100 as factor) tax,
    lateral (select amount from product_variant_price_set s join price using (price_set_id) left join price_list l on l.id = price_list_id
      where s.variant_id = v.id and s.deleted_at is null and price.deleted_at is null and currency_code = lower($2)
        and coalesce(min_quantity, 1) <= 1 and not exists (select from price_rule where price_id = price.id)
        and (l.id is null or l.status = 'active' and $3::timestamptz between l.starts_at and l.ends_at)
      order by l.id nulls last, amount limit 1) sale
  where v.deleted_at is null and p.deleted_at is null and p.status = 'published' order by v.id collate "C"`;

const MOMENTS = ['2027-05-31T23:59:59Z', '2027-06-01T00:00:00Z', '2027-08-31T00:00:00Z', '2027-08-31T00:00:01Z'];

const addPrices = (name, list, amount, more = 'null') => `
  insert into price (id, price_set_id, currency_code, price_list_id, amount, raw_amount, min_quantity)
  select '${name}' || v.id, price_set_id, 'eur', ${list}, ${amount}, '{}', ${more}
  from product_variant v join product_variant_price_set on variant_id = v.id where sku like 'SHIRT%'`;

const EDITS = [
  `insert into price_list (id, title, description, status, type, starts_at, ends_at)
     values ('summer', 'Summer', '', 'active', 'sale', '2027-06-01Z', '2027-08-31Z'); ${addPrices('sale', "'summer'", 7.45)}`,
  `${addPrices('bulk', 'null', 1, 10)}; ${addPrices('ruled', 'null', 2)};
   insert into price_rule (id, price_id, attribute, value) select id, id, 'region_id', 'reg_1' from price where id like 'ruled%'`,
  `insert into tax_rate (id, rate, code, name, is_default, tax_region_id)
     select name, rate, name, name, rate = 19, id from tax_region, (values ('usual', 19), ('low', 5.5)) rates (name, rate) where country_code = 'de';
   insert into tax_rate_rule (id, tax_rate_id, reference, reference_id) select 'r', 'low', 'product', id from product where handle = 'shorts'`,
  `update price_preference set is_tax_inclusive = true where value = 'eur'`,
  `update inventory_level set reserved_quantity = 999993; update product_variant_inventory_item set required_quantity = 2 where id < (select max(id) from product_variant_inventory_item)`,
  `insert into store_locale (id, locale_code) values ('l', 'de-DE');
   insert into translation (id, reference, reference_id, locale_code, translations)
     select 't', 'product', id, 'de-DE', '{"title": "Kurze Hose"}' from product where handle = 'shorts'`,
  `update price set deleted_at = now() where id = (select min(id) from price where price_list_id = 'summer');
   update product set status = 'draft' where handle = 'sweatpants'`,
  `update price_list set status = 'draft'; update product_category set is_active = false where handle = 'shirts'`,
];

describe.skipIf(!hasDumps)('Medusa', () => {
  test('variants agree with SQL through edits, also around the ends of a price list', async () => {
    const database = await loadDump('medusa');
    const shelf = await startShelf(database, medusa({ taxCountry: 'DE' }));
    const variantsIn = (params) =>
      shelf.query(VARIANTS, params).entities.map(({ key, attributes, priceForSale, references }) => ({
        key,
        title: attributes.title,
        productTitle: attributes.productTitle,
        withoutTax: priceForSale.withoutTax,
        withTax: priceForSale.withTax,
        options: references.options.map((each) => each.key),
        categories: references.categories.map((each) => each.key),
        stock: references.channels[0].attributes.stock,
      }));
    const cheapest = (at) =>
      Math.min(...variantsIn({ locale: 'en-US', currency: 'EUR', at }).map(({ withTax }) => withTax));
    expect(shelf.status().collections).toMatchObject({ Product: { count: 4 }, Variant: { count: 20 } });

    for (const [step, edit] of ['select', ...EDITS].entries()) {
      await shelf.apply(edit);
      const locale = step > 5 ? 'de-DE' : 'en-US';
      for (const [currency, at] of [['USD', MOMENTS[1]], ...MOMENTS.map((moment) => ['EUR', moment])]) {
        const expected = await database.sql(SAME_IN_SQL, [locale, currency, at]);
        expect(expected.length).toBeGreaterThan(15);
        expect(variantsIn({ locale, currency, at }), `${currency} at ${at} after ${edit}`).toEqual(expected);
      }
      if (step === 1) expect(MOMENTS.map(cheapest)).toEqual([10, 7.45, 7.45, 10]);
    }
    const priceIn = (list) =>
      shelf
        .query(
          `query(collection('Product'), filterBy(priceInCurrency('EUR'), priceInPriceLists(?)),
        require(entityFetch(priceContent(NONE))))`,
          [list],
        )
        .entities.map(({ priceForSale }) => priceForSale.withTax);
    expect(['base quantity=10-', 'base region_id=reg_1'].map(priceIn)).toEqual([['1.00'], ['2.00']]);
    expect(shelf.status().rejected).toEqual([]);
  });
});
