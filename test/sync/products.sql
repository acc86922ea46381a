-- The demo shop's products as Postgres works them out, in the form that answers have.
create or replace function iso(moment timestamptz) returns text language sql
  return to_char(moment at time zone 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.MS"Z"');

select jsonb_strip_nulls(jsonb_build_object(
  'type', 'Product', 'key', p.id,
  'attributes', jsonb_build_object(
    'code', code, 'popularity', popularity, 'rating', rating::text, 'weight', weight_grams,
    'tags', nullif(tags, '{}'), 'createdAt', iso(created_at),
    'available', case when not isempty(available) then jsonb_build_array(iso(lower(available)), iso(upper(available))) end,
    'stock', (select coalesce(sum(quantity), 0) from variant v join stock s on s.variant_id = v.id where v.product_id = p.id)),
  'associatedData', jsonb_build_object('specs', specs),
  'locales', (select coalesce(jsonb_agg(locale order by locale), '[]') from product_text where product_id = p.id),
  'localized', (
    select coalesce(jsonb_object_agg(locale, jsonb_build_object(
      'attributes', jsonb_build_object('name', name), 'associatedData', jsonb_build_object('description', description))), '{}')
    from product_text where product_id = p.id),
  'prices', (
    select coalesce(jsonb_agg(jsonb_build_object(
      'priceId', r.id, 'innerRecordId', v.id, 'priceList', l.code, 'currency', currency, 'sellable', nullif(l.sellable, true),
      'withTax', gross::text, 'withoutTax', net::text,
      'validity', nullif(jsonb_build_array(iso(valid_from), iso(valid_to)), '[null, null]')) order by r.id), '[]')
    from variant v join price r on r.variant_id = v.id join price_list l on l.id = r.price_list_id
    where v.product_id = p.id),
  'references', jsonb_build_object(
    'brand', case when brand_id is null then '[]' else jsonb_build_array(jsonb_build_object('key', brand_id, 'attributes', '{}'::jsonb)) end,
    'categories', (
      select coalesce(jsonb_agg(jsonb_build_object('key', category_id, 'attributes', '{}'::jsonb) order by category_id), '[]')
      from product_category where product_id = p.id),
    'parameters', (
      select coalesce(jsonb_agg(jsonb_build_object('key', v.id, 'group', v.parameter_id, 'attributes', '{}'::jsonb) order by v.id), '[]')
      from product_parameter x join parameter_value v on v.id = x.value_id where x.product_id = p.id),
    'links', (
      select coalesce(jsonb_agg(jsonb_build_object(
        'key', linked_id, 'attributes', jsonb_build_object('kind', kind, 'strength', strength)) order by linked_id), '[]')
      from product_link where product_id = p.id)))) as entity
from product p where status = 'active' and deleted_at is null order by p.id;
