cases:
  - name: joins of every type, with nulls and duplicates
    steps: |
      create table a (k int, x text);
      create table b (k bigint, y numeric(6,2));
      create table c (k int primary key, z bool);
      insert into a values (1, 'one'), (2, 'two'), (2, 'again'), (null, 'none'), (5, null);
      insert into b values (2, 1.5), (2, 2.5), (3, null), (null, 4), (9007199254740993, 5);
      insert into c values (1, true), (3, false), (5, null);
      select * from a join b using (k);
      select * from a left join b using (k);
      select * from a right join b using (k);
      select * from a full join b using (k);
      select * from a natural full join b natural full join c;
      select * from a left join b on a.k = b.k and y > 2 where x <> 'one';
      select * from a left join b on a.k < b.k left join c on c.k = coalesce(b.k, 1) where c.z is not false;
      select * from a left join (select k, 7 as seven, y is null as missing from b) s using (k);
      select a, b from a left join b on false;
      select * from a full join b on false;
      select * from a full join b on a.k < b.k;
      select * from a full join b on a.k < b.k where x = 'one';
      select * from a join b on a.k is not distinct from b.k;
      select * from b b1 join b b2 on b1.k = b2.k and b1.y <> b2.y or b1.k = b2.k and b1.y = 5;
      select * from a, b, c where a.k = c.k and b.k > c.k;
      select count(*) from a full join b using (k) full join c using (k) full join a a2 using (k) full join b b2 using (k);

  - name: lateral references and functions in FROM
    steps: |
      create table t (n int, list int[]);
      insert into t values (0, '{}'), (2, '{7,8,9}'), (null, null);
      select * from t, lateral generate_series(1, n) g;
      select * from t left join lateral unnest(list) with ordinality u (v, at) on at > 1;
      select * from t left join lateral (select n as copy, v from unnest(list) v order by v desc limit 2) s on true;
      select * from t, lateral (values (n), (n + 1)) v (m) join generate_series(1, 3) g on g = m;
      select * from t, lateral (select n union all select n * 2) u;
      select * from rows from (generate_series(1, 3), unnest('{a}'::text[]), abs(-4)) with ordinality;
      select * from unnest('{1,2}'::int[], '{x,y,z}'::text[]);
      select e, e.key from jsonb_each('{"a": 1, "b": null}') e;
      select * from json_to_record('{"a": 1, "b": "x"}') r (a int, b text);
      select * from coalesce(null, 3) c, lower('A') l, current_date d where false;
      select * from t, lateral generate_series(1, 4 / n) g where n <> 0;
      create function pair() returns record language sql as $$ select 1, 'x'::text $$;
      select * from pair() p (a int, b text);
      select * from pair() p (a int);

  - name: set-returning functions in the select list
    steps: |
      select generate_series(1, 3), generate_series(1, 2), 'x';
      select generate_series(1, generate_series(1, 3)), unnest('{a,b}'::text[]);
      select n, generate_series(1, n) from (values (2), (0), (null)) v (n);
      select n, generate_series(1, 2) g from (values (2), (1)) v (n) order by n limit 3;
      select n, generate_series(1, 2) g from (values (2), (1)) v (n) order by g desc, n;
      select count(*), unnest('{1,1,2}'::int[]) from generate_series(1, 2) group by 2;
      select count(*), generate_series(1, count(*)) from generate_series(1, 2);
      select distinct on (n) n, generate_series(1, 2) from (values (1), (1), (2)) v (n);
      select row_number() over (), generate_series(1, 2) from (values (1), (2)) v (n);
      select (jsonb_each('{"a": 1}')).*;
      select count(*) from (select generate_series(1, 3) from (values (1), (2)) v) s;
      select 1 where exists (select generate_series(1, 0));
      select count(*) from generate_series(1, 2) n where exists (select generate_series(2, n));

  - name: subqueries and the logic of nulls
    steps: |
      create table t (a int, b int);
      insert into t values (1, 1), (1, 2), (2, null), (null, 3);
      select n, n in (select a from t), n not in (select b from t where b > 1), n > all (select a from t where false) from (values (1), (7), (null)) v (n);
      select n, n < any (select b from t), n >= all (select b from t), n <> all (select a from t) from (values (0), (3), (null)) v (n);
      select x, y, (x, y) in (select * from t), (x, y) not in (select * from t where a = 1) from (values (1, 2), (2, 2), (7, 3), (7, 7), (null, 7), (null, null)) v (x, y);
      select (1, 2) < (select a, b from t where b = 2), (1, 2) = (select a, b from t where false);
      select (1, 2) = (select a, b from t);
      select a, (select b from t u where u.a = t.a) from t;
      select a, case when a = 2 then (select b from t u where u.a = t.a) end from t;
      select array(select b from t u where u.a = t.a order by b desc), array(select array[a, b] from t where a = 1) from t;
      select array(select array[a] from t where a = 1 union all select null);
      select a, (select sum(t.b)), (select max(t.b + u.b) from t u where false) from t group by a, b;
      select (select count(t.a) from generate_series(1, 1)) from t;
      select a from t group by a having exists (select from t u where u.b = count(t.*));
      select * from t where exists (select 1 / 0 from t u where u.a = t.b);
      select * from t where not exists (select from t u where u.a = t.b limit 1) or a is null;

  - name: correlated subqueries over many rows
    steps: |
      create table o as select n as id, n % 7 as kind, nullif(n % 5, 0) as rank, 'c' || n % 3 as code from generate_series(1, 300) n;
      create table i as select n % 40 as owner, nullif(n % 4, 0) as rank, (n % 9)::numeric(5,1) as amount, 'c' || n % 4 as code from generate_series(1, 400) n;
      select id, (select count(*) from i where owner = id), (select sum(amount) from i where i.rank = o.rank) from o;
      select id from o where kind < (select avg(amount) from i where owner < kind and i.code = o.code);
      select id, (select count(*) from i where i.rank is not distinct from o.rank having count(*) > 99) from o;
      select id from o where exists (select owner from i where owner > o.kind group by owner having sum(amount) > o.id);
      select id from o where not exists (select rank from i where owner = id intersect select o.rank);
      select id from o where rank in (select max(rank) from i where owner = kind group by code);
      select id, (select max(r) from (select rank() over (order by amount) r from i where owner = o.kind) s) from o;
      select id, (select count(j.owner) from i left join i j on j.owner = o.id and j.rank = i.rank where i.owner = o.kind) from o;
      select id, (select amount from i where owner = id order by amount desc limit 1) from o;
      select id, (select sum(10 / owner) from i where owner = id) from o;
      select id, (select amount from i where owner = id) from o;
      select count(*) from o where id not in (select owner from i) and rank not in (select rank from i where rank > 2);

  - name: common table expressions and recursion
    steps: |
      with recursive n (i) as (select 1 union all select i + 1 from n) select * from n limit 5;
      with recursive n (i) as (select 1 union select (i + 1) % 4 from n) select * from n;
      with recursive n (i) as (select 1 union all select i + 1 from n) select exists (select from n where i = 9), (select i from n offset 2 limit 1);
      with recursive even as (select * from n where i % 2 = 0), n (i) as (select 1 union all select i + 1 from n where i < 6) select * from even, n where n.i = even.i + 1;
      select k, (with recursive n (i) as (select k union all select i - 1 from n where i > 0) select sum(i) from n) from generate_series(1, 4) k;
      with recursive n (i) as (select 1 union all (with last as (select * from n) select l.i + r.i from last l, last r where l.i < 9)) select * from n;
      with recursive n (i) as (select 1::money union select i from n) select * from n;
      create sequence s;
      with once as (select nextval('s') v) select * from once, once again, generate_series(1, 2);
      with unused as (select nextval('s')) select currval('s');
      with lazy as materialized (select nextval('s') v from generate_series(1, 100)) select * from lazy limit 2;
      select currval('s');
      with twice as not materialized (select n from generate_series(1, 3) n) select * from twice a join twice b on a.n = b.n + 1;

  - name: set operations and DISTINCT
    steps: |
      create table l as values (1, 'a'), (1, 'a'), (1, 'a'), (2, null), (2, null), (null, 'c');
      create table r as values (1.0, 'a'), (2.00, null), (2, null), (2, null), (4, 'd');
      table l except all table r;
      table l intersect all table r;
      table l except table r;
      table l intersect table r;
      select column2 from l union select column2 from r order by 1 desc nulls last;
      select from l union select from r;
      select 1 union select 1 union all select 1 union all (select 1 union select 1);
      select 1 union all select 1 union select 1 union (select distinct on (n) n % 2 from generate_series(1, 4) n);
      select 1 union all select 2 union all select 2.5 union all (select 3 union all select 3 limit 1);
      select from l except all select from r;
      select 1 union all select 2 union all select 3 union all select 4 union all select 5 union all select 6 union all select 1 / (n - 1) from generate_series(1, 1) n limit 6;
      select count(*) from (select distinct v from (values (0.0::float8), ('-0'), ('NaN'), ('NaN'), (null), (null)) t (v)) s;
      select count(distinct v) from (values (interval '1 day'), ('24 hours')) t (v);
      select distinct on (column2) * from r order by column2, column1 desc;
      select distinct on (n % 2, n % 3) n % 2, n % 3 from generate_series(1, 20) n order by n % 2 desc;
      select distinct row(column1, column2), array[column1] from l;

  - name: aggregates and grouping sets
    steps: |
      create table s (id int primary key, city text, kind char(3), amount numeric(18,2), n bigint, note json);
      insert into s values (1, 'a', 'x', 1.10, 9007199254740991, '1'), (2, 'a', 'y', 9999999999999999.99, 9007199254740991, '2'),
        (3, 'b', 'x', null, -1, null), (4, null, 'x', 45035996273704.97, 9223372036854775807, '4'), (5, null, null, 45035996273704.97, null, '5');
      select city, sum(amount), avg(amount), min(amount), max(amount), sum(n), avg(n), max(n), sum(amount * amount - 1) from s group by city;
      select sum(amount + 0.005), sum(id), avg(id), count(n), count(distinct amount), sum(distinct amount) from s;
      select count(*), sum(id), max(city), array_agg(id), bool_and(true) from s where false;
      select id, note::text, city from s group by id;
      select string_agg(city, '-' order by id desc), array_agg(distinct kind), count(*) filter (where n > 0), sum(1 / (id - 1)) filter (where id > 1) from s;
      select city, percentile_disc(0.5) within group (order by id desc), mode() within group (order by kind), rank(2) within group (order by id) from s group by city;
      select city, kind, grouping(city, kind), count(*) from s group by cube (city, kind);
      select city, count(distinct kind) from s group by grouping sets (city, city, (), ()) having city is null;
      select city, count(*) from s where false group by rollup (city);
      select city, (select grouping(city)), sum(count(*)) over () from s group by rollup (city) order by 2, 1;
      select 1 as one, id % 2 from s group by rollup (1, 2);
      select 1 from s where 1 / (id - id) = 1 having true;
      update s set amount = 'NaN' where id = 3;
      select sum(amount), max(amount), min(amount), count(*) filter (where amount > 2) from s;

  - name: window functions, frames and exclusions
    steps: |
      create table w (id int, part int, v int, d date);
      insert into w select n, n % 2, nullif(n / 3, 2), date '2020-01-01' + n * n from generate_series(1, 12) n;
      select id, rank() over o, dense_rank() over o, percent_rank() over o, cume_dist() over o from w window o as (partition by part order by v desc);
      select id, ntile(5) over o, lag(v) over o, lead(v, 2, -1) over o, lag(id, -v) over o from w window o as (order by id);
      select id, sum(v) over (order by id rows between 2 preceding and 1 preceding), count(*) over (order by id rows between 3 following and 1 following) from w;
      select id, array_agg(id) over (order by id rows between 1 preceding and 1 following exclude current row) from w;
      select id, sum(id) over (order by v groups between 1 preceding and 1 following exclude ties), sum(id) over (order by v groups current row exclude group) from w;
      select id, sum(id) over (order by v range between 1 preceding and 1 following), sum(id) over (order by v desc nulls last range between 2 following and unbounded following) from w;
      select id, count(*) over (order by d range between '10 days' preceding and '1 day' preceding) from w;
      select id, first_value(id) over o, last_value(id) over o, nth_value(id, 2) over o from w window o as (order by id rows between 1 preceding and 2 following exclude current row);
      select id, avg(v) filter (where part = 1) over (order by id rows 3 preceding), max(v) over (order by id rows between current row and unbounded following) from w;
      select * from (select id, row_number() over (partition by part order by id desc) r, part from w) s where r <= 2 and part = 1;
      select sum(v) over (rows -1 preceding) from w;
      select sum(v) over (order by v range -1 preceding) from w;
      select sum(v) over (order by v groups null preceding) from w;
      select ntile(0) over () from w;
      select nth_value(v, 0) over () from w;

  - name: ORDER BY, LIMIT and indexes
    steps: |
      create table t (id int primary key, a int, b text, c numeric(4,1));
      insert into t select n, nullif(n % 50, 0), 'b' || n % 7, n % 100 / 10.0 from generate_series(1, 3000) n;
      create index on t (a, b);
      create index on t (lower(b), id) where c > 9;
      select id from t order by id desc limit 3 offset 2;
      select a from t order by a desc limit 2;
      select a from t order by a nulls first limit 2;
      select a, b from t where a > 48 order by a desc, b desc limit 2;
      select b from t where a = 3 order by b limit 2;
      select id from t where lower(b) = 'b3' and c > 9 and id between 1000 and 1500;
      create index on t (b);
      select count(*) from t where b ~ '^(b3)$' and a = 3;
      select (select count(*) from t where b like 'b\3'), (select count(*) from t where b like 'b_'), count(*) from t where b ~ '^b.$';
      select relname from pg_class where relname ~ '^t$' or relname like 't\_pkey' order by 1;
      select id from t where id in (5, 7, 5, null, 9999) or id = 11;
      select id from t where id = any ('{3,2,3,null}') and a is not null;
      select count(*) from t where id > 2990.5 and id <= 9999999999;
      select count(*) from t where c >= 4.95 and c < 5.11 or c = 9.90;
      select count(*) from t where c > 4.95 and c <= 5.15 and a < id and b like '%3';
      select min(id), max(id), max(a), min(a) from t;
      select max(id) from t where a = 7 and id < 0;
      select id from t where ctid = (select ctid from t where id = 77);
      select count(*) from (select c from t order by c desc fetch first 31 rows with ties) s;
      select id from t order by id using > limit null offset 2998;
      select v from unnest(array['abcdefgz', 'abcdefga', 'é2', 'ä9', '😀', 'ｚ', '', null, 'ab', 'aé', 'aäz']) v order by v collate "C";
      select v from unnest(array['abcdefgz', 'abcdefga', 'é2', 'ä9', '', null, null, 'ab']) v order by v collate "C" desc nulls last;
      select id from t limit -1;
      select id from t offset -1;
      select 1 / (id - id) from t limit 0;
      select n, array(select id from t order by id limit n offset n) from generate_series(0, 2) n;

  - name: constant folding raises errors where PostgreSQL does
    steps: |
      create table t (a int);
      select 1 / 0 from t;
      select 1 / 0 where false;
      select case when false then 1 / 0 else 1 end, case 1 when 1 then 1 else 1 / 0 end, coalesce(1, 1 / 0);
      select case when a > 0 then 1 / 0 end from t;
      select case when false then (select 1 / 0) end;
      select false and 1 / 0 = 1, true or 1 / 0 = 1;
      select a from t where null + (1 / a) = 1;
      select count(*) from (select 1 / (n - 1) from generate_series(1, 1) n) s;
      select 2147483647 + 1 from t;
      insert into t values (0), (2);
      select a from t where a <> 0 and 4 / a = 2;
      select a from t where 4 / a = 2 and a <> 0;
      select a * 2147483647 from t;
      select a * 4611686018427387904 from t;
      select (a * -1)::text, (a::bigint * -1)::float8, a + 9007199254740991 from t;

  - name: partitions, inheritance and samples
    steps: |
      create table p (k int, r text, v int) partition by range (k);
      create table p_high partition of p for values from (20) to (maxvalue) partition by list (r);
      create table p_low partition of p for values from (0) to (10);
      create table p_rest partition of p default;
      create table p_high_a partition of p_high for values in ('a', null);
      create table p_high_b partition of p_high for values in ('b', 'c');
      create index on p (v);
      insert into p select n, (array['a', 'b', 'c'])[n % 4], n * 2 from generate_series(-2, 26) n;
      select tableoid::regclass, * from p where k < 1 or k = 20;
      select count(*) from p where k >= 10 and k <= 20;
      select count(*) from p where k > 9 and r > 'a';
      select count(*) from p where k in (0, 10, 21) and r in ('b', 'z');
      select p from p where v = 42;
      select count(*) from only p;
      create table parent (a int, b int generated always as (a * 2) virtual);
      create table child (c int) inherits (parent);
      insert into parent values (1);
      insert into child (a, c) values (2, 3);
      select parent, b, tableoid::regclass from parent;
      select b from (values (1), (9)) v (n) left join only parent on a = n;
      select count(*) from p tablesample bernoulli (100) union all select count(*) from p tablesample system (0);
      select (select array_agg(k) from p tablesample bernoulli (50) repeatable (1)) = (select array_agg(k) from p tablesample bernoulli (50) repeatable (1));
      select * from p tablesample bernoulli (101);
      select * from p tablesample system (1) repeatable (null);

  - name: partitions and indexes that are chosen by values
    steps: |
      create table p (id int, k text, v int) partition by range (id);
      create table p0 partition of p for values from (minvalue) to (100);
      create table p1 partition of p for values from (100) to (200) partition by list (k);
      create table p1a partition of p1 for values in ('a', null);
      create table p1z partition of p1 default;
      create table p2 partition of p default partition by hash (v);
      create table p2a partition of p2 for values with (modulus 2, remainder 0);
      create table p2b partition of p2 for values with (modulus 2, remainder 1);
      insert into p select nullif(n, 7), (array['a', 'b', null])[n % 3 + 1], n % 11 from generate_series(1, 2000) n;
      create index on p (id);
      prepare by_keys (bigint, text, int) as select count(*), min(tableoid::regclass::text) from p where id = $1 and k = $2 and v = $3;
      execute by_keys (150, 'a', 7);
      execute by_keys (151, 'b', 8);
      execute by_keys (300, 'a', 3);
      execute by_keys (null, 'a', 3);
      execute by_keys (9999999999, 'a', 3);
      prepare by_range (int, int, int[]) as select count(*), count(*) filter (where k is null) from p where id > $1 and id <= $2 and id = any ($3);
      execute by_range (99, 200, '{99,100,101,null,200,201}');
      execute by_range (0, 200, null);
      select n, (select count(*) from p where id >= n and id < n + 2), (select sum(v) from p where id = n) from unnest('{6,99,199,null}'::int[]) n;
      select n, p.v from unnest('{6,7,150,1999}'::int[]) n left join p on p.id = n;
      prepare move_row (int, int) as update p set id = $2 where id = $1 returning tableoid::regclass;
      execute move_row (5, 105);
      execute move_row (105, 5000);
      create table t as select n as id, nullif(n % 40, 0) as a, 'k' || n || (array['', '_é', '%'])[n % 3 + 1] as s from generate_series(1, 3000) n;
      create unique index on t (id);
      create index on t (a, id);
      create index on t (s);
      analyze t;
      select id from t where id = 5 or s = 'k6' or (a = 5 and id < 50) or id in (6, null);
      select id from t where (a, id) in ((1, 41), (2, 41), (null, 40));
      select n, (select count(*) from t where id = n or a = n) from unnest('{3,500,null}'::int[]) n;
      select id from t where (a, id) > (38, 2900) order by a, id limit 5;
      select id from t where (2, 100) >= (a, id) order by a desc, id desc limit 5;
      select count(*) from t where (a, id) > (null::int, 1) or (a, id) < (1, null::int);
      select s from t where s like 'k299%' order by s;
      select s from t where s like 'k29\%%' or s like 'k28\_é' or s like 'k25__' order by s;
      select count(*) from t where s collate "und-x-icu" like 'k10%';
      create index on t (lower(s)) where a > 30;
      select id from t where lower(s) = 'k39' and a = 39;
      select id from t where lower(s) = 'k30' and a >= 30;
      delete from t where id = 9 or s = 'k9' or s = 'k12' returning id;
      create table tree (id int primary key, up int, constraint link foreign key (up) references tree) partition by list (id);
      create table twig (id int primary key, up int, constraint link check (true));
      alter table tree attach partition twig for values in (1);
      select ''::tsquery;
      select ''::tsquery;
      select 1 as nnnnnnnnnnnnnnnnnnnnnnnnnnnnnnnnnnnnnnnnnnnnnnnnnnnnnnnnnnnnnnnn;
      select 1 as nnnnnnnnnnnnnnnnnnnnnnnnnnnnnnnnnnnnnnnnnnnnnnnnnnnnnnnnnnnnnnnn;

  - name: a security barrier keeps a leaking function from hidden rows
    steps: |
      create table secret (id int primary key, shown bool);
      insert into secret values (1, true), (2, false), (3, true);
      create function leak(int) returns bool language plpgsql cost 0.001 as $$ begin raise notice '%', $1; return true; end $$;
      create view guarded with (security_barrier) as select id from secret where shown;
      select * from guarded where leak(id);
      select * from guarded where leak(id) and id = 3;
      select * from guarded where 1 / (id - 2) > 0;
      select * from guarded g join generate_series(1, 3) n on n = id and 1 / (id - 2) > 0;
      select n, (select count(*) from guarded where id = n and leak(id)) from generate_series(1, 3) n;

  - name: a locked row that was updated meanwhile is tested again
    steps:
      - create table job (id int primary key, state text, owner int)
      - create table person (id int, name text)
      - insert into job values (1, 'new', 1), (2, 'new', 1), (3, 'new', 2)
      - insert into person values (1, 'a'), (2, 'b')
      - {
          on: writer,
          sql: "begin; update job set state = 'done' where id = 1; update job set state = 'new too' where id = 2",
        }
      - select id from job order by id limit 1 for update skip locked
      - select id from job for share nowait
      - select job.*, upper(state), name from job join person on person.id = owner where state like 'new%' order by job.id for update of job
      - { on: writer, sql: commit }
      - select * from job left join person on person.id = owner for update
      - select * from job left join person on person.id = owner where name = 'b' for update
