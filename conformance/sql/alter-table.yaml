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
  - name: adding, dropping and retyping columns
    steps: |
      create table trees (id int primary key, height int, note varchar(10) default 'none');
      create table oaks (acorns int) inherits (trees);
      insert into trees values (1, 10, '7'); insert into oaks values (2, 20, '8', 500);
      -- form: ALTER TABLE [ IF EXISTS ] [ ONLY ] name [ * ] action [, ... ]
      alter table trees * add age int default 3, add check (age > 0), alter age set default 4;
      insert into oaks (id) values (3);
      select * from trees;
      alter table if exists shrubs add age int;
      alter table shrubs add age int;
      alter table only trees add girth int;
      alter table trees add girth int, add girth int;
      begin; alter table trees drop age; rollback;
      select * from columns where t in ('trees', 'oaks');
      alter table pg_class add girth int;
      -- form: ADD [ COLUMN ] [ IF NOT EXISTS ] column_name data_type [ COLLATE collation ] [ column_constraint [ ... ] ]
      alter table trees add column latin text collate "C" not null default 'Quercus' check (latin <> '');
      select id, latin, pg_collation_for(latin) from trees;
      alter table trees add if not exists latin int;
      alter table trees add planted date not null;
      alter table trees add ctid int;
      alter table trees add acorns text;
      alter table trees add acorns int, add serial_number serial;
      select id, acorns, serial_number from trees;
      create temp table before as select relfilenode from pg_class where relname = 'trees';
      alter table trees add constant int default 1, drop acorns;
      select relfilenode = (table before) as same_file from pg_class where relname = 'trees';
      alter table trees add noise float8 default random();
      select relfilenode = (table before) as same_file from pg_class where relname = 'trees';
      -- form: DROP [ COLUMN ] [ IF EXISTS ] column_name [ RESTRICT | CASCADE ]
      create view noisy as select noise from trees; create index on trees (noise, id);
      alter table trees drop column noise restrict;
      alter table oaks drop noise;
      alter table trees drop noise cascade, drop if exists missing;
      select to_regclass('noisy'), to_regclass('trees_noise_id_idx');
      alter table only trees drop constant;
      select * from oaks;
      -- form: ALTER [ COLUMN ] column_name [ SET DATA ] TYPE data_type [ COLLATE collation ] [ USING expression ]
      create unique index on trees (height) where height > 0; alter table trees add check (height < 100);
      alter table trees alter height type numeric(5, 1), alter column latin set data type varchar(20) collate "POSIX";
      select id, height, pg_collation_for(latin) from trees;
      insert into trees (id, height) values (4, 10.0);
      select * from constraints where t = 'trees';
      alter table trees alter note type int;
      alter table trees alter note type int using length(note);
      alter table trees alter note drop default, alter note type int using length(note) + id;
      select id, note from trees;
      alter table trees alter height type numeric(2, 1);
      alter table oaks alter height type int;
      create view tall as select height from trees;
      alter table trees alter height type int;

  - name: defaults, generated columns and identity
    steps: |
      create table beds (id int not null, width int, area int generated always as (width * 2) stored, label text);
      insert into beds (id, width) values (1, 5);
      -- form: ALTER [ COLUMN ] column_name SET DEFAULT expression
      alter table beds alter label set default upper('new');
      insert into beds (id, width) values (2, 6);
      select id, label from beds;
      alter table beds alter width set default 'wide';
      alter table beds alter width set default id;
      alter table beds alter area set default 1;
      -- form: ALTER [ COLUMN ] column_name DROP DEFAULT
      alter table beds alter column label drop default;
      insert into beds (id, width) values (3, null) returning label;
      -- form: ALTER [ COLUMN ] column_name { SET | DROP } NOT NULL
      alter table beds alter width set not null;
      update beds set width = 7 where id = 3;
      alter table beds alter width set not null;
      select * from constraints where t = 'beds';
      insert into beds (id) values (4);
      alter table beds alter width drop not null;
      insert into beds (id) values (4) returning *;
      -- form: ALTER [ COLUMN ] column_name SET EXPRESSION AS ( expression )
      alter table beds alter area set expression as (width * width);
      select id, area from beds;
      alter table beds alter area set expression as (random());
      alter table beds alter label set expression as ('x');
      -- form: ALTER [ COLUMN ] column_name DROP EXPRESSION [ IF EXISTS ]
      alter table beds alter area drop expression;
      update beds set width = 0, area = area + 1 returning id, area;
      alter table beds alter area drop expression;
      alter table beds alter area drop expression if exists;
      -- form: ALTER [ COLUMN ] column_name ADD GENERATED { ALWAYS | BY DEFAULT } AS IDENTITY [ ( sequence_options ) ]
      alter table beds alter id add generated always as identity (start with 10 increment by 5);
      insert into beds (width) values (1), (2) returning id;
      insert into beds (id) values (99);
      alter table beds alter width add generated by default as identity;
      -- form: ALTER [ COLUMN ] column_name { SET GENERATED { ALWAYS | BY DEFAULT } | SET sequence_option | RESTART [ [ WITH ] restart ] } [...]
      alter table beds alter id set generated by default set increment by 100 restart with 1000;
      insert into beds (id) values (99), (default), (default) returning id;
      alter table beds alter width restart;
      -- form: ALTER [ COLUMN ] column_name DROP IDENTITY [ IF EXISTS ]
      alter table beds alter id drop identity;
      select to_regclass('beds_id_seq');
      insert into beds (width) values (1);
      alter table beds alter id drop identity;
      alter table beds alter id drop identity if exists;

  - name: physical settings
    steps: |
      create table logs (id int primary key, body text, day date not null);
      create unique index by_day on logs (day);
      create view settings as select attname, attstattarget, attstorage, attcompression,
        array(select o from unnest(attoptions) o where o like 'n_distinct%') as options
        from pg_attribute where attrelid = 'logs'::regclass and attnum > 0;
      insert into logs values (1, 'first', '2020-01-01');
      -- form: ALTER [ COLUMN ] column_name SET STATISTICS { integer | DEFAULT }
      alter table logs alter body set statistics 500, alter id set statistics 20000;
      table settings;
      alter table logs alter body set statistics default;
      alter table logs alter body set statistics -2;
      table settings;
      -- form: ALTER [ COLUMN ] column_name SET ( attribute_option = value [, ... ] )
      alter table logs alter body set (n_distinct = -0.5, n_distinct_inherited = 10);
      alter table logs alter body set (n_distinct = -2);
      alter table logs alter body set (pg_attver = 1);
      table settings;
      -- form: ALTER [ COLUMN ] column_name RESET ( attribute_option [, ... ] )
      alter table logs alter body reset (n_distinct);
      table settings;
      -- form: ALTER [ COLUMN ] column_name SET STORAGE { PLAIN | EXTERNAL | EXTENDED | MAIN | DEFAULT }
      alter table logs alter body set storage external;
      alter table logs alter id set storage main;
      table settings;
      alter table logs alter body set storage default;
      table settings;
      -- form: ALTER [ COLUMN ] column_name SET COMPRESSION compression_method
      alter table logs alter body set compression pglz;
      alter table logs alter id set compression pglz;
      alter table logs alter body set compression zip;
      table settings;
      -- form: CLUSTER ON index_name
      alter table logs cluster on by_day;
      select indexrelid::regclass, indisclustered from pg_index where indrelid = 'logs'::regclass;
      alter table logs cluster on missing;
      -- form: SET WITHOUT CLUSTER
      alter table logs set without cluster;
      cluster logs;
      -- form: SET WITHOUT OIDS
      alter table logs set without oids;
      select oid from logs;
      -- form: SET ACCESS METHOD { new_access_method | DEFAULT }
      create access method other_heap type table handler heap_tableam_handler;
      alter table logs set access method other_heap;
      select amname from pg_class join pg_am on pg_am.oid = relam where relname = 'logs';
      drop access method other_heap;
      alter table logs set access method btree;
      alter table logs set access method default;
      drop access method other_heap;
      -- form: SET { LOGGED | UNLOGGED }
      alter table logs set unlogged;
      select relname, relpersistence from pg_class where relname in ('logs', 'by_day');
      create unlogged table entries (log int references logs);
      alter table entries set logged;
      alter table logs set logged;
      table logs;
      -- form: SET ( storage_parameter [= value] [, ... ] )
      alter table logs set (fillfactor = 70, autovacuum_enabled);
      alter table logs set (fillfactor = 5);
      alter table logs set (colour = green);
      select reloptions from pg_class where relname = 'logs';
      -- form: RESET ( storage_parameter [, ... ] )
      alter table logs reset (fillfactor);
      select reloptions from pg_class where relname = 'logs';
      -- form: REPLICA IDENTITY { DEFAULT | USING INDEX index_name | FULL | NOTHING }
      alter table logs replica identity using index by_day;
      select relreplident, indexrelid::regclass from pg_class join pg_index on indrelid = oid and indisreplident;
      alter table logs alter day drop not null;
      alter table logs replica identity full;
      select relreplident from pg_class where relname = 'logs';

  - name: constraints
    steps: |
      create table genera (id int primary key, name text);
      create table plants (id int, genus int, height int, season int4range);
      create table weeds () inherits (plants);
      insert into genera values (1, 'Rosa'); insert into plants values (1, 1, 5, '[1,4)'), (2, 9, -1, '[3,6)');
      -- form: ADD table_constraint [ NOT VALID ]
      alter table plants add constraint positive check (height > 0) not valid;
      insert into weeds (height) values (0);
      alter table plants add check (height > 0);
      alter table plants add foreign key (genus) references genera;
      alter table plants add constraint known foreign key (genus) references genera not valid;
      alter table plants add unique (id), add not null id;
      alter table plants add exclude using gist (season with &&);
      select * from constraints where t in ('plants', 'weeds');
      -- form: VALIDATE CONSTRAINT constraint_name
      alter table plants validate constraint positive;
      alter table plants validate constraint known;
      delete from plants where id = 2;
      alter table plants validate constraint positive, validate constraint known;
      select t, conname, convalidated from constraints;
      alter table plants validate constraint plants_id_key;
      -- form: ADD table_constraint_using_index
      create unique index by_name on genera (name);
      alter table genera add constraint one_name unique using index by_name deferrable;
      select * from constraints where t = 'genera';
      drop index one_name;
      create index by_height on plants (height);
      alter table plants add primary key using index by_height;
      -- form: ALTER CONSTRAINT constraint_name [ DEFERRABLE | NOT DEFERRABLE ] [ INITIALLY DEFERRED | INITIALLY IMMEDIATE ] [ ENFORCED | NOT ENFORCED ]
      alter table plants alter constraint known deferrable initially deferred;
      begin; insert into plants values (3, 2, 1); insert into genera values (2, 'Acer'); commit;
      alter table plants alter constraint known not enforced;
      insert into plants values (4, 77, 1);
      alter table plants alter constraint known enforced;
      alter table plants alter constraint positive deferrable;
      select * from constraints where conname = 'known';
      -- form: ALTER CONSTRAINT constraint_name [ INHERIT | NO INHERIT ]
      alter table plants alter constraint plants_id_not_null no inherit;
      select * from constraints where conname = 'plants_id_not_null';
      alter table weeds alter id drop not null;
      alter table plants alter constraint plants_id_not_null inherit;
      insert into weeds (height) values (1);
      alter table plants alter constraint positive no inherit;
      -- form: DROP CONSTRAINT [ IF EXISTS ] constraint_name [ RESTRICT | CASCADE ]
      alter table plants drop constraint positive, drop constraint if exists missing;
      insert into weeds (id, height) values (5, 0);
      alter table genera drop constraint genera_pkey;
      alter table genera drop constraint genera_pkey cascade;
      alter table weeds drop constraint plants_id_not_null;
      select t, conname from constraints;

  - name: each kind of column constraint and table constraint
    steps: |
      create extension btree_gist;
      create table owners (id int primary key, during int4range, unique (id, during without overlaps));
      create table plots (id int);
      insert into owners values (1, '[1,10)'), (2, '[1,10)'); insert into plots values (1);
      -- form: column_constraint: NOT NULL [ NO INHERIT ] | NULL
      alter table plots add a int constraint has_a not null no inherit default 0, add b int null;
      insert into plots (a) values (null);
      create table subplots () inherits (plots); insert into subplots (a) values (null); drop table subplots;
      -- form: column_constraint: CHECK ( expression ) [ NO INHERIT ] [ ENFORCED | NOT ENFORCED ]
      alter table plots add c int check (c > 0) no inherit, add d int check (d > 0) not enforced;
      insert into plots (c) values (0);
      insert into plots (id, d) values (2, 0) returning d;
      -- form: column_constraint: DEFAULT default_expr
      alter table plots add e int default 6 * 7;
      select e from plots;
      -- form: column_constraint: GENERATED ALWAYS AS ( generation_expr ) [ STORED | VIRTUAL ]
      alter table plots add f int generated always as (id * 10) stored, add g int generated always as (id + e) virtual;
      select f, g from plots;
      update plots set g = 1;
      alter table plots alter g set expression as (id);
      -- form: column_constraint: GENERATED { ALWAYS | BY DEFAULT } AS IDENTITY [ ( sequence_options ) ]
      alter table plots add h int generated by default as identity (start 100);
      select id, h from plots;
      -- form: column_constraint: UNIQUE [ NULLS [ NOT ] DISTINCT ] index_parameters
      alter table plots add i int unique nulls distinct with (fillfactor = 50);
      alter table plots add j int unique nulls not distinct;
      update plots set i = 1;
      -- form: column_constraint: PRIMARY KEY index_parameters
      alter table plots add k serial primary key deferrable initially deferred;
      update plots set k = k + 1 returning k;
      alter table plots add l serial primary key;
      -- form: column_constraint: REFERENCES reftable [ ( refcolumn ) ] [ MATCH ... ] [ ON DELETE referential_action ] [ ON UPDATE referential_action ]
      alter table plots add owner int default 1 references owners (id) match full on delete set null on update cascade;
      update owners set id = 3 where id = 1; select owner from plots;
      delete from owners where id = 3; select owner from plots;
      alter table plots add heir int references owners match partial;
      create table leases (plot int, owner int, during int4range, rent int);
      -- form: table_constraint: CHECK ( expression ) [ NO INHERIT ]
      alter table leases add check (rent > plot) no inherit;
      insert into leases values (5, 2, '[1,2)', 1);
      -- form: table_constraint: NOT NULL column_name [ NO INHERIT ]
      alter table leases add constraint has_rent not null rent no inherit;
      insert into leases values (1, 2, '[1,2)', null);
      -- form: table_constraint: UNIQUE [ NULLS [ NOT ] DISTINCT ] ( column_name [, ... ] [, column_name WITHOUT OVERLAPS ] ) index_parameters
      alter table leases add unique nulls not distinct (plot, owner) include (rent) using index tablespace pg_default;
      insert into leases values (1, null, '[1,2)', 9), (1, null, '[2,3)', 9);
      -- form: table_constraint: PRIMARY KEY ( column_name [, ... ] [, column_name WITHOUT OVERLAPS ] ) index_parameters
      alter table leases add primary key (plot, during without overlaps);
      insert into leases values (1, 2, '[1,5)', 9), (1, null, '[4,6)', 9);
      -- form: table_constraint: EXCLUDE [ USING index_method ] ( exclude_element WITH operator [, ... ] ) index_parameters [ WHERE ( predicate ) ]
      alter table leases add exclude using btree ((rent % 10) int4_ops desc nulls last with =) where (rent > 100);
      insert into leases values (1, 2, '[1,5)', 9), (2, 2, '[1,5)', 19), (3, 2, '[1,5)', 101);
      insert into leases values (4, 2, '[1,5)', 111);
      -- form: table_constraint: FOREIGN KEY ( column_name [, ... ] [, PERIOD column_name ] ) REFERENCES reftable [ ( refcolumn [, ... ] [, PERIOD refcolumn ] ) ]
      alter table leases add foreign key (owner, period during) references owners (id, period during);
      insert into leases values (5, 2, '[8,12)', 9);
      -- form: referential_action: NO ACTION | RESTRICT | CASCADE | SET NULL [ ( column_name [, ... ] ) ] | SET DEFAULT [ ( column_name [, ... ] ) ]
      create table bills (plot int default 3, owner int); insert into bills values (1, 2), (2, 2);
      alter table bills add foreign key (plot, owner) references leases (plot, owner) on delete set default (plot) on update restrict;
      delete from leases where plot = 1;
      update leases set plot = 7 where plot = 2;
      table bills;
      select * from constraints;

  - name: triggers, rules and row security
    steps: |
      create table notes (body text);
      create table copies (body text);
      create function shout() returns trigger language plpgsql as $$ begin new.body := upper(new.body); return new; end $$;
      create trigger shouting before insert on notes for each row execute function shout();
      create rule copying as on insert to notes do also insert into copies values (new.body);
      -- form: DISABLE TRIGGER [ trigger_name | ALL | USER ]
      alter table notes disable trigger shouting;
      insert into notes values ('a') returning *;
      alter table notes disable trigger missing;
      create table keys (id int primary key); create table refs (id int references keys);
      alter table refs disable trigger user;
      insert into refs values (1);
      alter table refs disable trigger all;
      insert into refs values (1);
      -- form: ENABLE TRIGGER [ trigger_name | ALL | USER ]
      alter table notes enable trigger user;
      insert into notes values ('b') returning *;
      alter table refs enable trigger all;
      insert into refs values (2);
      -- form: ENABLE REPLICA TRIGGER trigger_name
      alter table notes enable replica trigger shouting;
      insert into notes values ('c') returning *;
      set session_replication_role = replica;
      insert into notes values ('d') returning *;
      -- form: ENABLE ALWAYS TRIGGER trigger_name
      alter table notes enable always trigger shouting;
      insert into notes values ('e') returning *;
      reset session_replication_role;
      insert into notes values ('f') returning *;
      -- form: DISABLE RULE rewrite_rule_name
      alter table notes disable rule copying;
      truncate copies; insert into notes values ('g'); table copies;
      -- form: ENABLE RULE rewrite_rule_name
      alter table notes enable rule copying;
      insert into notes values ('h'); table copies;
      -- form: ENABLE REPLICA RULE rewrite_rule_name
      alter table notes enable replica rule copying;
      insert into notes values ('i'); set session_replication_role = replica; insert into notes values ('j'); table copies;
      -- form: ENABLE ALWAYS RULE rewrite_rule_name
      alter table notes enable always rule copying;
      insert into notes values ('k'); reset session_replication_role; insert into notes values ('l'); table copies;
      create policy only_a on notes using (body = 'a');
      grant select on notes to pg_monitor;
      -- form: ENABLE ROW LEVEL SECURITY
      alter table notes enable row level security;
      set role pg_monitor; table notes; reset role;
      -- form: OWNER TO { new_owner | CURRENT_ROLE | CURRENT_USER | SESSION_USER }
      alter table notes owner to pg_monitor;
      select relowner::regrole, relacl from pg_class where relname = 'notes';
      set role pg_monitor; alter table notes owner to pg_checkpoint; alter table copies owner to current_role;
      -- form: FORCE ROW LEVEL SECURITY
      alter table notes force row level security;
      select count(*) from notes;
      -- form: NO FORCE ROW LEVEL SECURITY
      alter table notes no force row level security;
      select count(*) from notes;
      -- form: DISABLE ROW LEVEL SECURITY
      alter table notes force row level security, disable row level security;
      select count(*) from notes;

  - name: names, schemas, parents and types
    steps: |
      create table animals (name text not null, legs int constraint some_legs check (legs > 0));
      create table birds (legs int constraint some_legs check (legs > 0), name text not null, wings int);
      create view walkers as select name from animals where legs > 2;
      insert into birds values (2, 'wren', 2);
      -- form: INHERIT parent_table
      alter table birds inherit animals;
      table animals;
      alter table animals inherit birds;
      create table fish (name text, legs int);
      alter table fish inherit animals;
      -- form: ALTER TABLE [ IF EXISTS ] [ ONLY ] name [ * ] RENAME [ COLUMN ] column_name TO new_column_name
      alter table animals rename column legs to feet;
      select feet from birds;
      select pg_get_viewdef('walkers');
      alter table only animals rename feet to paws;
      alter table birds rename feet to claws;
      alter table animals rename feet to name;
      -- form: ALTER TABLE [ IF EXISTS ] [ ONLY ] name [ * ] RENAME CONSTRAINT constraint_name TO new_constraint_name
      alter table animals rename constraint some_legs to some_feet;
      insert into birds values (0, 'egg');
      alter table birds rename constraint some_feet to other;
      -- form: NO INHERIT parent_table
      alter table birds no inherit animals;
      table animals;
      select * from constraints where t = 'birds';
      alter table birds no inherit animals;
      -- form: ALTER TABLE [ IF EXISTS ] name RENAME TO new_name
      alter table birds rename to fowl;
      select pg_typeof(array[f]), * from fowl f;
      table birds;
      alter table fowl rename to walkers;
      alter table if exists birds rename to fowl;
      -- form: ALTER TABLE [ IF EXISTS ] name SET SCHEMA new_schema
      create schema farm; alter table fowl add id serial primary key;
      alter table fowl set schema farm;
      select relname from pg_class where relnamespace = 'farm'::regnamespace;
      alter table farm.fowl set schema pg_temp;
      alter sequence farm.fowl_id_seq set schema public;
      -- form: OF type_name
      create type creature as (name text, legs int);
      alter table fish of creature;
      alter table animals of creature;
      alter table fish add fins int;
      alter type creature add attribute fins int cascade;
      table fish;
      -- form: NOT OF
      alter table fish not of;
      drop type creature;
      alter table fish add gills int;
      alter table fish not of;

  - name: tablespaces
    steps: |
      set allow_in_place_tablespaces = on;
      create tablespace fast_disk location '';
      create table rocks (id int primary key); create table pebbles (id int);
      create view placement as select relname, spcname from pg_class left join pg_tablespace s on s.oid = reltablespace
        where relname in ('rocks', 'rocks_pkey', 'pebbles');
      -- form: SET TABLESPACE new_tablespace
      alter table rocks set tablespace fast_disk;
      table placement;
      alter table rocks set tablespace pg_global;
      alter table rocks set tablespace missing;
      -- example: Move a table to another tablespace
      alter table pebbles set tablespace fast_disk;
      table placement;
      drop tablespace fast_disk;
      -- form: ALTER TABLE ALL IN TABLESPACE name [ OWNED BY role_name [, ... ] ] SET TABLESPACE new_tablespace [ NOWAIT ]
      alter table all in tablespace fast_disk owned by current_user set tablespace pg_default nowait;
      table placement;
      alter table all in tablespace fast_disk set tablespace pg_default;
      drop tablespace fast_disk;

  - name: partitions
    steps: |
      create table readings (day date, place text, value int check (value >= 0), primary key (day, place)) partition by range (day);
      create table july (like readings including constraints);
      insert into july values ('2021-07-04', 'roof', 1), ('2021-08-04', 'roof', 2);
      -- form: ALTER TABLE [ IF EXISTS ] name ATTACH PARTITION partition_name { FOR VALUES partition_bound_spec | DEFAULT }
      alter table readings attach partition july for values from ('2021-07-01') to ('2021-08-01');
      alter table readings attach partition july for values from ('2021-07-01') to ('2021-09-01');
      select tableoid::regclass, * from readings;
      select * from constraints where t = 'july';
      create table wider (like readings including constraints, extra int);
      alter table readings attach partition wider default;
      create table unchecked (like readings);
      alter table readings attach partition unchecked default;
      -- form: partition_bound_spec: FROM ( { partition_bound_expr | MINVALUE | MAXVALUE } [, ...] ) TO ( ... )
      create table early (like readings including all);
      alter table readings attach partition early for values from (minvalue) to (date '2021-06-30' + 1);
      insert into readings values ('1900-01-01', 'cellar', 0) returning tableoid::regclass;
      -- example: Attach a range partition
      create table autumn (like readings including constraints);
      alter table readings attach partition autumn for values from ('2021-09-01') to ('2021-12-01');
      insert into readings values ('2021-10-01', 'roof', 3) returning tableoid::regclass;
      create table overlapping partition of readings for values from ('2021-11-01') to (maxvalue);
      -- form: ALTER TABLE [ IF EXISTS ] name DETACH PARTITION partition_name [ CONCURRENTLY | FINALIZE ]
      alter table readings detach partition autumn concurrently;
      select count(*) from readings;
      select * from constraints where t = 'autumn';
      alter table readings detach partition autumn;
      alter table readings detach partition july finalize;
      begin; alter table readings detach partition july concurrently; rollback;
      -- example: Detach a partition
      alter table readings detach partition early;
      insert into early values ('2030-01-01', 'cellar', 0);
      select tableoid::regclass, day from readings;
      create table towns (initial text) partition by list (initial);
      create table towns_mn (like towns); create table towns_null (like towns); create table towns_other (like towns);
      -- form: partition_bound_spec: IN ( partition_bound_expr [, ...] )
      alter table towns attach partition towns_null for values in (null, lower('Z'));
      insert into towns values (null), ('z') returning tableoid::regclass;
      -- example: Attach a default partition
      alter table towns attach partition towns_other default;
      insert into towns values ('m') returning tableoid::regclass;
      -- example: Attach a list partition
      alter table towns attach partition towns_mn for values in ('m', 'n');
      delete from towns_other;
      alter table towns attach partition towns_mn for values in ('m', 'n');
      insert into towns values ('m') returning tableoid::regclass;
      create table tickets (id int) partition by hash (id);
      create table tickets_even (id int); create table tickets_one (id int); create table tickets_three (id int);
      -- form: partition_bound_spec: WITH ( MODULUS numeric_literal, REMAINDER numeric_literal )
      alter table tickets attach partition tickets_even for values with (modulus 2, remainder 0);
      alter table tickets attach partition tickets_one for values with (modulus 3, remainder 1);
      alter table tickets attach partition tickets_one for values with (modulus 4, remainder 1);
      insert into tickets select generate_series(1, 8);
      -- example: Attach a hash partition
      alter table tickets attach partition tickets_three for values with (modulus 4, remainder 3);
      insert into tickets select generate_series(1, 8) returning tableoid::regclass, id;

  - name: everyday migrations
    steps: |
      create table growers (id int, name varchar(10), postcode text, joined int default 0);
      create table organic_growers () inherits (growers);
      create table postcodes (postcode text primary key);
      insert into growers values (1, 'Ada', '1010', 86400); insert into postcodes values ('1010');
      -- example: Add a column, which is null in existing rows
      alter table growers add column street varchar(20);
      select id, street from growers;
      -- example: Add a column whose default is the current time
      begin;
      alter table growers add column seen timestamptz default now();
      select seen = now() from growers;
      commit;
      insert into growers (id, postcode) values (2, '1010');
      select count(distinct seen) from growers;
      -- example: Fill existing rows with one value, and give new rows another
      alter table growers add column tier text default 'founder', alter column tier set default 'member';
      insert into growers (id, postcode) values (3, '1010');
      select id, tier from growers;
      -- example: Drop a column
      alter table growers drop column seen restrict;
      table growers;
      -- example: Change the types of two columns at once
      alter table growers alter column street type varchar(60), alter column name type varchar(40);
      update growers set name = repeat('n', 40), street = repeat('s', 60) returning name, street;
      -- example: Convert a column whose default cannot be cast
      alter table growers alter column joined drop default,
        alter column joined type timestamptz using to_timestamp(joined), alter column joined set default now();
      select id, joined at time zone 'UTC' from growers;
      -- example: Convert Unix times to timestamps with USING
      create table visits (at int); insert into visits values (1700000000);
      alter table visits alter column at set data type timestamptz using timestamptz 'epoch' + at * interval '1 second';
      select at at time zone 'UTC' from visits;
      -- example: Rename a column
      alter table growers rename column street to road;
      select length(road) from growers;
      -- example: Rename a table
      alter table visits rename to inspections;
      select count(*) from inspections;
      -- example: Add a not-null constraint
      alter table growers alter column postcode set not null;
      insert into organic_growers (id) values (4);
      -- example: Remove a not-null constraint
      alter table growers alter column postcode drop not null;
      insert into organic_growers (id) values (4);
      -- example: Add a check to a table and its children
      alter table growers add constraint four_digits check (char_length(postcode) = 4);
      insert into organic_growers (postcode) values ('1');
      -- example: Rename a constraint
      alter table growers rename constraint four_digits to postcode_length;
      insert into growers (postcode) values ('1');
      -- example: Remove a check from one table only
      alter table only growers drop constraint postcode_length;
      insert into organic_growers (postcode) values ('1');
      select * from constraints where t like '%growers';
      -- example: Add a check that children do not inherit
      alter table growers add constraint small_id check (id < 100) no inherit;
      insert into organic_growers (id) values (100);
      insert into growers (id) values (100);
      -- example: Remove a check from a table and its children
      alter table growers add constraint positive_id check (id > 0);
      alter table growers drop constraint positive_id;
      insert into organic_growers (id) values (0);
      -- example: Add a foreign key
      alter table growers add constraint known_postcode foreign key (postcode) references postcodes (postcode);
      delete from postcodes;
      -- example: Add a foreign key now, and validate it later under a weaker lock
      alter table organic_growers add constraint known_too foreign key (postcode) references postcodes (postcode) not valid;
      begin; alter table organic_growers validate constraint known_too; select * from locks where mode like 'Share%'; commit;
      select convalidated from constraints where conname = 'known_too';
      -- example: Add a unique constraint on two columns
      alter table growers add constraint one_per_postcode unique (id, postcode);
      insert into growers (id, postcode) values (1, '1010');
      -- example: Add a primary key with its default name
      alter table growers add primary key (id);
      insert into growers (id) values (1);
      alter table growers add primary key (name);
      -- example: Replace a primary key's index without blocking writers
      create unique index concurrently fresh_index on growers (id);
      alter table growers drop constraint growers_pkey, add constraint growers_pkey primary key using index fresh_index;
      select indexrelid::regclass, indisprimary from pg_index where indrelid = 'growers'::regclass;
      -- example: Move a table to another schema
      create schema archive;
      alter table public.inspections set schema archive;
      select count(*) from archive.inspections;

  - name: locks
    steps:
      - create table parents (id int primary key) partition by list (id); create table kids (id int not null, parent int)
      - begin; alter table kids alter id set statistics 5, set (fillfactor = 80); table locks; rollback
      - begin; alter table kids disable trigger all, alter id set statistics 5; table locks; rollback
      - begin; alter table kids add foreign key (parent) references parents not valid; select * from locks where mode like 'Share%'; rollback
      - { on: a, sql: begin }
      - { on: a, sql: alter table kids add name text default 'none' }
      - { on: b, sql: "insert into kids values (1) returning *" }
      - { on: a, sql: commit }
      - { on: a, sql: begin }
      - { on: a, sql: "insert into kids values (2, null, null)" }
      - { on: b, sql: alter table kids alter name set not null }
      - { on: a, sql: commit }
      - { on: a, sql: begin }
      - { on: a, sql: alter table kids rename to children }
      - { on: b, sql: alter table kids drop name }
      - { on: a, sql: commit }
