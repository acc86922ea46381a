-- The demo shop as ready-made entities for evitaDB, one in JSON for each row.
set timezone = 'UTC';

select json_build_object('type', 'Brand', 'key', id, 'attributes', json_build_object('code', code, 'name', name))
from brand order by id;

select json_build_object('type', 'Category', 'key', id, 'parent', parent_id,
                         'attributes', json_build_object('code', code, 'name', name, 'visible', visible))
from category order by id;

select json_build_object('type', 'Parameter', 'key', id, 'attributes', json_build_object('code', code, 'name', name))
from parameter order by id;

select json_build_object('type', 'ParameterValue', 'key', id, 'attributes', json_build_object('name', name))
from parameter_value order by id;

select jsonb_strip_nulls(jsonb_build_object(
  'type', 'Product', 'key', p.id,
  'attributes', jsonb_build_object(
    'code', code, 'popularity', popularity, 'rating', rating::text, 'weight', weight_grams,
    'tags', nullif(tags, '{}'), 'createdAt', created_at,
    'available', case when not isempty(available) then jsonb_build_array(lower(available), upper(available)) end,
    'stock', (select coalesce(sum(quantity), 0) from variant v join stock s on s.variant_id = v.id where v.product_id = p.id)),
  'associatedData', jsonb_build_object('specs', specs),
  'localized', (select coalesce(jsonb_object_agg(locale, jsonb_build_object('name', name, 'description', description)), '{}')
                from product_text where product_id = p.id),
  'priceHandling', case pricing when 'single' then 'NONE' when 'variants' then 'LOWEST_PRICE' else 'SUM' end,
  'prices', (select coalesce(jsonb_agg(jsonb_build_object(
               'priceId', r.id, 'innerRecordId', v.id, 'priceList', l.code, 'currency', currency, 'sellable', l.sellable,
               'withTax', gross::text, 'withoutTax', net::text, 'validFrom', valid_from, 'validTo', valid_to) order by r.id), '[]')
             from variant v join price r on r.variant_id = v.id join price_list l on l.id = r.price_list_id
             where v.product_id = p.id),
  'references', jsonb_build_object(
    'brand', case when brand_id is null then '[]' else jsonb_build_array(jsonb_build_object('key', brand_id)) end,
    'categories', (select coalesce(jsonb_agg(jsonb_build_object('key', category_id) order by category_id), '[]')
                   from product_category where product_id = p.id),
    'parameters', (select coalesce(jsonb_agg(jsonb_build_object('key', v.id, 'group', v.parameter_id) order by v.id), '[]')
                   from product_parameter x join parameter_value v on v.id = x.value_id where x.product_id = p.id),
    'links', (select coalesce(jsonb_agg(jsonb_build_object(
                'key', linked_id, 'attributes', jsonb_build_object('kind', kind, 'strength', strength)) order by linked_id), '[]')
              from product_link where product_id = p.id))))
from product p where status = 'active' and deleted_at is null order by p.id;
