tags: [plpgsql]
setup: |
  create table t (a int primary key, b text);
  insert into t values (1, 'one'), (2, 'two'), (3, null);
  create type pair as (x int, y varchar(3));
  create domain positive as int check (value > 0);

cases:
  - name: variables, records and assignment
    steps: |
      create function run(out result text[]) language plpgsql as $$
      <<top>>
      declare
        n t.a%type := '5';
        rows t%rowtype[];
        p pair;
        r record;
        grid int[] := '{{1,2},{3,4}}';
        doc jsonb := '{}';
        alias_n alias for n;
        price numeric(4, 1) = 1.26;
      begin
        p.y := 12;
        result := array[p::text, (p is null)::text, price::text];
        p := row(1.6, 'ab');
        rows[2].b := 'part';
        grid[2][1] := alias_n;
        grid[1:1] := '{{8,9}}';
        doc['k'][1] := to_jsonb(n);
        declare n text := top.n || '!'; begin result := result || n; end;
        select 1 as one, array[1] as list into r;
        r.list[2] := r.one + 1;
        result := result || array[p::text, rows::text, grid::text, doc::text, r::text];
        select * into r from t where false;
        result := result || r::text || found::text;
        n := count(*) from t where a > 1;
        select a, b into p.x, p.y from t order by a;
        result := result || n::text || row(p.*)::text;
      end $$;
      select run();
      create function filled(out a int[], out b int[]) returns setof record language plpgsql as $$
      begin
        for i in 1..4 loop
          a[i] := coalesce(a[i - 1], 0) + i;
          if i = 2 then b := a; elsif i = 3 then select a into b; end if;
          a[1] := -i;
          return next;
        end loop;
        a[-1] := 0;
        a[7] := null;
        return next;
      end $$;
      select * from filled();
      create function first_field(r record) returns text language plpgsql as $$ begin return r.a; end $$;
      select first_field(t) from t;
      select first_field(s) from (select 1 as a) s;
      select first_field(s) from (select 1.5 as a) s;
      do $$ declare a int[]; begin a[true] := 1; end $$;
      create function twice(anyelement) returns anyarray language plpgsql as $$ declare v $0%type; begin v := array[$1, $1]; return v; end $$;
      select twice(1), twice('a'::text);
      do $$ declare r record; begin raise notice '%', r.a; end $$;
      do $$ declare p pair; begin p.z := 1; end $$;
      do $$ declare p pair; begin p.y := 'long'; end $$;
      do $$ declare d positive := 1; begin d := d - 1; end $$;
      do $$ declare n int not null := 1; begin n := null; end $$;
      do $$ declare n constant int := 1; begin n := 2; end $$;
      do $$ declare a int; begin perform a from t; end $$;
      do $$ #variable_conflict use_column
        declare a int; begin perform from t where a = 1; assert found; end $$;
      do $$ declare n int; begin n := a from t; end $$;
      do $$ declare n int; begin select a into strict n from t where false; end $$;
      do $$ declare n int; begin update t set b = b returning a into n; end $$;
      do $$ begin select 1; end $$;
      create function appended() returns text language plpgsql as $$
      declare list int[] := '[0:0]={0}'; copy int[]; total int;
      begin
        for i in 1..3 loop list := list || i; end loop;
        copy := list; list := array_append(list, 4); list := list || cardinality(list); list := list || null::int;
        for i in 1..2 loop execute 'select $1 + 1' into total using i; list := list || total; end loop;
        return list::text || copy::text;
      end$$;
      select appended();
      create table squares as select n, n * n as square from generate_series(1, 9) n;
      create function looked_up() returns int language plpgsql as $$
      declare total int := 0; one int;
      begin
        for i in 1..9 loop
          execute format('select square + %s from squares where n = %L', i, i) into one; total := total + one;
          if i = 7 then execute 'update squares set square = 0'; end if;
        end loop;
        return total;
      end$$;
      select looked_up();

  - name: control flow, sets and cursors
    steps: |
      create function walk() returns setof text language plpgsql as $$
      declare
        r record; part int[]; x int; y text; n bigint;
        above scroll cursor (low int, high int) for select a from t where a between low and high order by a;
        loose refcursor := 'named';
      begin
        <<outer>> for i in reverse 9..1 by 2 loop
          for j in 1..3 loop
            continue outer when j = 2;
            exit outer when i < 5;
            return next i || '.' || j;
          end loop;
        end loop outer;
        foreach part slice 1 in array '{{1,2},{3,4}}'::int[] loop return next part; end loop;
        foreach x, y in array array[(1, 'a'), (2, 'b')]::pair[] loop return next y || x; end loop;
        while x > 0 loop
          case x when 1, 3 then return next 'odd'; else return next 'even'; end case;
          x := x - 1;
        end loop;
        for r in above(high => 2, low := 1) loop return next r.a; end loop;
        for x, y in execute 'select * from t where a > $1' using 1 loop return next coalesce(y, '?'); end loop;
        open above(1, 3);
        fetch last from above into x;
        move backward all in above;
        get diagnostics n = row_count;
        return next x || ' ' || n;
        close above;
        open loose for select * from t where a = 1 for update;
        fetch loose into r;
        update t set b = 'uno' where current of loose;
        return query select b from t order by a;
        return query execute 'select $1 || found' || ' from (values (1)) v (found)' using 'dynamic ';
      end $$;
      select * from walk();
      create function shaped(kind int) returns pair language plpgsql as $$
      begin
        if kind = 1 then return (1, 'a'::varchar(3)); elsif kind = 2 then return (1, 2); elsif kind = 3 then return 3; end if;
      end $$;
      select shaped(1);
      select shaped(2);
      select shaped(3);
      select shaped(4);
      create function unwrapped() returns setof int language plpgsql as $$ declare r record; begin for r in select a from t loop return next r; end loop; end $$;
      select unwrapped();
      create function miswrapped() returns setof text language plpgsql as $$ declare r record; begin for r in select a from t loop return next r; end loop; end $$;
      select miswrapped();
      create function wrong() returns table (a text) language plpgsql as $$ begin return query select 1; end $$;
      select wrong();
      do $$ begin case 1 when 2 then null; end case; end $$;
      do $$ begin for i in 1..2 by 0 loop end loop; end $$;
      do $$ declare c refcursor; begin close c; end $$;
      do $$ begin execute null; end $$;
      set statement_timeout = 50;
      do $$ begin loop begin null; exception when others then null; end; end loop; end $$;

  - name: exceptions and diagnostics
    steps: |
      create function inner_failure() returns int language plpgsql as $$
      begin
        insert into t values (4, 'undone'), (1, 'again');
      end $$;
      create function report(command text) returns text[] language plpgsql as $$
      declare state text; context text; detail text; hint text; rule text; relation text; kept int := 0;
      begin
        kept := 1;
        execute command;
        return null;
      exception
        when integrity_constraint_violation or sqlstate '22012' then
          get stacked diagnostics state = returned_sqlstate, context = pg_exception_context, detail = pg_exception_detail,
            rule = constraint_name, relation = table_name;
          return array[state, sqlerrm, context, detail, rule, relation, kept::text];
        when others then
          get stacked diagnostics hint = pg_exception_hint;
          get diagnostics context = pg_context;
          return array[sqlstate, sqlerrm, hint, context];
      end $$;
      select report('select inner_failure()');
      select report($$do 'begin raise ''100%% of %, %'', 1, null using hint = ''try'', errcode = ''P9999''; end'$$);
      select report($$do 'begin raise unique_violation using table = ''mine''; end'$$);
      select report($$do 'begin assert 1 = 2, ''not caught''; end'$$);
      select report('commit');
      table t;
      do $$ begin perform 1 / 0; exception when others then raise warning 'passing on'; raise; end $$;
      do $$ begin raise; end $$;
      do $$ begin raise 'a' using message = 'b'; end $$;
      create function deep(n int) returns int language plpgsql as $$ begin return case when n = 0 then 0 else deep(n - 1) + 1 end; end $$;
      select deep(300);
      select (report('select deep(1000000)'))[1];

  - name: bodies that do not compile
    layer: grammar
    steps: |
      do $$ begin $$;
      do $$ begin end; extra $$;
      do $$ begin x := 1; end $$;
      do $$ begin if true null; end if; end $$;
      do $$ begin perform (1; end $$;
      do $$ begin selec 1; end $$;
      do $$ begin exit; end $$;
      do $$ <<a>> begin continue a; end $$;
      do $$ <<a>> begin end b $$;
      do $$ begin return 1; end $$;
      do $$ begin return next 1; end $$;
      do $$ begin raise '% %', 1; end $$;
      do $$ begin raise notice 'open; end $$;
      do $$ begin exception when no_such_condition then null; end $$;
      do $$ declare a int; a text; begin end $$;
      do $$ declare a absent; begin end $$;
      do $$ declare a t.absent%type; begin end $$;
      do $$ declare a absent%rowtype; begin end $$;
      do $$ declare a anyelement; begin end $$;
      do $$ declare a int not null; begin end $$;
      do $$ declare a int; begin open a; end $$;
      do $$ declare c cursor (n int) for select n; begin open c; end $$;
      do $$ declare a int; begin get diagnostics a = message_text; end $$;
      do language sql $$ select 1 $$;
      set plpgsql.extra_errors = 'shadowed_variables';
      create function shadow(a int) returns void language plpgsql as $$ declare a int; begin end $$;
      set plpgsql.extra_warnings = 'nonsense';
