setup: |
  create table account (id int primary key, owner text, balance int);
  insert into account values (1, 'ann', 100), (2, 'bob', 100), (3, 'cy', 100);

cases:
  - name: read committed waits for a writer and looks at the row again
    steps:
      - { on: a, sql: begin; update account set balance = 0 where id = 1; delete from account where id = 2 }
      - { on: b, sql: select * from account }
      - { on: b, sql: update account set balance = balance + 1 where balance > 50 returning * }
      - { on: a, sql: commit }
      - { on: a, sql: begin; savepoint s; update account set balance = 5 where id = 1 }
      - { on: b, sql: update account set balance = balance + 1 where id = 1 returning * }
      - { on: a, sql: rollback to s }
      - { on: a, sql: "insert into account values (4, 'di', 0)" }
      - { on: b, sql: "insert into account values (4, 'ed', 0)" }
      - {
          on: c,
          sql: "insert into account values (4, 'flo', 7) on conflict (id) do update set balance = excluded.balance returning *, xmax::text = '0'",
        }
      - { on: a, sql: commit }
      - {
          on: a,
          sql: "insert into account values (5, 'gil', 7) on conflict (id) do nothing returning xmax::text = '0'",
        }

  - name: repeatable read keeps its view and refuses lost updates
    steps:
      - { on: a, sql: begin isolation level repeatable read }
      - { on: b, sql: update account set balance = 1 where id = 1 }
      - { on: a, sql: select * from account }
      - { on: b, sql: update account set balance = 2 where id = 1; delete from account where id = 2 }
      - { on: a, sql: select * from account }
      - { on: a, sql: savepoint s; update account set balance = 3 where id = 1 }
      - { on: a, sql: rollback to s; select * from account where id = 2 for share }
      - { on: a, sql: rollback to s; select * from account where id = 1 for key share }
      - { on: a, sql: set transaction isolation level serializable }
      - { on: a, sql: commit and chain }
      - { on: a, sql: show transaction_isolation }

  - name: serializable refuses write skew and phantoms, and allows what is independent
    steps:
      - { on: a, sql: begin isolation level serializable; select sum(balance) from account }
      - { on: b, sql: begin isolation level serializable; select sum(balance) from account }
      - { on: a, sql: update account set balance = -100 where id = 1 }
      - { on: b, sql: update account set balance = -100 where id = 2 }
      - { on: a, sql: commit }
      - { on: b, sql: commit }
      - { on: a, sql: begin isolation level serializable; select * from account where id = 10 }
      - { on: b, sql: begin isolation level serializable; select * from account where id = 11 }
      - { on: a, sql: insert into account values (11) }
      - { on: b, sql: insert into account values (10) }
      - { on: a, sql: commit }
      - { on: b, sql: commit }
      - { on: a, sql: begin isolation level serializable; update account set balance = 1 where id = 1 }
      - { on: b, sql: begin isolation level serializable; update account set balance = 2 where id = 2 }
      - { on: a, sql: commit }
      - { on: b, sql: commit }
      - { on: a, sql: begin isolation level serializable; select * from account where id = 1 }
      - { on: b, sql: begin isolation level serializable; update account set balance = 7 where id = 1; commit }
      - { on: c, sql: begin isolation level serializable read only; select * from account; commit }
      - { on: a, sql: update account set balance = 8 where id = 2 }
      - { on: a, sql: commit }
      - { on: a, sql: begin isolation level serializable; select * from account where id = 1 }
      - { on: b, sql: begin isolation level serializable; update account set balance = 9 where id = 1; commit }
      - { on: a, sql: update account set balance = 9 where id = 2 }
      - { on: c, sql: begin isolation level serializable read only deferrable; select * from account; commit }
      - { on: a, sql: commit }
      - { await: c }
      - { on: a, sql: begin isolation level serializable; select * from account where id = 20 }
      - { on: b, sql: begin isolation level serializable; select * from account where id = 20 }
      - { on: a, sql: insert into account values (20); commit }
      - { on: b, sql: insert into account values (20) }

  - name: the four strengths of row locks
    steps:
      - {
          on: a,
          sql: begin; select id from account where id = 1 for key share; select id from account where id = 2 for share,
        }
      - { on: b, sql: select id from account order by id for update skip locked }
      - { on: b, sql: select id from account order by id for no key update skip locked }
      - { on: b, sql: select id from account order by id for share nowait }
      - { on: b, sql: update account set balance = 0 where id = 1 }
      - { on: b, sql: select id from account where id = 1 for update nowait }
      - { on: b, sql: set lock_timeout = 30; update account set id = 9 where id = 1 }
      - { on: a, sql: update account set balance = 1 where id = 3 }
      - { on: b, sql: select * from account where id = 3 for key share nowait }
      - { on: b, sql: delete from account where id = 2 }
      - { on: a, sql: commit }

  - name: table locks, a queue, and a deadlock
    steps:
      - { on: a, sql: lock account }
      - { on: a, sql: begin; lock account in share mode }
      - { on: b, sql: begin; lock account in share mode nowait; lock account in row exclusive mode nowait }
      - { on: b, sql: rollback; alter table account add note text default 'new' }
      - { on: c, sql: select * from account }
      - { on: a, sql: update account set balance = 1; commit }
      - { on: a, sql: set deadlock_timeout = '1min'; begin; update account set balance = 2 where id = 1 }
      - { on: b, sql: set deadlock_timeout = 10; begin; update account set balance = 3 where id = 2 }
      - { on: a, sql: update account set balance = 2 where id = 2 }
      - { on: b, sql: update account set balance = 3 where id = 1 }
      - { await: b }
      - { on: a, sql: commit }

  - name: advisory locks
    steps:
      - {
          on: a,
          sql: "select pg_advisory_lock(1), pg_advisory_lock(1), pg_advisory_lock_shared(0, 1), pg_advisory_lock(-5)",
        }
      - {
          on: b,
          sql: "select pg_try_advisory_lock(1), pg_try_advisory_lock(0, 1), pg_try_advisory_xact_lock_shared(0, 1)",
        }
      - {
          on: b,
          sql: "select classid, objid, objsubid, mode, granted from pg_lock_status() where locktype = 'advisory' and database = (select oid from pg_database where datname = current_database())",
        }
      - { on: a, sql: "select pg_advisory_unlock(1), pg_advisory_unlock(2), pg_advisory_unlock_shared(1)" }
      - { on: b, sql: begin; select pg_advisory_xact_lock(1) }
      - { on: a, sql: select pg_advisory_unlock_all() }
      - { on: b, sql: "select pg_advisory_unlock(1), pg_advisory_lock(7); rollback" }
      - { on: a, sql: "select pg_try_advisory_lock(1), pg_try_advisory_lock(7)" }
      - { on: a, sql: select pg_advisory_lock(7) }
      - { disconnect: b }
      - { await: a }

  - name: concurrent DDL and temporary tables
    steps:
      - { on: a, sql: begin; create table same (a int); create schema twice }
      - { on: b, sql: select * from same }
      - { on: b, sql: create table if not exists same (b int) }
      - { on: c, sql: create schema twice }
      - { on: a, sql: commit }
      - { on: a, sql: begin; create table again (a int) }
      - { on: b, sql: create table again (b int) }
      - { on: a, sql: rollback }
      - { on: a, sql: begin; drop table again }
      - { on: b, sql: select * from again }
      - { on: a, sql: "create table again as select 'replaced' c; commit" }
      - { on: a, sql: begin; alter table account add gone int default 1; select * from account; rollback }
      - { on: a, sql: alter table account add kept int default 2; select * from account }
      - {
          on: a,
          sql: create temp table account (mine int) on commit delete rows; insert into account values (1); table account,
        }
      - { on: a, sql: table account }
      - { on: b, sql: select count(*) from account }
      - { on: a, sql: discard temp; select count(*) from account }

  - name: a concurrent index build waits without blocking writers
    steps:
      - create table events (id int)
      - { on: a, sql: begin }
      - { on: a, sql: insert into events values (1) }
      - { on: b, sql: create unique index concurrently on events (id) }
      - insert into events values (2)
      - { on: a, sql: commit }
      - { await: b }
      - insert into events values (2)
