-- One schema with every shape that docs/recipes.md maps.
create schema "Shop";
create table "Shop"."Product" (
  "productNo" bigint primary key, title text not null, titles jsonb not null, body text not null, blocks jsonb not null,
  specs text not null, list_price money not null, published_at timestamptz, withdrawn_at timestamptz, site text
);
create table category (id int primary key, parent_id int, name text not null, rank int not null, hidden boolean not null);
create table placement (product_no bigint, category_id int, primary key (product_no, category_id));
create table variant (
  id int primary key, product_no bigint not null, is_master boolean not null, active boolean, extra numeric not null, traits jsonb not null
);
create table stock (id uuid primary key default gen_random_uuid(), variant_id int not null, channel text, on_hand int not null, reserved int);
create table settings (id int primary key, tax_percent int not null, channels text[] not null);
create table attribute (id int primary key, code text not null, type text not null, filterable boolean not null);
create table attribute_value (id int primary key, attribute_id int not null, text text not null);
create table assignment (id int primary key, owner_type text not null, owner_id bigint not null, value_id int not null);
create table translation (product_no bigint, locale text, title text not null, primary key (product_no, locale));
create table any_translation (id int primary key, kind text not null, owner_id bigint not null, locale text not null, fields jsonb not null);
create table price (
  id int primary key, variant_id int not null, channel text not null, currency text not null, cents int not null, was numeric,
  min_quantity int not null, includes_tax boolean not null
);
create table price_rule (id int primary key, list text not null, product_no bigint, percent_off int not null, ends_at timestamptz);

insert into "Shop"."Product" values (1, 'Kettle', '{"fr": "Bouilloire"}', '<p>Boils <b>fast</b></p>',
  '{"blocks": [{"data": {"text": "Steel"}}, {"data": {}}]}', '{"size": {"depth": 20}, "cordless": true}', 20, '2026-01-01Z', null, null);
insert into category values (1, null, 'Root', 0, false), (2, 1, 'Brands', 0, false), (3, 2, 'Acme', 0, false),
  (4, 1, 'Kitchen', 2, false), (5, 1, 'Sale', 1, false), (6, 1, 'Secret', 3, true), (7, 6, 'Below', 0, false);
insert into placement values (1, 3), (1, 4), (1, 5), (1, 7);
insert into variant values (1, 1, true, true, 0, '[]'), (2, 1, false, true, 5, '["quiet"]'), (3, 1, false, null, 0, '["loud"]');
insert into stock (variant_id, channel, on_hand, reserved) values (1, null, 100, null), (2, null, 5, 1), (2, 'web', 3, null);
insert into settings values (1, 20, '{web,app}');
insert into attribute values (1, 'colour', 'text', true), (2, 'watts', 'number', false);
insert into attribute_value values (1, 1, 'red'), (2, 2, '1800'), (3, 1, 'blue'), (4, 1, 'green');
insert into assignment values (1, 'product', 1, 1), (2, 'product', 1, 2), (3, 'variant', 2, 3), (4, 'variant', 1, 4);
insert into translation values (1, 'de', 'Wasserkocher');
insert into any_translation values (1, 'product', 1, 'cs', '{"title": "Konvice"}'), (2, 'category', 1, 'pl', '{"title": "Korzeń"}');
insert into price values (1, 2, 'web', 'eur', 2000, 29.9, 1, false), (2, 2, 'web', 'eur', 1800, null, 10, true);
insert into price_rule values (1, 'trade', null, 10, null), (2, 'trade', 1, 20, null), (3, 'spring', null, 50, '2026-05-31Z');
