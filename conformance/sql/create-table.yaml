# A "form" or "example" comment starts a group of steps. docs/engine/table-forms.md is generated from them.
tags: [ddl]
setup: |
  create view columns as select attrelid::regclass::text as t, attname, format_type(atttypid, atttypmod) as type,
    attnotnull, attidentity, attgenerated, attislocal, attinhcount, pg_get_expr(adbin, adrelid) as expression
    from pg_attribute left join pg_attrdef on (adrelid, adnum) = (attrelid, attnum)
    where attnum > 0 and not attisdropped and attrelid >= 16384;
  create view constraints as select conrelid::regclass::text as t, conname, pg_get_constraintdef(oid) as definition,
    convalidated, conislocal, coninhcount, connoinherit from pg_constraint where conrelid >= 16384;
  create view locks as select relname, mode from pg_locks join pg_class on pg_class.oid = relation
    where pid = pg_backend_pid() and relkind in ('r', 'p') and relation >= 16384;

cases:
  - name: everyday tables
    steps: |
      create table families (id int primary key);
      -- example: Create a table with column constraints
      create table herbs (id int primary key, name text, "Latin name" text not null, family int references families);
      select tablename, hasindexes from pg_tables where schemaname = 'public';
      insert into herbs values (1, 'mint', 'Mentha', 5);
      create table slip (family int foreign key references families);
      -- example: Name each constraint
      create table harvests (id int, herb int, family int, constraint harvest_key primary key (id),
        constraint harvest_herb foreign key (herb) references herbs (id), constraint once unique (herb, family),
        constraint positive check (id > 0));
      insert into harvests values (0);
      select * from constraints where t = 'harvests';
      -- example: Create a temporary table
      create temp table scratch (id int);
      select relpersistence, relnamespace = pg_my_temp_schema() from pg_class where relname = 'scratch';
      discard temp;
      table scratch;
      -- example: Skip a table that exists
      create table if not exists herbs (other int);
      create table herbs if not exists (other int);
      table herbs;
      -- example: Create a table from a query
      insert into herbs values (1, 'mint', 'Mentha'), (2, 'sage', 'Salvia');
      create table late_herbs as select *, id * 1.5 as score from herbs where id >= 2;
      table late_herbs;
      select * from columns where t = 'late_herbs';
      -- example: Select into a new table
      select id, name into early_herbs from herbs where id < 2;
      table early_herbs;
      -- example: Rename a column if the table exists
      alter table if exists herbs rename column name to common_name;
      alter table if exists spices rename column name to common_name;
      select common_name from herbs;
      -- example: Add named constraints to an existing table
      alter table late_herbs add constraint late_key primary key (id);
      alter table late_herbs add constraint late_family foreign key (family) references families (id);
      alter table late_herbs add constraint late_once unique (name, family);
      update late_herbs set family = 5;
      -- example: Drop constraints by their given or default names
      alter table early_herbs add primary key (id), add constraint early_once unique (name);
      alter table early_herbs drop constraint early_once;
      alter table early_herbs drop constraint early_herbs_pkey;
      insert into early_herbs select * from early_herbs returning *;

  - name: default names
    steps: |
      create table a (id serial primary key, b int unique check (b > 0) check (b > 1), c int references a, check (b > c), unique (b, c), unique (b));
      create table a_b_key1 (); alter table a add unique (b);
      create index on a (b); create index on a (b); create index on a (abs(b), (b + 1), (c + 1)) include (c);
      create table a_table_with_a_name_that_is_long_enough_to_be_cut_short (
        a_column_with_a_name_that_is_long_enough_to_be_cut_short serial unique check (true),
        a_column_with_a_name_that_is_long_enough_to_be_cut_too int not null unique references a);
      create table "ünïcödé_ünïcödé_ünïcödé_ünïcödé_ünïcödé" ("ööööööööööööööööööööööö" int unique);
      select t, conname from constraints;
      select relname from pg_class where relnamespace = 'public'::regnamespace;
      create type _b as enum (); create table b (); create table _a ();
      select typname, typelem::regtype from pg_type where typname ~ '^_+[ab](_\d)?$';

  - name: inheritance, LIKE, OF and partitions
    steps: |
      create table base (id int primary key, code text collate "C" not null default 'x' check (code <> ''), twice int generated always as (id * 2) stored,
        seq bigint generated always as identity (start 5));
      comment on column base.code is 'a code'; comment on index base_pkey is 'the key'; create index on base (lower(code)) where id > 0;
      create statistics base_stats on id, code from base;
      create table plain_copy (like base);
      create table full_copy (extra int, like base including all);
      create table most (like base including all excluding indexes excluding generated);
      insert into full_copy (id) values (4) returning *;
      select col_description('full_copy'::regclass, 3), obj_description('full_copy_pkey'::regclass);
      select stxname, stxkeys from pg_statistic_ext;
      create table other (code text collate "C" default 'y', size int);
      create table both_parents (size int, own int) inherits (base, other);
      create table both_parents (size int, code text collate "C" default 'z') inherits (base, other);
      create table clash (id text) inherits (base);
      create table twice () inherits (base, base);
      create type pair as (a int, b text);
      create table pairs of pair (a with options primary key, b default 'b');
      create table pairs2 of pair (c with options not null);
      create table pairs3 of base;
      create table parted (a int, b text, c int generated always as identity) partition by range (a, (lower(b)) collate "C");
      create table p1 partition of parted (b not null default 'p') for values from (0, minvalue) to (10, 'm') partition by hash (a);
      create table p2 partition of parted for values from (5, 'a') to (20, 'a');
      create table p2 partition of parted for values from (20, 'a') to (20, 'a');
      create table p2 partition of parted for values in (1);
      create table p2 partition of parted for values from (maxvalue, 'a') to (maxvalue, maxvalue);
      create table p11 partition of p1 for values with (modulus 1, remainder 0);
      insert into p1 (a) values (1) returning tableoid::regclass, *;
      create unique index on parted (a);
      create table bad (a int) partition by list (a, a);
      create table bad (a int) partition by range ((random()));
      create table bad (a point) partition by range (a);
      create unlogged table bad (a int) partition by list (a);
      select * from columns where t not in ('columns', 'constraints', 'locks');
      select * from constraints;

  - name: temporary tables and bad definitions
    steps: |
      create temp table emptied (a int primary key) on commit delete rows;
      begin; insert into emptied values (1); create temp table gone on commit drop as table emptied; table gone; commit;
      table emptied; table gone;
      create table bad (a int) on commit drop;
      create temp table public.bad (a int);
      create table bad (a int references emptied);
      create view over_temp as table emptied;
      create table bad (a int, a int);
      create table bad (xmin int);
      create table bad (a record);
      create table bad (a int null not null);
      create table bad (a serial default 1);
      create table bad (a int primary key, b int primary key);
      create table bad (a int, unique (a, a));
      create table bad (a int, primary key (b));
      create table bad (a int collate "C");
      create table bad (a int check (a));
      create table bad (a int default (select 1));
      create table bad (a text generated always as identity);
      create table bad (a int generated always as (b) stored, b int generated always as (1) stored);
      create table bad (a int generated always as (1) virtual unique);
      create table bad (a int not null deferrable);
      create table bad (a int) with (oids = true);
      create table pg_catalog.bad (a int);
      create table missing.bad (a int);
      create table bad (a, b) as select 1;
      create table bad as select 1 as a, 2 as a;
