cases:
  - name: conflicting collations
    steps: |
      create table words (c text collate "C", p text collate "POSIX");
      select c < p from words;
      insert into words values ('a', 'b'), ('B', 'A');
      select c < p from words;
      select c = p from words;
      select c || p, c < p collate "C" from words;
      select max(c || p) from words;
      select greatest(c, p) from words;
      select c from words union all select p from words order by 1;
      create collation caseless (provider = icu, locale = 'und-u-ks-level2', deterministic = false);
      select 'abc'::char(5) collate caseless = 'ABC';

  - name: row values and functions in FROM
    steps: |
      create table people (id int, gone bool, name text);
      insert into people values (1, true, 'Ann');
      alter table people drop gone;
      create function everybody() returns setof people language sql as 'select * from people';
      select person, pg_typeof(person), (person).name, to_json(person) from everybody() person;
      select * from rows from (everybody(), generate_series(1, 2)) with ordinality;
      select (select * from generate_series(1, 1) numbers);
      create operator |@| (function = unnest, rightarg = anyarray);
      select |@| array[1, 2];
      select array_in('{1,2}', 23, -1);
      select * from array_in('{1,2}', 23, -1);
      select (-1)::oid::text, 4294967295::oid::int;

  - name: writes through views
    steps: |
      create table numbers (n int primary key, note text);
      insert into numbers values (-1, 'hidden');
      create view positive as select n, note, 'fixed' as label from numbers where n > 0;
      create view small as select n, label, positive as whole from positive where n < 10;
      insert into small (n) values (1) returning old.*, old, new;
      delete from small returning old.label, new.label, new;
      insert into positive (n) values (-1) on conflict (n) do update set note = 'seen' where false;
      insert into positive (n) values (-1) on conflict (n) do nothing;

  - name: samples of a small table
    steps: |
      create table numbers as select generate_series(1, 40) n;
      select array_agg(n) from numbers tablesample bernoulli (30) repeatable (7);
      select count(*) from numbers tablesample system (50) repeatable (2);
      select n from numbers tablesample bernoulli (101);

  - name: xml as text
    steps: |
      select xml 'a<b/>c', xml '<?xml version="1.0"?><a b="1"/>', xml '<a><![CDATA[<]]></a>'::text, '<a/>'::text::xml;
      select xml '<a></b>';
      select xml '<a>&nbsp;</a>';
      set xmloption = document;
      select xml '<a/><b/>';

  - name: rewriting and inspecting text search
    steps: |
      select ts_rewrite('foo & bar & new & york', 'new & york', 'big & apple | nyc'), ts_rewrite('5 & (6 | 5)', '5', '7 <-> 8');
      create table aliases (target tsquery, substitute tsquery);
      insert into aliases values ('moscow', 'moskva | moscow'), ('new <-> york', 'nyc');
      select ts_rewrite('moscow & hotel & new <-> york', 'select * from aliases');
      select ts_rewrite('a', 'select 1');
      select query from unnest('{z,y,q,x&y,a<->b}'::tsquery[]) query order by 1;
      select * from ts_debug('english', 'The a-b1 cats, <script>x y</script> http://a.com/x');
      select to_tsvector('german', 'Die Häuser'), to_tsvector('spanish', 'los gatos'), to_tsvector('simple', repeat('a', 3000));
      select ts_headline('one two three cat four five six seven eight nine dog ten', 'cat | dog'::tsquery, 'MaxFragments=2, MaxWords=3, MinWords=1');
      create table documents (body text, words tsvector);
      create trigger index_words before insert or update on documents
        for each row execute function tsvector_update_trigger(words, 'pg_catalog.english', body);
      insert into documents values ('cats and dogs and cats'), ('dogs');
      update documents set words = setweight(words, 'A') where body = 'dogs';
      select * from ts_stat('select words from documents');
      select * from ts_stat('select words from documents', 'a');

  - name: chains of unions, and clauses that print otherwise than they were written
    steps: |
      create view reordered as select distinct on (a, b) a, b, sum(a) over (partition by b, b)
        from (values (1, 2)) v(a, b) group by grouping sets ((a, b)) order by b;
      select pg_get_viewdef('reordered');
      select (generate_series(1, 2), 1) < (2, 2);
      create view chain as select 1 union select 2 union select 2.5 union (select 3 union select 4) union select null
        union all select 6 union all (select 7 limit 1);
      select pg_get_viewdef('chain'), (select sum(x) from chain c(x));
      select 'a'::varchar(3) union select 'b'::varchar(3) union select 'c'::varchar(4) union select 'd';
      do $$ begin
        execute 'create view long_chain as ' || (select string_agg('select ' || i % 700, ' union ') from generate_series(1, 1200) i);
      end $$;
      select count(*) from long_chain;

  - name: order in system tables, whose indexes hold nothing
    steps: |
      select max(oid)::int, min(amname) from pg_am;
      select max(oid)::int from pg_namespace where oid < 3000;
      select amname from pg_am order by amname desc limit 2;
