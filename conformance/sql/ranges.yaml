tags: [ranges]
cases:
  - name: ranges
    steps: |
      create table spans (r numrange);
      insert into spans values ('empty'), ('(,)'), ('[1,2)'), ('[2,2]'), ('(2,3.0]'), ('[1.5,)'), ('(,1)');
      select a.r, b.r, a.r && b.r, a.r @> b.r, a.r << b.r, a.r &< b.r, a.r &> b.r, a.r -|- b.r, a.r * b.r, range_merge(a.r, b.r)
      from spans a, spans b order by 1, 2;
      select r, lower(r), upper_inc(r), lower_inf(r), isempty(r), r @> 2.0 from spans;
      select '(1,5]'::int4range, int8range(3, 4, '()'), daterange('2021-01-01', 'infinity', '[]'), ' [ "2021-01-01" ,) '::tsrange;
      select '[1,3)'::int4range + '[3,5]', '[1,9)'::int4range - '[5,)';
      select '[1,3)'::int4range + '[4,5]';
      select '[1,9)'::int4range - '[4,5]';
      select '[2,1]'::int4range;
      select '[1,2147483647]'::int4range;
      select '[1,2,3]'::int4range;
      select int4range(1, 2, '[[');
      create type words as range (subtype = text, collation = "C");
      select words('a b', 'q"'), '["",z)'::words @> 'm'::text, words_multirange(words('a', 'c'), words('b', 'd'));

  - name: multiranges
    steps: |
      create table sets (m int4multirange);
      insert into sets values ('{}'), ('{[1,3), [3,4], empty, [8,9]}'), ('{(,2), [9,)}'), ('{[5,8)}');
      select a.m, b.m, a.m + b.m, a.m - b.m, a.m * b.m, a.m @> b.m, a.m && b.m, a.m -|- b.m, a.m >> b.m from sets a, sets b order by 1, 2;
      select m, range_merge(m), upper(m), m @> 4, m <@ int4range(0, 20), int4range(5, 6) &< m from sets;
      select range_agg(m), range_intersect_agg(m) from sets where not isempty(m);
      select unnest(m) from sets;
      select '{[1,2),}'::int4multirange;
      select '{[1,2)'::int4multirange;
      select int4multirange(null, int4range(1, 2));

  - name: binary forms
    steps:
      - {
          sql: "select '[1,5]'::int4range, 'empty'::numrange, '(,2021-01-01]'::tsrange, '{[1,2),[4,)}'::int8multirange",
          binary: true,
        }
      - { sql: "select $1::int4range", params: [{ hex: "0400000004000000010000000400000005" }] }
