tags: [writes]

cases:
  - name: RETURNING with OLD and NEW
    steps: |
      create table t (id int primary key, v text, twice int generated always as (id * 2) virtual, len int generated always as (length(v)) stored);
      insert into t values (1, 'a'), (2, 'bb') returning old.*, new.*, old is null, t;
      update t set v = v || 'x' where id = 1 returning with (old as o, new as n) o.v, n.v, o.len, n.len, n.twice, o.tableoid::regclass;
      insert into t values (2, 'c'), (3, 'd') on conflict (id) do update set v = excluded.v || excluded.twice returning old.v, new.v, old.twice, xmax = 0;
      delete from t where id > 1 returning old, new, new.twice, (select count(*) from t other where other.id <= old.id);
      create table s (id int, v text);
      insert into s values (1, null), (5, 'e'), (6, 'f');
      insert into t values (9, 'gone');
      merge into t using s on t.id = s.id
        when matched and s.v is null then update set v = 'was null'
        when not matched and s.id = 5 then insert values (s.id, s.v)
        when not matched by source then delete
        returning merge_action(), s.*, old.v, new.v, t.len;
      merge into t using (values (1), (1)) twice (id) on t.id = twice.id when matched then delete;
      update t set (id, v) = (select max(id) + 1, 'sub' from s) where id = 5 returning *;
      update t set v = s.v from s join s other using (id) where s.id + 1 = t.id returning other, t.*;
      table t;

  - name: data-modifying WITH items share a snapshot
    steps: |
      create table t (a int primary key);
      create table log (what text);
      insert into t select generate_series(1, 4);
      with gone as (delete from t where a < 3 returning a), noted as (insert into log select 'deleted ' || a from gone)
        select (select count(*) from t), (select count(*) from gone), (select count(*) from log);
      with bumped as (update t set a = a + 10 returning a) insert into t select a + 100 from bumped returning a;
      with once as (update t set a = a + 1000 returning a) delete from t where a in (select a - 1000 from once);
      with recursive first as (insert into log select what from second returning what), second as (insert into log values ('inner') returning what) table first;
      with unread as (insert into t values (7)) insert into t values (7) on conflict (a) do update set a = 8;
      table t;
      table log;

  - name: CURRENT OF follows its row
    steps: |
      create table parent (a int, b text);
      create table child (c int) inherits (parent);
      insert into parent values (1, 'p');
      insert into child values (2, 'c', 9);
      begin;
      declare walk cursor for select * from parent for update;
      fetch walk;
      update parent set b = b || '1' where current of walk returning *;
      update parent set b = b || '2' where current of walk returning *;
      fetch walk;
      update parent set a = 20 where current of walk returning tableoid::regclass, *;
      delete from parent where current of walk;
      delete from parent where current of walk;
      fetch walk;
      delete from parent where current of walk;
      rollback;

  - name: rows find their partitions, and move between them
    steps: |
      create table h (i int, b bigint, t text, n numeric, d date, u uuid) partition by hash (i, b, t, n, d, u);
      create table h0 partition of h for values with (modulus 2, remainder 0);
      create table h1 partition of h for values with (modulus 4, remainder 1);
      create table h3 partition of h for values with (modulus 4, remainder 3);
      create table bad partition of h for values with (modulus 3, remainder 0);
      create table bad partition of h for values with (modulus 8, remainder 5);
      insert into h select g, g * 5000000000, 'row ' || g, g / 4.0, date '2020-01-01' + g, md5(g::text)::uuid from generate_series(1, 24) g returning i, tableoid::regclass;
      insert into h (t) values (null), ('é') returning tableoid::regclass;
      create table r (k int, note text not null) partition by range (k);
      create table low (note text not null, k int check (k <> 3));
      alter table r attach partition low for values from (minvalue) to (10);
      create table high partition of r for values from (10) to (20);
      insert into r values (1, 'one'), (15, 'fifteen');
      insert into r values (20, 'nowhere');
      insert into r values (3, 'checked');
      insert into high values (1, 'outside');
      update high set k = 1;
      update r set k = 16 - k returning old.tableoid::regclass, new.tableoid::regclass, *;
      create table rest partition of r default;
      insert into r values (25, 'default'), (null, 'null');
      create table later partition of r for values from (20) to (30);
      select tableoid::regclass, * from r;

  - name: unique and exclusion constraints, immediate and deferred
    steps: |
      create table u (a int, b int, unique nulls not distinct (a, b));
      insert into u values (1, null), (1, null);
      create unique index lowered on u ((b % 10)) where a > 0;
      insert into u values (1, 1), (0, 11), (2, 21);
      create table d (a int primary key deferrable);
      insert into d values (1), (2), (3);
      update d set a = a + 1;
      insert into d values (2) on conflict do nothing;
      begin;
      set constraints d_pkey deferred;
      insert into d values (2);
      savepoint inside;
      set constraints all immediate;
      rollback to inside;
      truncate d;
      rollback to inside;
      commit;
      set constraints u_a_b_key deferred;
      set constraints absent immediate;
      create table booking (room int4range, during tsrange, exclude using gist (room with =, during with &&));
      insert into booking values ('[1,1]', '[2020-01-01,2020-01-05)'), ('[2,2]', '[2020-01-01,2020-01-05)');
      insert into booking values ('[1,1]', '[2020-01-04,2020-01-06)');
      insert into booking values ('[1,1]', '[2020-01-04,2020-01-06)'), ('[1,1]', '[2020-01-05,2020-01-06)') on conflict do nothing returning *;
      alter table booking add exclude using gist (during with &&);

  - name: temporal keys
    steps: |
      create table price (id int4range, valid daterange, primary key (id, valid without overlaps));
      create table sale (id int4range, valid daterange, foreign key (id, period valid) references price);
      insert into price values ('[1,2)', '[2020-01-01,2020-02-01)'), ('[1,2)', '[2020-02-01,2020-03-01)');
      insert into price values ('[1,2)', '[2020-02-15,2020-04-01)');
      insert into price values ('[1,2)', 'empty');
      insert into sale values ('[1,2)', '[2020-01-15,2020-02-15)');
      insert into sale values ('[1,2)', '[2020-02-15,2020-03-15)');
      update price set valid = '[2020-02-01,2020-02-20)' where lower(valid) = '2020-02-01';
      update price set valid = '[2020-02-01,2020-02-10)' where lower(valid) = '2020-02-01';
      delete from price where lower(valid) = '2020-01-01';
      create table late (id int4range, valid daterange);
      insert into late values ('[1,2)', '[2019-01-01,2020-01-15)');
      alter table late add foreign key (id, period valid) references price;

  - name: every referential action
    steps: |
      create table p (a int, b text, primary key (a, b));
      create table cascading (a bigint, b varchar, foreign key (a, b) references p on update cascade on delete cascade);
      create table nulling (a int, b text, foreign key (a, b) references p on update set null on delete set null (b));
      create table defaulting (a int default 0, b text default 'z', foreign key (a, b) references p match full on update set default on delete set default);
      create table strictly (a int, b text, foreign key (a, b) references p on delete restrict deferrable initially deferred);
      insert into p values (0, 'z'), (1, 'x'), (2, 'y'), (3, 'w');
      insert into cascading values (1, 'x'), (2, 'y'), (9, null);
      insert into nulling values (1, 'x'), (2, 'y');
      insert into defaulting values (1, 'x'), (2, 'y');
      insert into defaulting values (1, null);
      insert into cascading values (1, 'y');
      update p set a = 10 where a = 1;
      delete from p where a = 2;
      select 'cascading', * from cascading union all select 'nulling', * from nulling union all select 'defaulting', * from defaulting;
      delete from p where a = 0;
      insert into strictly values (3, 'w');
      delete from p where a = 3;
      begin;
      update p set a = 4 where a = 3;
      insert into strictly values (5, 'v');
      insert into p values (3, 'w'), (5, 'v');
      commit;
      begin;
      insert into strictly values (6, 'u');
      commit;
      set session_replication_role = replica;
      insert into strictly values (7, 't');
      reset session_replication_role;
      alter table strictly disable trigger all;
      insert into strictly values (8, 's');
      alter table strictly enable trigger all;
      insert into strictly values (9, 'r');

  - name: triggers fire in order and see their transition tables
    steps: |
      create table log (n serial, line text);
      create function note() returns trigger language plpgsql as $$
      begin
        insert into log (line) values (concat_ws(' ', tg_name, tg_when, tg_level, tg_op, tg_table_name, old, new, tg_argv[0], pg_trigger_depth()));
        if tg_when = 'BEFORE' and tg_level = 'ROW' and tg_op <> 'DELETE' then
          if new.v < 0 then return null; end if;
          new.v := new.v * 10;
        end if;
        return coalesce(new, old);
      end $$;
      create function summarise() returns trigger language plpgsql as $$
      begin
        insert into log (line) select tg_table_name || ' lost ' || string_agg(gone::text, ',' order by id) from gone;
        return null;
      end $$;
      create table t (id int primary key, v int, parent int references t on delete cascade);
      create trigger a before insert or update of v or delete on t for each row execute function note('first');
      create trigger b after insert or update on t for each row when (new.v > 10) execute function note();
      create trigger c before insert or update or delete or truncate on t execute function note();
      create trigger d after delete on t referencing old table as gone execute function summarise();
      create constraint trigger e after update on t initially deferred for each row execute function note();
      create trigger f before update on t for each row execute function suppress_redundant_updates_trigger();
      insert into t values (1, 1, null), (2, 2, 1), (3, -1, 1), (4, 4, 2) returning *;
      update t set parent = parent;
      begin;
      insert into t values (2, 0, null) on conflict (id) do update set v = 3 returning *;
      insert into log (line) values ('before the commit');
      commit;
      delete from t where id = 1;
      truncate t;
      create view w as select 1 as id, 2 as v;
      create trigger g instead of insert or update or delete on w for each row execute function note();
      update w set v = 5 returning old.v, new.v;
      merge into w using (values (1), (7)) s (id) on w.id = s.id when matched then delete when not matched then insert values (s.id, 0) returning merge_action(), w.*;
      select line from log order by n;
      select note();

  - name: a trigger cannot change its own statement's rows or table
    steps: |
      create table t (a int);
      insert into t values (1), (2);
      create function meddle() returns trigger language plpgsql as $$ begin execute tg_argv[0]; return old; end $$;
      create trigger m before delete on t for each row execute function meddle('update t set a = a + 1');
      delete from t;
      create or replace trigger m before delete on t for each row execute function meddle('alter table t add b int');
      delete from t;
      create or replace trigger m after delete on t for each row execute function meddle('truncate t');
      delete from t;
      table t;

  - name: sequences
    steps: |
      create sequence s as smallint start 32765 cache 2;
      select currval('s');
      select lastval();
      select nextval('s'), last_value from s;
      select nextval('s'), nextval('s'), currval('s'), lastval();
      select nextval('s');
      create sequence down increment -3 minvalue -5 maxvalue 2 cycle;
      select nextval('down') from generate_series(1, 5);
      select setval('down', 0, false), currval('down'), nextval('down');
      select setval('down', 3);
      create sequence huge start 9223372036854775806;
      select nextval('huge'), nextval('huge'), pg_sequence_last_value('huge');
      begin read only;
      select nextval('down');
      rollback;
      discard sequences;
      select currval('down');
      select nextval('pg_class');
