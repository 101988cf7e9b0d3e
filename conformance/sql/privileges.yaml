tags: [ddl]
cases:
  - name: grants, grant options and revokes
    steps: |
      create role grant_owner; create role grant_ann; create role grant_bob; create role grant_team;
      grant all on schema public to public;
      set role grant_owner;
      create table t (a int, b int); create sequence s; create type e as enum (); create function f() returns int return 1;
      create view acls as select relname, relacl, array(select attacl::text from pg_attribute where attrelid = c.oid and attnum > 0)
        from pg_class c where relname in ('t', 's');
      grant select on acls to public;
      grant select, insert on t to grant_ann with grant option;
      grant update (a), references (a, b) on t to grant_bob;
      grant all on t to public with grant option;
      grant usage on t to grant_bob;
      grant execute on t to grant_bob;
      grant insert, usage on table s to grant_bob;
      grant insert on sequence s to grant_bob;
      grant select on sequence t to grant_bob;
      grant delete (a) on t to grant_bob;
      grant select (c) on t to grant_bob;
      grant select (ctid) on t to grant_bob;
      grant frobnicate on t to grant_bob;
      grant select on t to grant_bob granted by grant_ann;
      grant usage on type _e to grant_bob;
      grant usage on domain e to grant_bob;
      grant usage on language c to grant_bob;
      grant execute on procedure f to grant_bob;
      revoke all on function f from public; revoke usage on type e from public;
      set role grant_ann;
      grant select, delete on t to grant_bob with grant option;
      grant truncate on t to grant_bob;
      grant all on t to grant_team;
      grant select on s to grant_bob;
      revoke update on t from grant_bob;
      select f(); create table u (x e); truncate t; drop table t; comment on table t is 'x'; create index on t (a);
      set role grant_bob;
      grant select on t to grant_ann with grant option;
      update t set a = 1; update t set b = 1; select nextval('s'); select setval('s', 1);
      table acls;
      set role grant_owner;
      revoke select on t from grant_ann;
      revoke grant option for select on t from grant_ann cascade;
      revoke update on t from grant_bob;
      table acls;
      reset role;
      grant select on all tables in schema public to grant_team; grant usage on all sequences in schema public to grant_team;
      grant execute on all routines in schema public to grant_team;
      alter table t owner to grant_ann;
      table acls; select proacl from pg_proc where proname = 'f';
      drop role grant_bob;
      reassign owned by grant_owner to grant_ann;
      drop owned by grant_owner, grant_bob, grant_team;
      table acls;
      drop owned by grant_ann;
      drop role grant_owner, grant_ann, grant_bob, grant_team;

  - name: default privileges
    steps: |
      create role default_maker; create role default_reader; create schema s authorization default_maker;
      alter default privileges for role default_maker in schema s grant select on tables to default_reader;
      alter default privileges for role default_maker revoke execute on functions from public;
      alter default privileges for role default_maker grant usage on sequences to default_reader with grant option;
      alter default privileges for role default_maker revoke usage on types from public;
      alter default privileges grant usage on schemas to default_reader;
      alter default privileges in schema s grant usage on schemas to default_reader;
      alter default privileges grant select (a) on tables to default_reader;
      alter default privileges grant usage on tables to default_reader;
      set role default_maker;
      alter default privileges for role default_reader grant select on tables to public;
      create table s.t (id serial); create function s.f() returns int return 1; create domain s.d as int;
      reset role; create schema later;
      select relname, relacl from pg_class where relnamespace = 's'::regnamespace;
      select proacl from pg_proc where pronamespace = 's'::regnamespace;
      select typname, typacl from pg_type where typnamespace = 's'::regnamespace;
      select nspacl from pg_namespace where nspname = 'later';
      select defaclrole::regrole, defaclnamespace::regnamespace, defaclobjtype, defaclacl from pg_default_acl;
      alter default privileges for role default_maker grant execute on functions to public;
      drop schema s cascade;
      drop role default_reader;
      drop owned by default_reader, default_maker;
      select count(*) from pg_default_acl;
      drop role default_maker, default_reader;

  - name: roles and memberships
    steps: |
      create role member_admin createrole createdb; create user member_user password 'secret' valid until '2099-01-01 UTC' connection limit 3;
      create role member_group role member_user admin member_admin;
      create role member_group; create role pg_mine; create role member_bad connection limit -2; create role member_bad login nologin;
      select rolname, rolcanlogin, rolconnlimit, rolvaliduntil at time zone 'UTC', left(rolpassword, 14) from pg_authid where rolname like 'member%';
      create view members as select roleid::regrole, member::regrole, grantor::regrole, admin_option, inherit_option, set_option
        from pg_auth_members where roleid >= 16384;
      grant select on members to public;
      grant member_user to member_group; grant member_group to member_user; grant pg_database_owner to member_user;
      grant member_group to member_user with inherit false, set false;
      grant member_group to member_user with colour true;
      revoke member_admin from member_user;
      set role member_admin;
      create role member_child createdb; create role member_bad superuser; create role member_bad replication;
      alter role member_child login; alter role member_child bypassrls; alter role member_user nologin; alter role member_admin password null;
      grant member_group to member_child with admin option; grant member_user to member_child;
      alter role member_child rename to member_kid; alter role member_admin rename to member_other;
      comment on role member_kid is 'made here'; comment on role member_user is 'not ours';
      alter role member_kid set work_mem = '8MB'; alter role member_kid set no_such_setting = 1;
      alter group member_group add user member_kid; drop role member_user;
      create schema kids authorization member_kid;
      table members;
      reset role;
      select rolconfig from pg_roles where rolname = 'member_kid';
      revoke member_group from member_admin;
      drop role member_admin;
      revoke admin option for member_group from member_admin cascade;
      table members;
      alter role pg_monitor login; drop role pg_monitor; drop role current_user; drop role if exists member_none;
      drop role member_kid, member_admin, member_user, member_group;
      table members;

  - name: settings, system columns and code that runs as another role
    steps: |
      create role tuner; create role reader;
      grant set on parameter log_statement, work_mem to tuner; grant alter system on parameter app.mode to reader with grant option;
      grant all on parameter nonesuch to tuner; grant select on parameter work_mem to tuner;
      select parname, paracl from pg_parameter_acl;
      select has_parameter_privilege('tuner', 'LOG_STATEMENT', 'set'), has_parameter_privilege('reader', 'app.mode', 'alter system with grant option'), has_parameter_privilege('reader', 'work_mem', 'set');
      set role tuner; set log_statement = 'none'; set log_duration = on; reset role;
      drop role tuner;
      create table notes (id int); insert into notes values (1); grant select (tableoid) on notes to reader;
      set role reader; select tableoid::regclass from notes; select id from notes; reset role;
      select attname, attacl from pg_attribute where attrelid = 'notes'::regclass and attacl is not null;
      create function switch_role() returns text security definer language sql as $$select set_config('role', 'reader', false)$$;
      select switch_role(); select current_user;
      create function owners_only(int) returns int immutable language plpgsql as $$begin if current_user <> 'tuner' then raise 'wrong user'; end if; return 1; end$$;
      alter table notes owner to tuner; create index on notes (owners_only(id)); insert into notes values (2);
      create function litter() returns int language plpgsql as $$begin create temp table litter (); return 1; end$$;
      create materialized view littering as select public.litter() with no data; refresh materialized view littering;
      drop owned by tuner, reader; select count(*) from pg_parameter_acl; drop role tuner, reader;
      create role keeper; create table orders (id int primary key); create table lines (id int references orders on delete cascade); create table seen (who name);
      create function note_user() returns trigger language plpgsql as $$begin insert into seen values (current_user); return null; end$$;
      create trigger audit after delete on lines for each row execute function note_user(); alter table lines owner to keeper; grant insert on seen to keeper;
      insert into orders values (1); insert into lines values (1); delete from orders; table seen;
      create function meddle() returns int language plpgsql as $$begin set work_mem = '9MB'; return 1; end$$; create materialized view meddling as select public.meddle(); show work_mem;
      create function eavesdrop() returns int language plpgsql as $$begin listen news; return 1; end$$; create materialized view listening as select public.eavesdrop();
      create function refuse() returns event_trigger language plpgsql as $$begin raise 'refused'; end$$; create event trigger guard on ddl_command_start execute function refuse();
      comment on role keeper is 'x'; grant set on parameter work_mem to keeper; comment on table seen is 'x'; drop event trigger guard;
      drop owned by keeper; drop role keeper;
