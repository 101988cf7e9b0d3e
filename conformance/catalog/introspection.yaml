cases:
  - name: information_schema describes tables, columns and constraints
    steps: |
      create domain short as varchar(10) not null default 'x' check (value <> '');
      create type pair as (a int, b text collate "C", c numeric(5, 2)[]);
      create table author (id int generated always as identity (start 5) primary key, name short unique, born timestamp(3), span interval day to second(2), tags text[]);
      create table book (id serial primary key, author int references author on delete cascade deferrable, price numeric(8, 2) check (price > 0), twice numeric generated always as (price * 2) stored, flags bit(3));
      create view cheap as select id, price, 1 as one from book where price < 5 with check option;
      select * from information_schema.tables where table_schema = 'public';
      select table_name, column_name, ordinal_position, column_default, is_nullable, data_type, character_maximum_length, character_octet_length, numeric_precision, numeric_scale, datetime_precision, interval_type, domain_name, udt_name, identity_generation, identity_start, generation_expression, is_updatable from information_schema.columns where table_schema = 'public';
      select * from information_schema.views where table_schema = 'public';
      select * from information_schema.table_constraints where table_schema = 'public';
      select * from information_schema.key_column_usage where table_schema = 'public';
      select * from information_schema.constraint_column_usage where table_schema = 'public';
      select * from information_schema.referential_constraints where constraint_name = 'book_author_fkey';
      select * from information_schema.check_constraints where constraint_schema = 'public';
      select * from information_schema.domains where domain_schema = 'public';
      select * from information_schema.attributes where udt_name = 'pair';
      select * from information_schema.element_types where object_schema = 'public';
      select * from information_schema.sequences;
      select * from information_schema.view_column_usage where view_name = 'cheap';
      select * from information_schema.column_column_usage;
      select (information_schema._pg_expandarray(indkey)).* from pg_index where indrelid = 'book'::regclass;
      select information_schema._pg_truetypid(a, t)::regtype, information_schema._pg_truetypmod(a.*, t.*) from pg_attribute a join pg_type t on t.oid = a.atttypid where attrelid = 'author'::regclass and attname = 'name';
      select 'MAYBE'::information_schema.yes_or_no;
      select (-1)::information_schema.cardinal_number;

  - name: routines, triggers, rules and policies
    steps: |
      create table t (a int, b text);
      create function f(a int, out b text, c int[] default '{1}') language sql immutable as 'select $1::text';
      create function keep() returns trigger language plpgsql as 'begin return new; end';
      create trigger t1 before insert or update of b on t for each row when (new.a > 1) execute function keep('x');
      create rule r as on delete to t do instead nothing;
      create policy p on t for update using (a > 0) with check (b <> '');
      select routine_name, routine_type, data_type, routine_body, routine_definition, is_deterministic from information_schema.routines where routine_schema = 'public';
      select ordinal_position, parameter_mode, parameter_name, data_type, parameter_default from information_schema.parameters where specific_schema = 'public';
      select * from information_schema.triggers;
      select * from information_schema.triggered_update_columns;
      select tgname, tgtype, tgenabled, tgnargs, tgattr, tgargs from pg_trigger;
      select * from pg_rules where schemaname = 'public';
      select * from pg_policies;
      select * from pg_tables where schemaname = 'public';
      select pg_relation_is_updatable('t', false), pg_column_is_updatable('t', 1::int2, false);

  - name: objects that PostgreSQL adds by itself
    steps: |
      create table event (id int primary key, note text) partition by range (id);
      create table early partition of event for values from (0) to (10);
      create table rest partition of event default;
      create table mention (event int references event on delete restrict, code varchar(10) unique deferrable);
      select relname, reltoastrelid <> 0 as toasted, relhastriggers from pg_class where relnamespace = 'public'::regnamespace;
      select t.relkind, t.relnatts, t.relnamespace::regnamespace, x.indkey from pg_class c join pg_class t on t.oid = c.reltoastrelid join pg_index x on x.indrelid = t.oid where c.relname = 'early';
      select conname, confrelid::regclass, conparentid <> 0 as is_copy, pg_get_constraintdef(oid) from pg_constraint where contype = 'f';
      select tgrelid::regclass, tgfoid::regproc, tgtype, tgisinternal, tgconstrrelid::regclass, tgdeferrable, tgparentid <> 0 as is_copy from pg_trigger;
      select pg_describe_object(classid, objid, objsubid), deptype from pg_depend where refobjid = 'mention'::regclass;
      select indexdef from pg_indexes where tablename = 'pg_namespace';
      select conname, contype from pg_constraint where conrelid = 'pg_class'::regclass;
      select tableoid::regclass, xmin is not null as stamped from pg_class where relname = 'event';
      reindex table pg_class;

  - name: partition trees and their constraints
    steps: |
      create table pairs (a int, b int, c text) partition by range (a, b);
      create table low partition of pairs for values from (1, minvalue) to (3, 5) partition by list (c);
      create table high partition of pairs for values from (3, 5) to (3, maxvalue);
      create table other partition of pairs default;
      create table low_ab partition of low for values in ('a', 'b', null);
      create table low_c partition of low for values in ('c');
      create table low_rest partition of low default;
      select relid, parentrelid, isleaf, level, pg_get_partition_constraintdef(relid) from pg_partition_tree('pairs');
      select pg_partition_root('low_c'), array(select pg_partition_ancestors('low_c')), pg_partition_root('pg_class');
      create table coded (code varchar(5)) partition by list (code);
      create table coded_one partition of coded for values in ('a');
      create table coded_two partition of coded for values in ('b', 'c');
      select pg_get_partition_constraintdef('coded_one'::regclass), pg_get_partition_constraintdef('coded_two'::regclass);

  - name: a role sees only what it has a right to
    steps: |
      create table open (a int, secret text);
      create table closed (a int primary key);
      create table guarded (a int);
      create sequence counter;
      create view hidden_logic as select 42 as answer;
      insert into open select g % 2, 'password' from generate_series(1, 10) g;
      insert into guarded values (1), (1);
      select nextval('counter');
      alter table guarded enable row level security;
      analyze open, guarded;
      create foreign data wrapper wrapper;
      create server remote foreign data wrapper wrapper;
      create user mapping for public server remote options (password 'secret');
      grant usage on foreign server remote to pg_signal_backend;
      grant select (a) on open to pg_signal_backend;
      grant select on hidden_logic, guarded to pg_signal_backend;
      set role pg_signal_backend;
      select table_name, column_name from information_schema.columns where table_schema = 'public';
      select table_name, view_definition from information_schema.views where table_schema = 'public';
      select constraint_name from information_schema.table_constraints where table_schema = 'public';
      select table_name, privilege_type from information_schema.role_table_grants;
      select array_agg(tablename || '.' || attname) from pg_stats join pg_class on relname = tablename where schemaname = 'public';
      select last_value from pg_sequences;
      select usename, umoptions from pg_user_mappings;
      select * from information_schema.user_mapping_options;
      select distinct rolpassword from pg_roles;
      select rolpassword from pg_authid;
      select passwd from pg_shadow;
      select umoptions from pg_user_mapping;
      select stavalues1 from pg_statistic;
      select subconninfo from pg_subscription;
      select subname from pg_subscription;
      select has_table_privilege('open', 'select'), has_any_column_privilege('open', 'select'), has_column_privilege('open', 'secret', 'select, update'), row_security_active('guarded');

  - name: privilege functions and access control lists
    steps: |
      create table t (a int);
      grant select, update on t to pg_monitor with grant option;
      select relacl, (aclexplode(relacl)).privilege_type from pg_class where relname = 't';
      select has_table_privilege('pg_monitor', 't', 'update with grant option'), has_table_privilege('public', 't', 'select'), has_table_privilege(0::oid, 'select');
      select has_schema_privilege('pg_monitor', 'public', 'create'), has_function_privilege('abs(int)', 'execute'), has_type_privilege('int', 'usage');
      select pg_has_role('pg_monitor', 'pg_read_all_stats', 'usage'), pg_has_role('pg_read_all_stats', 'pg_monitor', 'member');
      select has_table_privilege('t', 'fly');
      select has_table_privilege('nobody', 't', 'select');
      select has_sequence_privilege('t', 'usage');
      select has_column_privilege('t', 'absent', 'select');
      select acldefault('f', 'pg_monitor'::regrole), makeaclitem(0, 'pg_monitor'::regrole, 'insert, select', false);
      select '{pg_monitor=r*w/pg_monitor}'::aclitem[] @> 'pg_monitor=w/pg_monitor'::aclitem;
      select 'pg_monitor=q/pg_monitor'::aclitem;
      select 'absent=r/pg_monitor'::aclitem;

  - name: a table's name in a schema that is missing
    steps: |
      select 'nope.t'::regclass; select to_regclass('nope.t'); select 'nope.t'::text::regclass;
      select nextval('nope.t'::text); select pg_get_serial_sequence('nope.t', 'id'); select pg_get_viewdef('nope.t');
      select has_table_privilege('nope.t', 'select'); select has_column_privilege('nope.t', 'id', 'select');
      select has_any_column_privilege('nope.t', 'select'); select has_sequence_privilege('nope.t', 'usage');
      select row_security_active('nope.t');

  - name: names, comments and index properties
    steps: |
      create schema aside;
      create table aside."Item" (id serial, place point);
      create index by_id on aside."Item" (id desc);
      create index by_place on aside."Item" using gist (place);
      comment on table aside."Item" is 'items';
      comment on column aside."Item".id is 'number';
      select pg_get_serial_sequence('aside."Item"', 'id'), pg_table_is_visible('aside."Item"'::regclass), pg_type_is_visible(0);
      select obj_description('aside."Item"'::regclass, 'pg_class'), obj_description('aside."Item"'::regclass), col_description('aside."Item"'::regclass, 1);
      select * from pg_identify_object('pg_class'::regclass, 'aside."Item"'::regclass, 1);
      select * from pg_identify_object_as_address('pg_proc'::regclass, 'abs(int)'::regprocedure, 0);
      select property, pg_index_column_has_property('aside.by_id', 1, property) as by_id, pg_index_column_has_property('aside.by_place', 1, property) as by_place, pg_index_has_property('aside.by_place', property), pg_indexam_has_property(403, property) from unnest('{asc,nulls_first,orderable,distance_orderable,returnable,search_nulls,backward_scan,can_unique,bogus}'::text[]) property;
      select * from pg_get_keywords() where word in ('select', 'between', 'name', 'left');
      select * from pg_options_to_table('{a=1,b}');
      select distinct pg_encoding_to_char(contoencoding) from pg_conversion;
      select pg_relation_size('aside."Item"', 'bogus');
      insert into aside."Item" default values;
      select reltuples::text || '' as before from pg_class where relname = 'Item';
      analyze aside."Item";
      select count(*) from pg_class where relname = 'Item' and reltuples = 1;

  - name: what administration tools ask
    steps: |
      create table t (a int default 1, b text);
      select case when pg_is_in_recovery() then pg_is_wal_replay_paused() else false end;
      select pg_is_wal_replay_paused();
      select state, backend_type from pg_stat_get_activity(pg_backend_pid());
      select pg_describe_object(classid, objid, objsubid) from pg_get_object_address('table column', '{t,b}', '{}');
      select pg_describe_object(classid, objid, objsubid) from pg_get_object_address('default value', '{public,t,a}', '{}');
      select pg_describe_object(classid, objid, objsubid) from pg_get_object_address('function', '{abs}', '{int4}');
      select pg_describe_object(classid, objid, objsubid) from pg_get_object_address('cast', '{int8}', '{int}');
      select * from pg_get_object_address('table', '{absent}', '{}');
      select reltoastrelid::regclass::text::regclass = reltoastrelid as found from pg_class where relname = 't';
      select pg_restore_relation_stats('schemaname', 'public', 'relname', 't', 'reltuples', 20::real);
      select count(*) from pg_class where relname = 't' and reltuples = 20;
      select pg_describe_object(classid, objid, 0) from pg_depend where deptype = 'e';
      drop index pg_class_oid_index;
      alter index pg_class_oid_index rename to other;

  - name: what monitors call
    steps: |
      select pg_walfile_name('1/1000000'), pg_walfile_name_offset('FF/1ABCDEF0'), pg_split_walfile_name('ffffffFF00000001000000af');
      select pg_split_walfile_name('x');
      select timeline_id, redo_wal_file = pg_walfile_name(redo_lsn), pg_control_recovery() from pg_control_checkpoint();
      select pg_control_version, system_identifier > 0 from pg_control_system();
      select pg_stat_force_next_flush();
      select xact_commit > 0, sessions > 0, pg_stat_get_db_xact_commit(datid) = xact_commit, pg_stat_get_db_deadlocks(datid)
        from pg_stat_database where datname = current_database();
      select pg_stat_get_db_xact_commit(99), pg_stat_get_db_stat_reset_time(99), pg_stat_get_wal_receiver();
      select archived_count from pg_stat_get_archiver();
      select type, name from pg_get_wait_events() where name = 'ClientRead';
      select to_regtype(''), to_regtype('setof int');
      select to_regtype('int x');

  - name: catalogs that are written, and statistics that are restored
    steps: |
      create type mood as enum ('low', 'odd', 'high'); create table t (id int primary key, name varchar(2), tags int[]);
      delete from pg_enum where enumlabel = 'odd'; update pg_enum set enumlabel = 'top' where enumlabel = 'high'; update pg_enum set enumlabel = 'low' where enumlabel = 'top';
      select enum_range(null::mood);
      update pg_attribute set atttypmod = 9 where attrelid = 't'::regclass and attname = 'name'; insert into t values (1, 'fives');
      update pg_index set indisvalid = false where indrelid = 't'::regclass; update pg_index set indisvalid = true where indrelid = 't'::regclass; insert into t values (1);
      update pg_class set reltuples = 500, relpages = relpages + 7 where relname = 't'; select reltuples from pg_class where relname = 't';
      create table s (id serial, n int); insert into s (n) values (1); alter table s alter id drop default;
      update pg_depend set deptype = 'i' where objid = 's_id_seq'::regclass and deptype = 'a'; update pg_attribute set attidentity = 'a' where attrelid = 's'::regclass and attname = 'id';
      insert into s (n) values (2) returning id; insert into s values (9, 9); drop sequence s_id_seq;
      select relname from pg_class where relfilenode = 0 and relkind in ('r', 'i') and relname !~ 'toast' and pg_relation_filenode(oid) > 0;
      update pg_database set datallowconn = true where datname = 'nonesuch';
      update pg_settings set setting = '2048' where name = 'work_mem'; show work_mem; delete from pg_settings;
      select pg_restore_relation_stats('version', 180000, 'schemaname', 'public', 'relname', 't', 'relpages', 17, 'reltuples', 400::real, 'relallvisible', 4);
      select pg_restore_relation_stats('schemaname', 'public', 'relname', 't', 'relpages', 'many'::text); select pg_restore_relation_stats('schemaname', 'public', 'relname', 'u');
      select relpages, reltuples, relallvisible from pg_class where relname = 't';
      select pg_restore_attribute_stats('schemaname', 'public', 'relname', 't', 'attname', 'id', 'inherited', false, 'null_frac', 0.5::real, 'most_common_vals', '{1,2}'::text, 'most_common_freqs', '{0.25,0.125}'::real[], 'correlation', 1::real);
      select pg_restore_attribute_stats('schemaname', 'public', 'relname', 't', 'attnum', 3::int2, 'inherited', false, 'histogram_bounds', '{"{1}","{2,3}"}'::text, 'most_common_elems', '{x}'::text, 'most_common_elem_freqs', '{1}'::real[]);
      select * from pg_stats where tablename = 't';
      select pg_clear_attribute_stats('public', 't', 'id', false); select attname from pg_stats where tablename = 't';
      insert into t values (3), (2), (4); analyze t; select reltuples from pg_class where relname = 't'; select correlation from pg_stats where tablename = 't' and attname = 'id';
      create table p (tags int[]) partition by list (tags); create table p1 partition of p for values in ('{1}', '{2}');
      select pg_get_expr(relpartbound, 'p'::regclass), pg_get_expr(relpartbound, 0), pg_get_partition_constraintdef(oid) from pg_class where relname = 'p1';
      create function next_of(n int) returns int begin atomic select 1; return n + 1; end; select pg_get_function_sqlbody('next_of'::regproc);
      create view renamed as select 1 as one, name as label from t;
      select (regexp_matches(ev_action::text, ':resorigtbl (\d+) :resorigcol ([1-9]\d*)'))[2] from pg_rewrite where ev_class = 'renamed'::regclass;
      create extension pg_stat_statements; alter function next_of depends on extension pg_stat_statements;
      select deptype from pg_depend where objid = 'next_of'::regproc and refclassid = 'pg_extension'::regclass;
      select privtype, initprivs from pg_init_privs where objoid = 'pg_stat_statements'::regclass;
      set track_functions = 'pl'; create function counted() returns int language plpgsql as 'begin return 1; end';
      begin; select counted(), counted(); select pg_stat_get_xact_function_calls('counted'::regproc) = 2; commit;
      select pg_stat_force_next_flush(); select funcname from pg_stat_user_functions where calls = 2;
