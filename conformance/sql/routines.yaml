tags: [routines]

cases:
  - name: SQL functions
    steps: |
      create table t (a int, b text);
      insert into t values (1, 'one'), (2, 'two');
      create function pick(a int, fallback text default 'none') returns text language sql stable as 'select coalesce((select b from t where t.a = pick.a), fallback)';
      select pick(1), pick(9), pick(fallback => 'x', a => 9);
      create function both_ends(variadic xs anyarray, out lo anyelement, out hi anyelement) language sql as 'select min(x), max(x) from unnest(xs) x';
      select both_ends(3, 1, 2), (both_ends('b'::text, 'a')).*;
      create function rows_from(n int) returns setof t language sql begin atomic select * from t where a >= n order by a; end;
      select *, rows_from(2) from rows_from(1);
      create function pairs() returns table (n bigint, label varchar) language sql as 'select a, b from t';
      table pairs;
      select * from pairs();
      create function label(r t) returns text return r.a || ':' || (r).b;
      select t.label, label(row(3, 'x')) from t;
      create function anything() returns record language sql as 'select 1, 2.5';
      select anything(), * from anything() as (x int, y numeric);
      select * from anything() as (x int);
      create function add(text) returns int language sql as 'insert into t select max(a) + 1, $1 from t; select count(*) from t';
      create function seen() returns bigint language sql stable as 'select count(*) from t';
      select add('more'), seen() from generate_series(1, 2);
      create function nothing() returns void language sql as '';
      select nothing(), nothing() is null;
      create function zone() returns text language sql set timezone = 'Asia/Tokyo' as 'show timezone';
      create function zone() returns text language sql set timezone = 'Asia/Tokyo' return current_setting('timezone');
      select zone(), zone() = current_setting('timezone');
      alter function zone reset all strict cost 7;
      select proconfig, proisstrict, procost from pg_proc where proname = 'zone';
      create function made(x bigint) returns t language sql as $$ select row(x, 'made') $$;
      select made(7), * from made(8);
      create function either(pick bool, a anyelement, b anyelement) returns anyelement language sql as 'select case when pick then a else b end';
      select either(a = 1, 0, 1 / (a - 1)) from t;
      create function squared(n bigint) returns bigint strict immutable return n * n;
      create function or_zero(n bigint) returns bigint strict immutable return coalesce(n, 0);
      create sequence counter;
      create index on t (squared(a));
      select squared(nextval('counter')), or_zero(length(nullif(b, 'two'))) from t where squared(a) = 4;
      create function lazy() returns setof int language sql as 'select 1 / (3 - x) from generate_series(1, 5) x';
      select lazy() limit 2;
      create function sneak() returns int language sql stable as 'delete from t returning a';
      select sneak();
      create function forever(int) returns int language sql as 'select forever($1)';
      select forever(1);

  - name: definitions that are refused
    layer: errors
    steps: |
      create function f(a int, b int default 1) returns int language sql as 'select a';
      create function f(int, int) returns int language sql as 'select 1';
      create or replace function f(a int, b int default 1) returns text language sql as 'select null';
      create or replace function f(z int, b int default 1) returns int language sql as 'select 1';
      create or replace function f(a int, b int) returns int language sql as 'select 1';
      create or replace procedure f(a int, b int default 1) language sql as '';
      create function g() returns int language sql as 'select true';
      create function g() returns int language sql as 'select 1, 2';
      create function g() returns int language sql as 'selec 1';
      create function g() returns int language sql as 'select $1';
      create function g() returns anyelement language sql as 'select 1';
      create function g(anyelement) returns int return 1;
      create function g(a int, a int) returns int return 1;
      create function g(a int default 1, b int) returns int return 1;
      create function g(variadic int) returns int return 1;
      create function g(out int, out int) returns int return 1;
      create function g(absent) returns int return 1;
      create function g() returns trigger language sql as '';
      create function g() returns int language cobol as '';
      create function g() returns int language internal as 'no_such_symbol';
      create function g() returns int rows 5 return 1;
      create function g() returns int stable volatile return 1;
      create function g() returns void begin atomic create table x (); end;
      create procedure g() strict language sql as '';
      set check_function_bodies = off;
      create function g() returns int language sql as 'select * from absent';
      select g();

  - name: procedures and their transactions
    steps: |
      create table t (a int);
      create procedure split(n int, inout half int, out rest int) language plpgsql as $$ begin half := n / 2; rest := n - half; end $$;
      call split(7, null, null);
      call split(rest => 1 / 0, half => 0, n => 9);
      do $$ declare h int; r int; begin call split(5, h, r); raise notice '% %', h, r; insert into t values (h), (r); end $$;
      do $$ declare h int; begin call split(5, h, 1); end $$;
      create procedure batches() language plpgsql as $$
      declare r record;
      begin
        for r in select g from generate_series(10, 130) g loop
          insert into t values (r.g);
          if r.g % 40 = 0 then commit; else rollback and chain; end if;
        end loop;
      end $$;
      call batches();
      do $$ begin call batches(); insert into t values (0); raise 'after the commits'; end $$;
      select a, count(*) from t group by a;
      begin;
      call batches();
      rollback;
      do $$ begin commit; exception when division_by_zero then null; end $$;
      do $$ declare r record; begin for r in update t set a = a returning a loop commit; end loop; end $$;
      create function wrapped() returns void language plpgsql as $$ begin call batches(); end $$;
      select wrapped();
      select batches();
      create procedure counted(out n bigint) language sql as 'select count(*) from t';
      call counted(null);

  - name: user-defined aggregates
    steps: |
      create aggregate total(int) (sfunc = int4pl, stype = int);
      create aggregate mean(float8) (sfunc = float8_accum, stype = float8[], finalfunc = float8_avg, initcond = '{0,0,0}');
      create aggregate gather(anycompatible) (sfunc = array_append, stype = anycompatiblearray, initcond = '{}');
      create aggregate tally(*) (sfunc = int8inc, stype = int8, initcond = 0);
      create aggregate old_style (sfunc1 = int4larger, basetype = int, stype1 = int, sortop = >);
      create aggregate listed(anynonarray) (sfunc = array_agg_transfn, stype = internal, finalfunc = array_agg_finalfn, finalfunc_extra);
      create function forth(text, int) returns text strict return $1 || '+' || $2;
      create function back(text, int) returns text strict return $1 || '-' || $2;
      create aggregate traced(int) (sfunc = forth, stype = text, initcond = '', msfunc = forth, minvfunc = back, mstype = text, minitcond = 'm');
      create aggregate middle(float8 order by anyelement) (sfunc = ordered_set_transition, stype = internal, finalfunc = percentile_disc_final, finalfunc_extra);
      create table t as select g as n from generate_series(1, 4) g union all select null;
      select total(n), mean(n), gather(n order by n desc), tally(*), old_style(n), listed(n order by n), middle(0.5) within group (order by n) from t;
      select total(n), mean(n), gather(n), tally(*) from t where false;
      select n, traced(n) over (order by n rows 1 preceding), total(n) over (order by n) from t;
      create aggregate bad(int) (stype = int);
      create aggregate bad(int) (sfunc = int4pl, stype = text);
      create aggregate bad(int) (sfunc = int84pl, stype = int8);
      create aggregate bad(int) (sfunc = array_append, stype = anyarray);
      create aggregate bad(int) (sfunc = int4pl, stype = int, initcond = 'x');
      create aggregate bad(int) (sfunc = int4pl, stype = int, mstype = int, msfunc = int4pl);
      create or replace aggregate total(int) (sfunc = int4mul, stype = int);
      select total(n) from t;
