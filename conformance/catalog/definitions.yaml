tags: [deparse]
setup: |
  create type size as enum ('s', 'm', 'l');
  create type pair as (x int, y text);
  create domain positive as int check (value > 0);
  create table shop (id int primary key, name varchar(20), city text, opened date, tags text[], at pair);
  create table sale (id bigint, shop int references shop, amount numeric(8, 2), size size, sold timestamptz, note jsonb);
  create function shown(view regclass) returns table (plain text, pretty text, wide text) language sql
    as $$ select pg_get_viewdef(view), pg_get_viewdef(view, true), pg_get_viewdef(view, 60) $$;

cases:
  - name: expressions in views
    steps: |
      create view literals as
        select 1 as a, -1 as b, 1.5 as c, -1.5 as d, 5000000000 as e, 'it''s' as f, null as g, true as h, b'101' as i,
          'x'::varchar(3) as j, 1::numeric(5, 2) as k, '1 day'::interval hour as l, date '2020-01-02' as m, 'm'::size as n,
          array[]::int[] as o, 3::positive as p, 'a' collate "C" as q, 1e3 as r, '{1}'::int[]::text[] as s;
      select * from shown('literals');
      create view operators as
        select id + 1 * 2 as a, (id + 1) * 2 as b, id - (id - 1) as c, -id as d, name || city as e, name = 'x' as f,
          id in (1, 2) as g, name in ('a', 'b') as h, id not in (1, id) as i, id between 1 and 2 as j, name like 'a%' as k,
          not (id = 1 or id = 2) and city is null as l, (id > 1) is not true as m, id is distinct from 2 as n,
          city is not distinct from name as o, (id, city) < (1, 'a') as p, (id, city) = (1, 'a') as q, at is null as r,
          id::text::int as s, (id + 1)::bigint as t, city similar to 'a' as u, id = all (array[1]) as v, id / 2.0 as w
        from shop;
      select * from shown('operators');
      create view constructs as
        select case when id = 1 then 'a' when id = 2 then name end as a, case id when 1 then 1 else 2.5 end as b,
          coalesce(name, city, 'none') as c, nullif(id, 0) as d, greatest(id, 1.5) as e, tags[1] as f, tags[1:2] as g,
          (at).x as h, row(id, name) as i, row(1, 'a')::pair as j, shop as k, array[id, 2] as l, (array[1])[1] as m,
          current_date as n, current_timestamp(2) as o, current_user as p, to_json(shop.*) as q
        from shop;
      select * from shown('constructs');
      create view calls as
        select lower(name) as a, extract(year from opened) as b, substring(city from 1 for 2) as c, trim(both 'x' from city) as d,
          position('a' in city) as e, now() at time zone 'UTC' as f, concat(id, name) as g, make_interval(days => id) as h,
          jsonb_extract_path('{}', 'a', 'b') as i, overlay(city placing 'x' from 1) as j, round(id) as k, trim(name) as l,
          (opened, opened) overlaps (opened, opened) as m, jsonb_set('{}', '{a}', '1') as n
        from shop;
      select * from shown('calls');
      create view fields as select extract('YEAR' from now()) a, extract(second from now()) b; select pg_get_viewdef('fields');

  - name: clauses in views
    steps: |
      create view joins as
        select s.name, sale.amount, n, v.b from shop s join sale on sale.shop = s.id and amount > 0
          left join (shop other cross join generate_series(1, 2) n) on other.id = s.id,
          (values (1, 'a'), (2, 'b')) v (a, b), lateral (select s.id) l, unnest(s.tags) with ordinality u;
      select * from shown('joins');
      create view merged as select * from shop full join sale using (id);
      select * from shown('merged');
      create view aliased as select j.id, j.city from (shop join sale using (id)) j;
      select * from shown('aliased');
      create view subqueries as
        select (select max(amount) from sale where sale.shop = shop.id) as a, array(select id from shop) as b
        from shop
        where exists (select 1 from sale) and id in (select shop from sale) and id > all (select 1)
          and (id, city) not in (select 1, 'a');
      select * from shown('subqueries');
      create view grouped as
        select distinct on (shop) shop, count(*), sum(distinct amount) filter (where id > 0),
          string_agg(size::text, ',' order by id desc), percentile_cont(0.5) within group (order by amount)
        from sale group by shop, id + 1 having count(*) > 1 order by shop nulls first, 2 desc limit 5 offset 1;
      select * from shown('grouped');
      create view cubed as
        select shop, size, grouping(shop, size) from sale group by rollup (shop, (id, size)), grouping sets ((), (sold), cube (amount));
      select * from shown('cubed');
      create view windowed as
        select rank() over w, sum(amount) over (partition by shop order by id rows between 1 preceding and current row exclude ties),
          lag(id) over (w range unbounded preceding)
        from sale window w as (order by sold desc);
      select * from shown('windowed');
      create view combined as
        select id from shop union all (select shop from sale order by 1 limit 1) except (select 1 intersect select 2) order by 1;
      select * from shown('combined');
      create view recursing as
        with recursive walk (n) as (select 1 union all select n + 1 from walk where n < 3) search depth first by n set o
          cycle n set seen using path, once as materialized (select * from shop)
        select n, once.id from walk, once;
      select * from shown('recursing');
      create view listed as values (1, 'a'), (2, 'b');
      select * from shown('listed');
      create view locked as select id from only shop tablesample system (10) for share skip locked;
      select * from shown('locked');
      create view recorded as select * from json_to_record('{}') r (a int, b text), rows from (generate_series(1, 2), lower('a')) f;
      select * from shown('recorded');
      alter table shop rename column name to title;
      alter table shop rename to store;
      alter view joins rename column amount to total;
      select * from shown('joins');
      create view plain_values as values (1, 2) order by column1 + 1; create view named_values (x) as values (1, 2);
      create view inner_values as with w (a) as (values (1)) select * from w, (values (2)) v (b) union values (3, 4);
      select pg_get_viewdef('plain_values'), pg_get_viewdef('named_values'), pg_get_viewdef('inner_values');

  - name: rules, triggers, indexes and constraints
    steps: |
      create rule logged as on update to shop where new.city <> old.city do also (
        insert into sale (id, shop) values (1, new.id);
        update sale set amount = 0, (size, sold) = (select 's'::size, now()) from shop s where s.id = old.id;
        delete from sale where shop = old.id);
      create rule nested as on insert to shop do with gone as (delete from sale s) update sale t set id = new.id;
      create rule kept as on delete to sale do instead nothing;
      create rule told as on insert to sale do notify sales, 'new';
      create rule upserted as on delete to shop do instead
        insert into shop as s (id, tags[1], at.x) select old.id, 'a', 1
        on conflict (id) do update set city = excluded.city where s.id > 0 returning *;
      select rulename, pg_get_ruledef(oid), pg_get_ruledef(oid, true) from pg_rewrite
        where ev_class in ('shop'::regclass, 'sale'::regclass);
      create function nothing() returns trigger language plpgsql as 'begin return new; end';
      create trigger a before insert or update of name, city on shop for each row when (new.id > 0) execute function nothing('x', 1);
      create trigger b after update on sale referencing old table as o new table as n execute function nothing();
      create constraint trigger c after delete on shop deferrable for each row execute function nothing();
      select pg_get_triggerdef(oid), pg_get_triggerdef(oid, true) from pg_trigger where not tgisinternal;
      create unique index on shop (lower(name), (id + 1) desc, city collate "C" text_pattern_ops nulls first) include (opened)
        nulls not distinct with (fillfactor = 70) where city <> '';
      create index on sale using gin (note jsonb_path_ops);
      select pg_get_indexdef(indexrelid), pg_get_indexdef(indexrelid, 0, true), pg_get_indexdef(indexrelid, 2, true),
        pg_get_expr(indexprs, indrelid), pg_get_expr(indpred, indrelid)
        from pg_index where indrelid in ('shop'::regclass, 'sale'::regclass);
      alter table sale add check (amount > 0 and size in ('s', 'm')) not valid, add unique (id, shop) deferrable initially deferred,
        add foreign key (shop) references shop match full on update cascade on delete set null,
        add exclude using btree (id with =) where (id > 0);
      select conname, pg_get_constraintdef(oid), pg_get_constraintdef(oid, true) from pg_constraint
        where connamespace = 'public'::regnamespace;
      create table parted (a int, b text) partition by range (a, lower(b) collate "C");
      create table part partition of parted for values from (-1, 'a') to (10, maxvalue);
      select pg_get_partkeydef('parted'::regclass), pg_get_expr(relpartbound, oid) from pg_class where relname = 'part';

  - name: routines
    steps: |
      create function f1(a int, b text default 'x', out c int, variadic d int[] default '{}') language sql immutable strict
        cost 5 set search_path = public, "$user" as 'select 1';
      create function f2(wanted int) returns table (id int, city text) language sql
        begin atomic select id, city from shop where id = wanted; end;
      create function f3(a int, b int) returns bigint return a + b;
      create procedure p1(inout a int, b int) language plpgsql security definer as $$ begin a := b; end $$;
      select pg_get_functiondef(oid), pg_get_function_arguments(oid), pg_get_function_identity_arguments(oid),
        pg_get_function_result(oid)
        from pg_proc where proname in ('f1', 'f2', 'f3', 'p1');
      select pg_get_function_arguments(oid) from pg_proc where proname in ('percentile_disc', 'rank', 'jsonb_set');

  - name: joins keep their meaning when their tables change
    steps: |
      create table l (k int, a int);
      create table r (k int, b int, unused int);
      create view aliased as select k, a, b from (l join r using (k)) j;
      create view merged as select k, a, other.k as o from l full join r using (k), (select 1) other (k);
      create view twice as select one.a, two.b from (l full join r using (k)) one, l l2 full join r two using (k);
      alter table l add b int;
      alter table r rename k to renamed;
      alter table r add k text;
      alter table r drop unused;
      select * from shown('aliased') union all select * from shown('merged') union all select * from shown('twice');
      create view fields as select y from unnest(array[]::pair[]);
      alter type pair drop attribute y;
