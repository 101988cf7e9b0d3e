cases:
  - name: values, units and errors
    steps: |
      set work_mem = '1.5MB'; show work_mem;
      set work_mem to 2048; show WORK_MEM;
      set sort_mem = '0x100'; show work_mem;
      set work_mem = 1;
      set work_mem = '1 parsec';
      set work_mem = '1000TB';
      set work_mem = 1, 2;
      set statement_timeout = '120 min'; show statement_timeout;
      set vacuum_cost_delay = '0.03ms'; show vacuum_cost_delay;
      set effective_cache_size = '1GB'; show effective_cache_size;
      set random_page_cost = 1.10; show random_page_cost;
      set seq_page_cost to 'NaN';
      set enable_seqscan = of; show enable_seqscan;
      set enable_seqscan = o;
      set synchronous_commit = false; show synchronous_commit;
      set bytea_output = 'ESCAPE'; show bytea_output;
      set bytea_output = x;
      set search_path = "$user", 'A b', public; show search_path;
      set search_path = ''; show search_path;
      select set_config('search_path', 'a,,b', false);
      set schema 'public'; show search_path;
      set datestyle = 'sql, dmy'; set datestyle = iso; show datestyle;
      set datestyle = 'iso, sql';
      set time zone -7; show timezone;
      set time zone interval '05:30' hour to minute; show time zone;
      set time zone local; show timezone;
      set max_connections = 5;
      set server_version = '9';
      set log_checkpoints = off;
      set no_such_setting = 1;
      show no_such_setting;
      show my.option;
      select current_setting('my.option', true);
      set my.option = 'x'; reset my.option; show my.option;
      set my."bad-name" = 1;
      set plpgsql.variable_conflict = use_column; show plpgsql.variable_conflict;
      set default_with_oids = on;
      set default_with_oids = off;
      set seed = 0.5; select random();
      show seed;
      set xml option document; show xmloption;
      set default_text_search_config = simple; show default_text_search_config;
      set default_text_search_config = absent;
      select * from pg_settings; show all;
      select * from pg_ls_waldir(); select * from pg_ls_logicalsnapdir();
      select pg_settings_get_flags('enable_sort'), pg_settings_get_flags('absent');
      select name, setting, unit, context, vartype, source, min_val, max_val, enumvals, boot_val, reset_val
        from pg_show_all_settings() where name in ('work_mem', 'bytea_output', 'random_page_cost', 'jit');
      reset all; show work_mem;

  - name: settings follow transactions and functions
    steps: |
      set local work_mem = '1MB'; show work_mem;
      begin; set work_mem = '2MB'; set local work_mem = '3MB'; show work_mem; commit; show work_mem;
      begin; set work_mem = '5MB'; savepoint s; set work_mem = '6MB'; rollback to s; show work_mem; rollback; show work_mem;
      begin; savepoint s; set local work_mem = '7MB'; release s; show work_mem; commit; show work_mem;
      create function inside(change text, is_local bool) returns text language sql set work_mem = '8MB'
        as $$ select current_setting('work_mem') || set_config('work_mem', change, is_local) $$;
      select inside('9MB', true), current_setting('work_mem');
      select inside('9MB', false), current_setting('work_mem');
      select inside('bad', false);
      show work_mem;
      set session characteristics as transaction isolation level serializable, read only;
      show transaction_isolation;
      create table t ();
      begin read write; create temp table t (a int); commit;
      insert into t values (1);
      reset transaction_isolation;
      discard all;
      show transaction_read_only;
      begin; discard all; rollback;

  - name: roles
    steps: |
      begin;
      create role settings_user; create role settings_group; create role settings_other;
      grant settings_group to settings_user;
      set session authorization settings_user;
      select session_user, current_user, current_setting('is_superuser'), current_setting('role');
      set role settings_group;
      select session_user, current_user, current_setting('role');
      savepoint s; set role settings_other; rollback to s;
      set role absent; rollback to s;
      set log_statement = 'all'; rollback to s;
      checkpoint; rollback to s;
      show data_directory; rollback to s;
      select current_setting('config_file'); rollback to s;
      select count(*) from pg_settings where name = 'data_directory';
      reset session authorization;
      select session_user = current_user, current_setting('role');
      create function escalate() returns text language sql security definer as $$ select set_config('role', 'none', false) $$;
      set local role settings_user;
      select escalate(); rollback to s;
      rollback;
      select current_setting('is_superuser');

  - name: transaction ids and snapshots
    steps: |
      select '12:18:14,14,16'::pg_snapshot, '12:13:'::txid_snapshot;
      select '31:12:'::pg_snapshot;
      select '12:16:14,13'::pg_snapshot;
      select '0:1:'::txid_snapshot;
      select pg_snapshot_xmin(s), pg_snapshot_xmax(s), pg_snapshot_xip(s) from (values ('12:20:13,15'::pg_snapshot)) v (s);
      select n, txid_visible_in_snapshot(n, '12:16:13,15') from generate_series(11, 16) n;
      begin;
      select pg_current_xact_id_if_assigned() is null;
      select txid_current() = txid_current(), txid_status(txid_current()), txid_visible_in_snapshot(txid_current(), txid_current_snapshot());
      select set_config('my.xid', txid_current()::text, false) is null, age(pg_current_xact_id()::xid);
      commit;
      select txid_status(current_setting('my.xid')::int8), txid_status(1), txid_status(2);
      select txid_status(txid_current() + 10000);
      begin isolation level repeatable read; set transaction snapshot 'nonsense'; rollback;
      begin; prepare transaction 'x';
      commit prepared 'x';

  - name: cursors that scroll, and prepared statements that outlive changes
    steps: |
      begin;
      declare c scroll cursor for select generate_series(1, 5);
      fetch last c; fetch prior c; fetch relative -2 c; fetch relative 0 c; move backward all c; fetch absolute 9 c;
      fetch backward 2 c; fetch absolute -9 c; fetch 0 c; move absolute 3 c; move 0 c; fetch backward all c;
      declare held binary cursor with hold for select 1 union all select 2;
      declare forward no scroll cursor for select 1;
      commit;
      fetch all held; fetch c;
      create table t as select 1 a;
      prepare p as select * from t;
      drop table t; execute p;
      create table t as select 2 a; execute p;
      alter table t add b int; execute p;
      prepare q (int) as update t set a = $1 returning a;
      execute q (3); execute q; execute q (true); execute q ((select 1));
      create table u as execute q (4);
      begin; declare c cursor for select * from t for update; fetch c;
      update t set b = 1 where current of c returning *; fetch c; savepoint s;
      delete from t where current of c; rollback to s;
      truncate t; rollback;
