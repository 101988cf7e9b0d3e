tags: [binder]
setup: |
  create table a (id int primary key, label text, amounts int[]);
  create table b (id int, a_id int, label varchar(5));
  insert into a values (1, 'one', '{1,2}'), (2, 'two', null);
  insert into b values (10, 1, 'x'), (11, null, 'y');

cases:
  - name: names
    steps: |
      select id from a, b;
      select lable from a;
      select a.absent from a;
      select c.id from a;
      select a.id from a alias;
      select public.a.id, (a).label, label(a), a.row_to_json from a;
      select 1 from a, a;
      select 1 from a, (select a.id) s;
      select 1 from a right join lateral (select a.id) s on true;
      select j.id from (a join b using (id)) j;
      select a.id from (a join b using (id)) j;
      select u.id, b.a_id from a full join b using (id) as u;
      select * from a join b using (a_id);
      select * from a natural join b;
      select * from a s (w, x, y, z);
      select *;
      select a.b.c.d.e from a;
      select (id).x from a;
      select id[1] from a;
      select * from a_pkey;

  - name: types, operators and overloads
    steps: |
      select 1 + 'x';
      select 1 + true;
      select '1' + '2';
      select pg_typeof(1 + 1.0), pg_typeof('a' || 1), pg_typeof(2 ^ 2), pg_typeof(2147483648), pg_typeof(-2147483648);
      select pg_typeof(coalesce(null, 1, 1.5)), pg_typeof(array[1, 2.5]), pg_typeof(array_append(array[1], 2.5));
      select lower(1);
      select make_date(year => 2020, day => 2, month => 1);
      select make_date(year => 2020, 1, 2);
      select make_date(2020, year => 1, day => 2);
      select array_length('{1}', 1);
      select case when true then 1 else 'x'::text end;
      select array[];
      select true::date;
      select 1::absent;
      select 1::int4(2);
      select int8('12'), text(12), 'abcd'::varchar(2), 1.55::numeric(3, 1);
      select 1 where 1;
      select 1 = any (1);
      select (1, 2) = (1, 2, 3);
      select (1, 2) < (1, 3), (1, null) = (2, 1), (1, 2) in ((1, 2), (3, 4));
      select 1 collate "C";
      select 'a' collate "C" < 'b' collate "POSIX";
      select 1 union select 'a'::text;
      select 1 union select 1, 2;
      select null union select null union select 1;
      select '{}'::json union select '{}';
      values (1), (1, 2);
      select $1;

  - name: what each clause allows
    steps: |
      select 1 from a where count(*) > 0;
      select sum(count(*)) from a;
      select label from a group by amounts;
      select label, amounts from a group by id;
      select (select a.label) from a group by amounts;
      select (select max(a.id)) from a;
      select id + 1 from a group by id + 1 order by 1;
      select count(*) from a group by 1;
      select id from a order by 3;
      select id as x, label as x from a order by x;
      select distinct label from a order by id;
      select distinct on (label) id from a order by id, label;
      select rank() from a;
      select lower(label) over () from a;
      select 1 from a where rank() over () = 1;
      select sum(id) over absent from a;
      select sum(id) over (range 1 preceding) from a;
      select 1 from a where generate_series(1, 2) = 1;
      select coalesce(generate_series(1, 2), 0);
      select 1 from a limit id;
      select count(*) from a for update;
      select 1 from a left join b on true for update;
      select (select 1, 2);
      select id from a union select id from b order by id + 1;
      with recursive r as (select * from r) select 1;
      with recursive r (n) as (select 1 union all select n + 0.5 from r) select 1;
      with recursive r (n) as (select 1 union all select max(n) from r) select 1;
      with w as (delete from a) select * from w;
      insert into a (id, id) values (1, 1);
      insert into a (id) values (1, 2);
      insert into a values (true);
      insert into a values (3) on conflict (label) do nothing;
      update a set id = 1, id = 2;
      update a set (id, label) = (select 1);
      update a set amounts[1] = 5, amounts[3] = 7 where id = 1 returning old.amounts, new.amounts;
