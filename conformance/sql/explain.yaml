setup: |
  create table orders (o_orderkey int primary key, o_orderdate date, o_orderpriority char(15), o_total numeric(12, 2));
  create table lineitem (l_orderkey int, l_number int, l_commitdate date, l_receiptdate date, primary key (l_orderkey, l_number));
  insert into orders select n, date '1993-01-01' + n % 1000, n % 5 || '-LEVEL', n from generate_series(1, 2000) n;
  insert into lineitem select n / 4, n % 4, date '1993-01-01' + n % 50, date '1993-01-01' + n % 77 from generate_series(4, 8003) n;

cases:
  - name: the tree, its details and its measurements
    standalone: true
    steps:
      - sql: explain select count(*) from orders
        expect:
          columns: [plan]
          rows:
            - - |2-
                  ┌────────────┐
                  │ output     │
                  │ estimate 1 │
                  └─────┬──────┘
                        │
                  ┌─────┴──────┐
                  │ group by   │
                  │ estimate 1 │
                  └─────┬──────┘
                        │
                ┌───────┴────────┐
                │ tablescan      │
                │ orders         │
                │ estimate 2'000 │
                └────────────────┘
      - sql: |
          explain verbose select o_orderpriority, count(*) as order_count from orders
          where o_orderdate = date '1993-07-01' and exists (select from lineitem where l_orderkey = o_orderkey and l_commitdate < l_receiptdate)
          group by 1 order by 1
        expect:
          matches:
            - '"countstar\(\*\)" as order_count'
            - 'sort[^$]*group by[^$]*Key:[^$]*join \(leftsemi\)[^$]*indexnljoin[^$]*using index lineitem_pkey[^$]*Restrictions:'
            - l_commitdate < l_receiptdate
          lacks: [card, time]
      - sql: explain analyze select * from lineitem where l_number < 2 order by l_receiptdate
        expect: { matches: ["sort[^$]*card 4'000[^$]*tablescan[^$]*card 4'000[^$]*time \\d"] }
      - sql: explain (analyze, timing off, costs off) select * from orders limit 3
        expect: { matches: "limit[^$]*card 3 ", lacks: [time, estimate] }
      - sql: explain (analyze, summary, buffers, settings, wal, memory, serialize binary) select 1
        expect: { matches: ['planning \d+\.\d ms', 'execution \d+\.\d ms'] }
      - sql: explain (generic_plan, verbose) select * from orders where o_orderkey = $1
        expect: { matches: ['o_orderkey = \$1', using index orders_pkey] }
      - sql: explain (step 0, verbose) select * from orders where o_orderkey = 1 + 1
        expect: { matches: [select, '1 \+ 1'], lacks: index }
      - sql: explain (step expressionsimplification, verbose) select * from orders where o_orderkey = 1 + 1
        expect: { matches: [select, o_orderkey = 2], lacks: index }
      - sql: explain (verbose, costs off) select 1 as 注文番号
        expect: { matches: '│ output     │\n *│ "注文番号" │' }
      - { sql: explain (step Guessing) select 1, expect: { error: 22023 } }
      - { sql: explain (step 11) select 1, expect: { error: 22023 } }

  - name: the other formats
    standalone: true
    steps:
      - |
        create function plan_of(options text, query text) returns text language plpgsql as $$
        declare plan text;
        begin execute format('explain (%s) %s', options, query) into plan; return plan; end $$
      - |
        create function rows_of(query text) returns text language plpgsql as $$
        declare result text;
        begin execute format('select json_agg(r)::text from (%s) r', plan_of('format sql', query)) into result; return translate(result, E' \n', ''); end $$
      - sql: |
          select p #>> '{plan,operator}', p #>> '{plan,order,0,value,expression}', p #>> '{plan,duplicateFree}',
            p #>> '{plan,input,analyzedCardinality}', p #>> '{plan,input,input,cardinality}', p #>> '{output,1,name}',
            p -> 'ius' @> '[{"iu": "o_total", "type": {"type": "numeric", "precision": 12, "scale": 2}}]', p ->> 'type', p ->> 'query'
          from cast(plan_of('format json, analyze', 'select o_orderpriority, sum(o_total) as total from orders group by 1 order by 1') as jsonb) p
        expect: { rows: [[sort, iuref, true, 5, 2000, total, t, select, true]] }
      - { sql: explain (format yaml) table orders, expect: { matches: "operator: tablescan" } }
      - { sql: "explain (format xml) select * from orders where o_total < 5", expect: { matches: "o_total &lt; " } }
      - {
          sql: explain (format sql) table orders,
          expect: { matches: '^with scan_table_1 as \(select .* from "public"."orders"\)' },
        }
      - sql: select rows_of('select o from orders o where o_orderkey = 1')
        expect:
          { rows: [['[{"o":{"o_orderkey":1,"o_orderdate":"1993-01-02","o_orderpriority":"1-LEVEL","o_total":1.00}}]']] }
      - sql: select rows_of('select q from (select o_orderkey as k from orders order by 1 desc limit 1) q')
        expect: { rows: [['[{"q":{"k":2000}}]']] }
      - sql: |
          select rows_of($$select * from json_to_recordset('[{"a": 1, "b": "x"}]') r(a int, b text)$$)
        expect: { rows: [['[{"a":1,"b":"x"}]']] }
      - sql: select rows_of('select o_total from (select * from orders order by o_orderkey desc limit 1) last, (values (1)) v')
        expect: { rows: [['[{"o_total":2000.00}]']] }
      - sql: select rows_of('select array_agg(distinct (select o_orderkey % 2) order by (select o_orderkey % 2) desc) as a from orders')
        expect: { rows: [['[{"a":[1,0]}]']] }
      - prepare one (int) as select o_total from orders where o_orderkey = $1
      - { sql: select rows_of('execute one(7)'), expect: { rows: [['[{"o_total":7.00}]']] } }
      - { sql: explain (format sql) delete from orders, expect: { error: 0A000 } }

  - name: writes show their table and their count
    standalone: true
    steps:
      - sql: explain analyze update orders set o_total = 0 where o_orderkey <= 3
        expect: { matches: "update[^$]*orders[^$]*card 3 [^$]*tablescan" }
      - sql: explain analyze with gone as (delete from lineitem where l_orderkey = 1 returning *) select count(*) from gone
        expect: { matches: "output[^$]*delete[^$]*lineitem[^$]*card 4 " }
      - sql: explain (analyze, format json) insert into orders values (0)
        expect: { matches: ['"type": "insert"', '"query": false', '"analyzedCardinality": 1'] }
      - sql: explain analyze create table copied as select * from orders where o_total = 0
        expect: { matches: "card 3 " }
      - create rule silent as on delete to copied do instead nothing
      - { sql: explain delete from copied, expect: { matches: nothing } }

  - name: only ANALYZE has side effects
    steps: |
      create table notes (id serial primary key, body text);
      create table log (body text);
      create function noted() returns trigger language plpgsql as $$ begin insert into log values (tg_op); return null; end $$;
      create trigger noted after insert or update or delete on notes for each row execute function noted();
      explain insert into notes (body) values ('planned');
      explain analyze insert into notes (body) values ('run'), ('too') returning id;
      explain update notes set body = 'planned';
      explain analyze update notes set body = upper(body) where id = 1;
      explain analyze with gone as (delete from notes where id = 2 returning body) insert into log table gone;
      explain analyze merge into notes using (values (1), (9)) v(id) on v.id = notes.id
        when matched then update set body = body || '!' when not matched then insert values (v.id, 'merged');
      prepare add (text) as insert into notes (body) values ($1);
      explain execute add('planned');
      explain analyze execute add('prepared');
      explain select nextval('notes_id_seq');
      explain analyze select nextval('notes_id_seq') from generate_series(1, 3);
      select currval('notes_id_seq');
      table notes;
      table log;
      explain create table copied as table notes;
      table copied;
      explain analyze create table copied as table notes;
      table copied;
      explain create table copied as table notes;
      explain analyze create table if not exists copied as select 1;
      explain analyze create table hollow as table notes with no data;
      table hollow;
      explain analyze select * into selected from notes;
      table selected;
      explain analyze create materialized view stored as select count(*) from notes;
      table stored;
      begin;
      explain analyze declare c cursor for table notes;
      fetch c;
      rollback;
      begin read only;
      explain delete from notes;
      explain analyze delete from notes;
      rollback;
      begin read only;
      explain analyze create table unwritten as table notes;
      rollback;

  - name: mistakes in EXPLAIN
    layer: errors
    steps: |
      explain (bogus) select 1;
      explain (format csv) select 1;
      explain (analyze maybe) select 1;
      explain (timing) select 1;
      explain (wal) select 1;
      explain (serialize) select 1;
      explain (analyze, serialize csv) select 1;
      explain (analyze, generic_plan) select 1;
      explain (format) select 1;
      explain select missing from orders;
      explain select $1::int;
      explain select 1 / 0;
      explain select 1 / (o_orderkey - 1) from orders;
      explain analyze select 1 / (o_orderkey - 1) from orders;
      explain analyze insert into orders values (1);
      explain execute missing;
      set role pg_monitor;
      explain table orders;

  - name: EXPLAIN takes parameters
    layer: protocol
    steps:
      - { sql: "explain analyze update orders set o_total = $2 where o_orderkey = $1", params: [5, 0.5] }
      - select o_total from orders where o_orderkey = 5
