tags: [ddl]
cases:
  - name: dependencies
    steps: |
      create type mood as enum ('low', 'high'); create domain score as int default 1 check (value > 0);
      create function double(int) returns int immutable return $1 * 2;
      create sequence counter;
      create table t (id int primary key default nextval('counter'), m mood, s score, d int default double(2) check (double(d) > 0), ms mood[]);
      create index on t (double(id)); create view v as select m, t from t; create materialized view mv as select m from v;
      create table r (id int references t); create function first_id() returns int begin atomic select min(id) from t; end;
      create policy p on r using (exists (select from v)); create rule log as on delete to r do also delete from t;
      drop table t; drop view v; drop type mood; drop function double; drop sequence counter; drop index t_pkey; drop type t; drop type mood[];
      drop view t; drop table v; drop index t; drop table pg_class; drop type int4; drop schema pg_catalog; drop function abs(int);
      drop rule "_RETURN" on v; drop language plpgsql; drop schema information_schema;
      drop function double cascade; drop sequence counter cascade;
      insert into t (id, m) values (1, 'low') returning *;
      drop type mood cascade;
      drop domain score cascade;
      table t; select t from t; insert into t values (2); alter table t add z text default 'z'; alter table t alter z type char(3); table t;
      drop table t, r;
      drop table t, r cascade;
      create table bare (a int unique references bare (a)); alter table bare drop a;
      select relhasindex, relhastriggers from pg_class where relname = 'bare'; vacuum bare; select relhasindex, relhastriggers from pg_class where relname = 'bare';
      create table parted (a int primary key) partition by list (a); create table part partition of parted default;
      create table refs (a int references parted);
      drop index part_pkey; alter table part drop constraint part_pkey; drop table part;
      drop table part cascade; insert into refs values (1);
      create schema s create table x (id serial) create view y as select * from x create index on x (id);
      drop schema s; drop schema s cascade;
      drop table if exists nowhere.t, missing; drop function if exists f(missing); drop trigger if exists g on missing; drop cast if exists (int as mood);
      select relname from pg_class where relnamespace = 'public'::regnamespace;

  - name: indexes
    steps: |
      create table t (a int, b text, c int[], d box, e jsonb); insert into t select n, n::text from generate_series(3, 1, -1) n;
      create unique index on t (a desc nulls last, b collate "C" text_pattern_ops) include (c) nulls not distinct with (fillfactor = 50) where a > 0;
      create index on t using hash (b); create index on t using gin (c, e jsonb_path_ops); create index on t using gist (d);
      create index on t using brin (a int4_bloom_ops (false_positive_rate = 0.1)); create index on t ((a || b));
      select indexrelid::regclass, attname, atttypid::regtype from pg_index join pg_attribute on attrelid = indexrelid where indrelid = 't'::regclass;
      create unique index on t using hash (a); create index on t using hash (a, b); create index on t using gin (a); create index on t using gist (d desc);
      create index on t (d); create index on t (a text_ops); create index on t ((now())); create index on t (a) where random() > 0; create index on t (ctid);
      create index on t (a) include ((a + 1)); create index on t (a) with (fastupdate = on); create index on t using nope (a); create index on t ((sum(a)));
      create index on t (a int4_ops (x = 1)); create index on t ((row(a)));
      create index if not exists t_b_idx on t (a); create index t on t (a);
      create unique index concurrently broken on t ((a / 2));
      select indisvalid from pg_index where indexrelid = 'broken'::regclass;
      insert into t values (2, 'again');
      reindex index broken; delete from t where a = 2; reindex table t; insert into t values (2);
      begin; create index concurrently on t (a); rollback; begin; reindex schema public; rollback;
      create table bare (a int); create table toasted (a text); reindex table bare; reindex table toasted; reindex table concurrently toasted;
      reindex schema public; reindex index t; reindex table broken; reindex (colour) table t; reindex database elsewhere;
      alter index broken rename to halves; alter index halves set (fillfactor = 20); alter index halves alter 1 set statistics 5; alter index t_b_idx alter 1 set statistics 5;
      cluster t using halves; select array_agg(a) from t; cluster t; cluster t using t_b_idx;
      drop index concurrently halves, t_b_idx; drop index concurrently halves;
      create table parted (a int) partition by list (a); create table one partition of parted for values in (1);
      create index parent on only parted (a); create index child on one (a); create index other on one ((a + 1));
      alter index parent attach partition other; alter index parent attach partition child; drop index child;
      vacuum (full, analyze) t (a); analyze t (z); vacuum t (a); vacuum missing; vacuum parent; vacuum (parallel 2, full) t; analyze (freeze) t;
      begin; vacuum t; rollback;

  - name: sequences, truncation and materialized views
    steps: |
      create sequence s as smallint increment -2 minvalue -5 cycle; select nextval('s'), nextval('s'), nextval('s'), nextval('s');
      alter sequence s as int maxvalue 10 restart 10; select nextval('s');
      begin; alter sequence s restart 4; rollback; select nextval('s');
      create sequence bad increment 0; create sequence bad as text; create sequence bad start 0; create sequence bad as smallint maxvalue 40000;
      create table a (id serial primary key); create table b (id int references a); create table c () inherits (b);
      insert into a default values; insert into b values (1); insert into c values (2);
      alter sequence s owned by a.id; alter sequence s owned by a; alter sequence a restart; alter sequence s owner to pg_monitor;
      truncate a; truncate only b; table b; begin; truncate a restart identity cascade; rollback; table a;
      truncate a, b restart identity; insert into a default values returning *; truncate s;
      create materialized view m (n) as select id from a with no data; table m;
      refresh materialized view concurrently m; refresh materialized view m; insert into a default values; table m;
      refresh materialized view concurrently m; create unique index on m (n); refresh materialized view concurrently m; table m;
      refresh materialized view a; insert into m values (1); alter materialized view m rename n to k; alter materialized view m add x int;
      create view v (x) with (security_barrier) as select id, 1 as y from a;
      create or replace view v (x) as select id from a; create or replace view v as select id, 1 as y from a;
      create or replace view v (x) as select id, 1 as y, 'z' as z from a where id > 1 with local check option; table v;
      alter view v alter x set default 0; insert into v default values; alter view v set (check_option = sideways);
      create view bad as select count(*) from a with check option; create recursive view r (n) as values (1) union select n + 1 from r where n < 3; table r;
      begin; declare open_one cursor for table c; truncate c; rollback;

  - name: types and domains
    steps: |
      create type size as enum ('s', 'l'); alter type size add value 'm' before 'l'; alter type size add value if not exists 's'; alter type size add value 'x' after 'none';
      alter type size rename value 'l' to 'xl'; select enum_range(null::size); alter type size rename to fit; select '{s}'::_fit;
      create type pair as (a int, b text); create table uses (p pair); insert into uses values ('(1,x)');
      alter type pair add attribute c int, drop attribute a; table uses; alter type pair alter attribute b type int; alter type pair add attribute me pair;
      alter type pair rename attribute b to first; select (p).first from uses; alter table pair add d int; alter type uses rename to other;
      create type span as range (subtype = float8, subtype_diff = float8mi); select span(1, 2) * span(1.5, 3), span_multirange(span(1, 2));
      create type bad as range (subtype = point); create type bad as range (subtype = int, collation = "C"); drop function span(float8, float8); drop type span_multirange;
      create domain short as varchar(3) not null default 'abc' constraint lower_case check (value = lower(value)); create domain shorter as short check (length(value) < 3);
      create table words (w short, ws short[]); insert into words default values returning *; insert into words (w) values ('long'::text); select 'long'::text::short; select 'ABC'::short; select 'abc'::shorter;
      alter domain short add check (value <> 'abc'); alter table words drop ws; alter domain short add constraint not_abc check (value <> 'abc');
      alter domain short add constraint not_abc check (value <> 'abc') not valid; alter domain short validate constraint not_abc; alter domain short drop constraint not_abc;
      alter domain short drop not null; alter domain short drop default; insert into words default values returning *; alter domain short set not null;
      alter domain short rename constraint lower_case to small; comment on constraint small on domain short is 'c'; alter domain fit drop default;
      create domain whole as pair check ((value).c > 0); create function make(int) returns whole language sql as 'select row(''a''::text, $1)'; select make(1); select make(0);
      create domain bad as int primary key; create domain bad as anyelement; create domain bad as int default 'x'; create domain bad as int check (value > 0) deferrable;
      create type wrapped; create type wrapped; select null::wrapped;
      create function wrapped_in(cstring) returns wrapped immutable strict language internal as 'int4in';
      create function wrapped_out(wrapped) returns cstring immutable strict language internal as 'int4out';
      create type wrapped (input = wrapped_in, output = wrapped_out, like = int4, default = '42');
      create table boxes (w wrapped); insert into boxes default values returning *; select 1::wrapped;
      create cast (int as wrapped) without function as implicit; create cast (int as wrapped) with inout; create cast (text as wrapped) without function;
      insert into boxes values (7) returning *; create cast (wrapped as text) with function wrapped_out;
      alter type wrapped set (storage = extended); alter type wrapped set (input = wrapped_in); drop type wrapped; drop type wrapped cascade;

  - name: operators, classes, collations and statistics
    steps: |
      create function near(int, int) returns bool immutable return abs($1 - $2) < 2;
      create operator ~~~ (leftarg = int, rightarg = int, function = near, commutator = ~~~, negator = !~~~, restrict = eqsel);
      select 1 ~~~ 2; select 1 !~~~ 2;
      select oprname, oprcom::regoperator, oprnegate::regoperator, oprcode, oprrest from pg_operator where oid >= 16384;
      create operator ~~~ (leftarg = int, rightarg = int, function = near); create operator ## (leftarg = int, function = abs); create operator ## (rightarg = int, function = abs, hashes);
      create operator ## (rightarg = int, function = abs, colour = red); select ## -3;
      alter operator ~~~ (int, int) set (restrict = none, join = eqjoinsel); alter operator ~~~ (int, int) set (negator = <>); alter operator ~~~ (int, int) set (function = near);
      drop function near; drop operator !~~~ (int, int); drop operator ## (int, none); drop operator ## (none, int);
      create operator family backwards using btree; create operator family backwards using btree;
      create function compare(int, int) returns int immutable return btint4cmp($2, $1);
      create operator class backwards for type int using btree family backwards as operator 1 >, operator 3 =, operator 5 <, function 1 compare(int, int);
      create operator class bad default for type int using btree as operator 1 <; create operator class bad for type int using btree as operator 6 <;
      alter operator family backwards using btree add operator 1 > (int, int); alter operator family backwards using btree add operator 1 > (int, bigint), function 1 btint48cmp(int, bigint);
      alter operator family backwards using btree drop operator 1 (int, int); alter operator family backwards using btree drop operator 1 (int, bigint), operator 2 (int, bigint);
      create table t (a int, b text, c point); create index on t (a backwards); drop function compare; alter operator class backwards using btree rename to reverse;
      drop operator family backwards using btree; drop operator family backwards using btree cascade;
      create collation plain from "C"; create collation plain (locale = 'C'); create collation if not exists plain from "POSIX"; create collation bad from "default";
      create collation loose (provider = icu, locale = 'und-u-ks-level2', deterministic = false); select 'a' = 'A' collate loose;
      create collation phones (provider = icu, locale = 'de@collation=phonebook'); create collation bad (locale = 'C', deterministic = false); create collation bad (provider = builtin, locale = 'x');
      select collname, collprovider, colllocale, collcollate, collencoding from pg_collation where oid >= 16384;
      alter table t alter b type text collate plain; drop collation plain; alter collation plain rename to loose; alter collation plain refresh version;
      create statistics on a, b from t; create statistics twice (mcv) on (a + 1), b from t; create statistics bad on a from t; create statistics bad on a, c from t; create statistics bad on a, a from t;
      alter statistics twice set statistics 10; alter table t alter a type bigint; select stxname, stxkind, stxstattarget, pg_get_statisticsobjdef(oid) from pg_statistic_ext;
      alter table t drop b; select count(*) from pg_statistic_ext;

  - name: renaming, moving and commenting
    steps: |
      create schema one; create schema two; create schema pg_mine; create schema one; create schema if not exists one;
      create function one.f(int) returns int return 1; create function one.g(int) returns int return 2; create function one.g(text) returns int return 3;
      create procedure one.p(a int, out b int) begin atomic select 1; end; create aggregate one.total(int) (sfunc = int4pl, stype = int);
      alter function one.f rename to g; alter function one.g rename to h; alter function one.g(text) set schema two; alter function one.p(int) rename to q;
      alter procedure one.p(int, int) rename to q; alter aggregate one.f(int) rename to x; alter routine one.total owner to pg_monitor; drop function one.total; drop routine one.total, one.q;
      create type one.e as enum (); create type two.e as (); alter type one.e set schema two; alter type one._e set schema two; alter type two.e set schema public; alter type e owner to pg_monitor;
      select relowner::regrole, relnamespace::regnamespace from pg_class where relname = 'e';
      alter schema one rename to two; alter schema one rename to first; alter schema first owner to pg_monitor; select first.f(1);
      create table t (a int constraint positive check (a > 0)); create policy p on t using (true); create rule r as on update to t do instead nothing;
      create trigger g before update on t for each row execute function suppress_redundant_updates_trigger();
      alter policy p on t rename to p2; alter rule r on t rename to r2; alter trigger g on t rename to g2; alter trigger g on t rename to g3;
      comment on table t is 'table'; comment on column t.a is 'column'; comment on constraint positive on t is 'constraint'; comment on policy p2 on t is 'policy';
      comment on rule r2 on t is 'rule'; comment on trigger g2 on t is 'trigger'; comment on schema first is 'schema'; comment on function first.f is 'function';
      comment on type e is 'gone'; comment on type e is null; comment on view t is 'x'; comment on column t.z is 'x'; comment on column a is 'x'; comment on domain e is 'x';
      select pg_describe_object(classoid, objoid, objsubid), description from pg_description where objoid >= 16384;
      security label on table t is 'x';

  - name: foreign data, publications and text search
    steps: |
      create foreign data wrapper files options (kind 'csv'); create foreign data wrapper bad handler abs; alter foreign data wrapper files options (set kind 'tsv', add quote '"', drop missing);
      create server disk type 'local' foreign data wrapper files options (path '/'); create server if not exists disk foreign data wrapper files; alter server disk version '2';
      create user mapping for current_user server disk options (name 'me'); create user mapping for current_user server disk; alter user mapping for public server disk options (a 'b');
      create foreign table far (a int options (position '1') not null, b text check (b <> '')) server disk options (file 'far'); create foreign table bad (a int primary key) server disk;
      table far; insert into far values (1); create index on far (a); truncate far; drop table far;
      alter foreign table far add c int, alter a options (set position '2'), options (drop file); alter table far set unlogged;
      select ftoptions, attname, attfdwoptions from pg_foreign_table join pg_attribute on attrelid = ftrelid and attnum > 0;
      import foreign schema elsewhere from server disk into public;
      drop server disk; drop foreign data wrapper files cascade;
      create table t (id int primary key, a int); create view v as table t; create schema s;
      create publication everything for all tables with (publish = 'insert'); alter publication everything add table t; create publication bad with (publish = 'select');
      create publication some_rows for table t (id) where (id > 0); alter publication some_rows add table t; alter publication some_rows add table v;
      alter table t alter id type bigint; alter publication some_rows set table t, tables in schema s; alter publication some_rows drop table t; alter publication some_rows drop table t;
      select pubname, puballtables, pubinsert, pubupdate from pg_publication; select pubname, tablename from pg_publication_tables; drop publication everything, some_rows;
      create text search dictionary plain (template = simple, stopwords = english); alter text search dictionary plain (accept = true); create text search dictionary bad (template = simple, x = 1);
      create text search configuration mine (copy = english); create text search configuration mine (parser = default);
      alter text search configuration mine alter mapping for asciiword with plain; alter text search configuration mine drop mapping if exists for uint, blank; alter text search configuration mine add mapping for nothing with plain;
      select to_tsvector('mine', 'The 12 Rivers'), dictinitoption from pg_ts_dict where dictname = 'plain';
      drop text search dictionary plain; drop text search dictionary plain cascade;
      create conversion latin for 'LATIN1' to 'UTF8' from iso8859_1_to_utf8; create conversion latin for 'LATIN1' to 'UTF8' from iso8859_1_to_utf8; drop conversion latin;
      create extension citext schema s; create extension citext; alter extension citext set schema public; drop type citext; create table names (n citext);
      alter extension citext add table t; drop table t; alter extension citext drop table t; drop extension citext; drop extension citext cascade;

  - name: event triggers
    steps: |
      create table log (n serial, entry text);
      create function on_end() returns event_trigger language plpgsql as $$ begin
        insert into log (entry) select concat_ws(' ', tg_tag, command_tag, object_type, schema_name, object_identity) from pg_event_trigger_ddl_commands(); end $$;
      create function on_drop() returns event_trigger language plpgsql as $$ begin
        insert into log (entry) select concat_ws(' ', original, normal, object_type, object_name, object_identity, address_names) from pg_event_trigger_dropped_objects(); end $$;
      create function on_rewrite() returns event_trigger language plpgsql as $$ begin
        raise exception 'rewrite of % for %', pg_event_trigger_table_rewrite_oid()::regclass, pg_event_trigger_table_rewrite_reason(); end $$;
      create event trigger bad on lunch execute function on_end(); create event trigger bad on sql_drop when tag in ('eat') execute function on_end();
      create event trigger bad on sql_drop when tag in ('drop role') execute function on_end(); create event trigger bad on sql_drop execute function now();
      create event trigger ended on ddl_command_end execute function on_end();
      create event trigger dropped on sql_drop when tag in ('drop table', 'alter table', 'drop function') execute function on_drop();
      create event trigger rewritten on table_rewrite execute function on_rewrite();
      create table t (a int primary key, b int default 1); create view v as select a from t; create function f(int) returns int return 1; create type e as enum (); create schema s;
      alter table t add c int; alter table t alter c type bigint; alter table t drop b; comment on table t is 'c'; grant select on t to public; create index on t (c);
      drop function f; drop table t cascade; select pg_event_trigger_table_rewrite_oid();
      alter event trigger ended disable; create table quiet (); drop function on_end;
      select entry from log;

  - name: replication, wrappers and transforms as definitions
    steps: |
      create table keyed (id int primary key, note text); create table keyless (id int);
      create table parted (id int primary key, note text) partition by list (id); create table part partition of parted default;
      create publication changes for table keyed where (note <> ''), keyless, parted (note) with (publish_via_partition_root);
      update keyed set note = ''; delete from keyless; update part set note = ''; insert into keyless values (1); alter table keyless set unlogged;
      alter table keyed replica identity full; update keyed set note = '';
      alter publication changes set (publish_via_partition_root = false); alter publication changes set table keyed where (note::int > 0);
      alter publication changes set (publish = 'insert'); delete from keyless;
      create subscription feed connection 'nonsense' publication changes with (connect = false);
      create subscription feed connection 'dbname=source' publication changes with (connect = false, enabled);
      create subscription feed connection 'dbname=source' publication changes with (connect = false, streaming = on, two_phase);
      alter subscription feed set (binary, origin = none, slot_name = none); alter subscription feed enable; alter subscription feed refresh publication;
      alter subscription feed add publication more with (refresh = false); alter subscription feed drop publication changes, more with (refresh = false);
      alter subscription feed skip (lsn = '0/12'); alter subscription feed rename to stream;
      select subname, subskiplsn, subenabled, subbinary, substream, subtwophasestate, subconninfo, subslotname, subpublications, suborigin from pg_subscription;
      drop subscription stream; drop subscription if exists stream;
      create foreign data wrapper checked validator postgresql_fdw_validator;
      create server remote foreign data wrapper checked options (colour 'red'); create server remote foreign data wrapper checked options (dbname 'x');
      create user mapping for public server remote options (dbname 'x'); create foreign table far (id int) server remote;
      alter foreign table far add note text options (colour 'red'); analyze far; begin; lock far; rollback;
      create transform for int language sql (from sql with function prsd_lextype(internal), to sql with function int4recv(internal));
      select pg_identify_object(tableoid, oid, 0), trffromsql from pg_transform; drop transform for int language sql; drop transform for int language sql;
      create operator class mine for type int using btree as operator 1 <, function 1 btint4cmp(int, int);
      select pg_describe_object(classid, objid, 0), deptype from pg_depend where refclassid = 'pg_opclass'::regclass and refobjid > 16383;
      select pg_identify_object_as_address(classid, objid, objsubid) from pg_get_object_address('operator of access method', '{btree,mine,1}', '{int,int}');
      select pg_get_object_address('cast', '{int}', '{}'); select pg_get_object_address('policy', '{nowhere,keyed,p}', '{}'); select pg_identify_object('pg_proc'::regclass, 0, 0);
      create table child (id int references parted); create table late partition of parted for values in (2); create table early partition of parted for values in (1);
      alter table parted detach partition late; create table last partition of parted for values in (3);
      select conname, confrelid::regclass from pg_constraint where conrelid = 'child'::regclass;
      create table log (line text);
      create function log_commands() returns event_trigger language plpgsql as $$begin
        insert into log select concat_ws(' ', command_tag, object_type, schema_name, object_identity, in_extension) from pg_event_trigger_ddl_commands();
      end$$;
      create event trigger logger on ddl_command_end execute function log_commands();
      create table made (id serial references keyed); alter table made add unique (id); comment on column made.id is 'x'; create policy own on made;
      create extension moddatetime; drop event trigger logger; table log;
      create function log_login() returns event_trigger language plpgsql as $$begin insert into log values (tg_tag); end$$;
      create event trigger greeter on login execute function log_login();
      \connect
      select count(*) from log where line = 'LOGIN'; drop event trigger greeter;
