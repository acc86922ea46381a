// The listing page in plain Postgres: the baseline that a shop has without a search index.
// It reads only the queries of workload.ts, whose values are safe to stand in SQL.
import { type Argument, type Constraint, isConstraint, type Query } from '../src/language/tree.ts';

export const SETTINGS = {
  shared_buffers: '4GB',
  work_mem: '256MB',
  jit: 'off',
  random_page_cost: 1.1,
  max_parallel_workers_per_gather: 0,
  max_wal_size: '8GB',
};

export const INDEX =
  'create index on price (currency, price_list_id, variant_id) include (gross, valid_from, valid_to)';

const VALUES_PER_PARAMETER = 25;

type Counts = { key: number; count: number }[] | null;

export interface Listing {
  total: number;
  page: { id: number; price: number }[] | null;
  brands: Counts;
  parameters: Counts;
  buckets: Counts;
  menu: Counts;
}

function argsOf(constraints: readonly Argument[], name: string): readonly Argument[] {
  return constraints.filter(isConstraint).find((constraint) => constraint.name === name)?.args ?? [];
}

function facetConditions({ name, args }: Constraint): string[] {
  if (name !== 'facetHaving') return [];
  const keys = argsOf(args, 'entityPrimaryKeyInSet') as number[];
  if (args[0] === 'brand') return [`brand_id in (${keys})`];
  const groupOf = (key: number) => Math.floor((key - 1) / VALUES_PER_PARAMETER);
  return [...new Set(keys.map(groupOf))].map((group) => {
    const values = keys.filter((key) => groupOf(key) === group);
    return `exists (select from product_parameter x where x.product_id = b.id and value_id in (${values}))`;
  });
}

/** One statement for a `listingCounts` query: total, page, brand and parameter counts, histogram, menu counts. */
export function listingSql({ filterBy, orderBy, require }: Query): string {
  const lists = `array['${argsOf(filterBy, 'priceInPriceLists').join("','")}']`;
  const moment = `'${argsOf(filterBy, 'priceValidIn')}'`;
  const offered = `r.currency = '${argsOf(filterBy, 'priceInCurrency')}' and l.sellable and l.code = any(${lists})
    and (r.valid_from is null or r.valid_from <= ${moment}) and (r.valid_to is null or r.valid_to >= ${moment})`;
  const node = argsOf(argsOf(filterBy, 'hierarchyWithin'), 'entityPrimaryKeyInSet');
  const user = argsOf(filterBy, 'userFilter');
  const range = argsOf(user, 'priceBetween');
  const inRange = range.length > 0 && `exists (select from unnest(amounts) a where a between ${range.join(' and ')})`;
  const facets = user.filter(isConstraint).flatMap(facetConditions);
  const order = `${orderBy[0].name === 'priceNatural' ? 'price' : 'popularity'} ${orderBy[0].args.at(-1)}`;
  const [page, size] = argsOf(require, 'page') as number[];

  return `
    with recursive tree as (
      select id, id as top from category union all select c.id, t.top from category c join tree t on c.parent_id = t.id
    ), visible as not materialized (
      select p.* from product p
      join product_text t on t.product_id = p.id and t.locale = '${argsOf(filterBy, 'entityLocaleEquals')}'
      where status = 'active' and deleted_at is null
    ), placed as (
      select id, brand_id, pricing, popularity from visible
      where id in (select product_id from product_category x join tree t on t.id = x.category_id and t.top = ${node})
    ), base as materialized (
      select p.*, case when pricing = 'bundle' then total else least end as price,
        case when pricing = 'bundle' then array[total] else amounts end as amounts
      from placed p, lateral (
        select sum(gross) total, min(gross) least, array_agg(gross) amounts from variant v, lateral (
          select gross from price r join price_list l on l.id = r.price_list_id where r.variant_id = v.id and ${offered}
          order by array_position(${lists}, l.code), gross limit 1
        ) w where v.product_id = p.id
      ) s where total is not null
    ), chosen as materialized (select * from base b where ${facets.join(' and ') || 'true'}),
    result as materialized (select * from chosen where ${inRange || 'true'})
    select (select count(*)::int from result) as total,
      (select json_agg(x) from (
        select id, price from result order by ${order}, id limit ${size} offset ${(page - 1) * size}) x) as page,
      (select json_agg(x) from (select brand_id as key, count(*) from base group by 1) x) as brands,
      (select json_agg(x) from (
        select value_id as key, count(*) from base b join product_parameter x on x.product_id = b.id group by 1
      ) x) as parameters,
      (select json_agg(x) from (
        select width_bucket(price, low, high + 0.01, 20) as key, count(*)
        from chosen, (select min(price) low, max(price) high from chosen) m group by 1) x) as buckets,
      (select json_agg(x) from (
        select t.top as key, count(distinct p.id) from visible p join product_category x on x.product_id = p.id
        join tree t on t.id = x.category_id and t.top <= 70
        where exists (select from variant v join price r on r.variant_id = v.id
          join price_list l on l.id = r.price_list_id where v.product_id = p.id and ${offered})
        group by 1) x) as menu`;
}
