# Answers that a rewritten plan could get wrong. The tables are large enough for the optimizer to rewrite.
setup: |
  create table items (id int primary key, kind int, size int, label varchar(8), amount numeric, weight float8);
  insert into items
  select n, n % 7, n % 4, case when n % 3 = 0 then 'x' else (n % 5)::text end, round(n % 3, n % 2), (n % 3 - 1) * 0.0::float8
  from generate_series(1, 400) n;
  create table kinds (kind int, name text);
  insert into kinds values (0, 'zero'), (1, 'one'), (1, 'uno'), (2, null), (null, 'none');
  create sequence calls;

cases:
  - name: LATERAL as an ordinary join
    steps: |
      select count(*), sum(k.total) from items i, lateral (select k.kind + i.size as total from kinds k where k.kind = i.kind) k;
      select count(*), count(k.one) from items i left join lateral (select 1 as one from kinds k where k.kind = i.kind) k on true;
      select count(k.own) from items i left join lateral (select i.id as own from kinds k where k.kind = i.kind) k on true;
      select sum(k.part) from items i left join lateral (select 6 / k.kind as part from kinds k where k.kind = i.size + 1) k on true;
      select sum(k.part) from items i, lateral (select 6 / k.kind as part from kinds k where k.kind = i.size + 1) k;
      select sum(q.part) from items i, lateral (select 12 / i.size as part where i.size <> 0) q;
      select count(*) from items a, items b join lateral (values (a.id + 1)) v(next) on b.id = v.next;
      select count(*), count(v.two) from kinds k left join (items i cross join lateral (values (2, i.kind)) v(two, kind)) on v.kind = k.kind + 6;
      select count(distinct c.n) from items i, lateral (select nextval('calls') as n where i.size = 0) c;

  - name: guards against errors hold
    steps: |
      select count(*) from items where case when size = 0 then false else (select 12 / size) > 4 end;
      select count(*) from items i where size <> 0 and 3 < (select max(kind) * 12 / i.size from kinds);
      select count(*) from items i where size = 0 or exists (select from kinds where kind = 4 / i.size);
      select sum(coalesce(kind, (select kind from kinds k where k.kind = i.kind))) from items i;
      select count((select name from kinds k where k.kind = i.kind)) from items i where kind <> 1;
      select (select name from kinds k where k.kind = i.kind) from items i where kind * 2 <> 2 and id < 100;
      select (select name from kinds k where k.kind = i.kind) from items i;
      select (select name from kinds k where k.kind = i.kind) from items i join kinds z on z.kind = i.kind and z.name = 'zero';
      select (select 1 / (i.id - 400) from kinds where name = 'one') from items i order by id limit 2;
      select sum(label::int) from items where label <> 'x';
      select sum(n) from (select label::int as n, id from items) q join kinds on id = kind and name = 'one';
      select count(*) from (select label from items where label <> 'x' offset 0) q where label::int > 2;
      select kind, 10 / count(*) filter (where kind > 0) from items group by kind having kind > 0;
      select count(*) from (select 1 / size from items) q;

  - name: equal values that look different stay apart
    steps: |
      select t, count(*) from (select (select i.amount::text || max(name) from kinds) as t from items i) q group by 1;
      select t, count(*) from (select (select i.weight::text || max(name) from kinds) as t from items i) q group by 1;
      select b.amount::text, count(*) from items a join items b on a.amount = b.amount where a.amount = 1.0 and a.id = 1 group by 1;
      select count(*) from items a join items b on a.amount = b.amount where a.amount = 1.0 and scale(b.amount) = 0;
      select string_agg(distinct label, ',' order by label) from items;

  - name: volatile calls run once for each row
    steps: |
      select count(*) from items i where exists (select from kinds k where k.name = 'one' and nextval('calls') > i.size - 9);
      select currval('calls');
      select count(distinct n) from (select (select nextval('calls') + 0 * i.size) as n from items i) q;
      select count(*) from (select nextval('calls') as n from items) q where n = n and n > 0;
      select currval('calls');
      select count(*) from (select kind, max(nextval('calls')) m from items group by 1) a
        join (select kind, max(nextval('calls')) m from items group by 1) b using (kind, m);
      select count(*) from (select nextval('calls'), size from items) q where size = 1;
      select currval('calls');
