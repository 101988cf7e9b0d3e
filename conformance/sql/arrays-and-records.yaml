tags: [containers]
cases:
  - name: array literals
    steps: |
      select text, text::text[], array_dims(text::text[]) from unnest(array['{}', '{{},{}}', ' { a b , "c\"d" , NULL, "NULL", \NULL, "" } ',
        '[0:1][-2:-2]={{1},{2}}', '[2]={x,y}', '{a\ ,"{}"}']) text;
      select '{1,{2}}'::int[];
      select '{{1},{2,3}}'::int[];
      select '{1,}'::int[];
      select '{"a"b}'::text[];
      select '[1:3]={1,2}'::int[];
      select '[2:1]={}'::int[];
      select '{{{{{{{1}}}}}}}'::int[];
      select '{1} x'::int[];
      select '{1.25,abc}'::numeric[];
      select '{1.25}'::numeric(3, 1)[], '{abc}'::varchar(2)[], '1 2  3'::int2vector, ('4 5'::oidvector)[0], ''::oidvector;

  - name: array subscripts and functions
    steps: |
      create table grids (id int, a int[]);
      insert into grids values (1, '{1,2,3}'), (2, '{{1,2},{3,4}}'), (3, null), (4, '[0:1]={7,NULL}'), (5, '{}');
      select a[1], a[2][1], a[2:], a[:1][2:2], a[null:1], cardinality(a), array_upper(a, 1), array_ndims(a), a || a,
        array_reverse(a), array_sort(a, true), array_to_string(a, '-', '*'), a @> '{1}', a && '{7}', array_replace(a, null, 0) from grids order by a;
      update grids set a[5] = 9, a[-1:0] = '{5,6}' where id <> 2 returning a;
      update grids set a[2:2][1:2] = '{8,9}' where id = 2 returning a;
      update grids set a[3][1] = 0 where id = 2;
      update grids set a[1:3] = '{1}' where id = 1;
      update grids set a[null] = 1;
      select array_position(a, null), array_positions(a, null), array_remove(a, null), 0 || a || 0, trim_array(a, 2) from grids where id <> 2;
      select array_fill(7, '{2,2}', '{0,5}'), width_bucket(5, '{1,5,9}'::int[]), '{{1,2}}'::int[] || '{3,4}'::int[];
      select array_agg(array[id, -id] order by id), array_agg(id order by id desc) from grids;
      select array_agg(a) from grids;
      select array[array[1], array[2, 3]];
      select array_append('{{1}}'::int[], 2);
      select generate_subscripts('[3:5]={a,b,c}'::text[], 1, true);
      select array['{}'::json] = array['{}'::json];

  - name: records, and domains inside containers
    steps: |
      create domain positive as int not null check (value > 0);
      create type item as (name text, amount positive, tags text[]);
      select '("a ""b"", c",1,"{x,y}")'::item, '(,2,)'::item, '("",3,{})'::item, array['(a b,1,)'::item], row(row(1, 'x y'), null, '');
      select '(a,0,)'::item;
      select '(a,,)'::item;
      select '{1,-1}'::positive[];
      select '{1,NULL}'::positive[];
      select '(a,1)'::item;
      select '(a,1,,)'::item;
      select '(1,2)'::record;
      select distinct r from (values (row(1, 1.0)), (row(1, 1.00)), (row(null::int, 2.0)), (row(0, null::numeric))) v(r) order by r;
      select a = b, a *= b, a < b from (select row(1, 1.0) a, row(1, 1.00) b) s;
      select a = b from (select row(1, 2) a, row(1, 'x'::text) b) s;
      select a < b from (select row(1) a, row(1, 2) b) s;

  - name: enums
    steps: |
      create type mood as enum ('sad', 'fine', 'glad');
      alter type mood add value 'dull' before 'fine';
      select m, m < 'fine', enum_range(m, null), enum_first(m), enum_last(m) from unnest('{glad,dull,sad}'::mood[]) m order by m;
      select 'angry'::mood;
      begin;
      alter type mood add value 'wild';
      select 'wild'::mood;
      rollback;

  - name: binary forms
    steps:
      - {
          sql: "select '[0:1][1:1]={{1},{NULL}}'::int[], '{}'::text[], row(1, 'a'::text, null::date), '1 2'::int2vector",
          binary: true,
        }
      - {
          sql: "select $1::int[]",
          params: [{ hex: "00000001000000010000001700000002000000050000000400000007ffffffff" }],
        }
      - { sql: "select $1::int[]", params: [{ hex: "000000000000000000000019" }] }
