tags: [writes, concurrency]
setup: |
  create table p (id int primary key, v int);
  create table c (id int references p on delete cascade);
  insert into p values (1, 10), (2, 20);

cases:
  - name: a key that another transaction is writing
    steps:
      - { on: a, sql: "begin; insert into p values (3, 30)" }
      - { on: b, sql: "insert into p values (3, 31)" }
      - { on: a, sql: commit }
      - { on: a, sql: "begin; insert into p values (4, 40)" }
      - { on: b, sql: "insert into p values (4, 41)" }
      - { on: a, sql: rollback }
      - { on: a, sql: "begin; insert into p values (5, 50)" }
      - { on: b, sql: "insert into p values (5, 1) on conflict (id) do update set v = p.v + excluded.v returning v" }
      - { on: a, sql: commit }
      - { on: a, sql: "begin; delete from p where id = 5" }
      - { on: b, sql: "insert into p values (5, 2) on conflict (id) do update set v = 0 returning v" }
      - { on: a, sql: commit }
      - { on: b, sql: "begin isolation level repeatable read; select count(*) from p" }
      - { on: a, sql: "insert into p values (6, 60)" }
      - { on: b, sql: "insert into p values (6, 61) on conflict do nothing" }
      - { on: b, sql: rollback }
      - table p

  - name: a row that changes while a statement waits for it
    steps:
      - { on: a, sql: "begin; update p set v = v + 1" }
      - {
          on: b,
          sql: "update p set v = v * s.n from (values (10, 2), (21, 3), (20, 4)) s (was, n) where v <= s.was and s.was = id * 10 returning p.*",
        }
      - { on: a, sql: commit }
      - { on: a, sql: "begin; update p set id = 7 where id = 1" }
      - on: b
        sql: |
          merge into p using (values (1), (2)) s (id) on p.id = s.id
          when matched then update set v = 0 when not matched then insert values (s.id, -1)
          when not matched by source then update set v = 99 returning merge_action(), p.*
      - { on: a, sql: commit }
      - { on: a, sql: "begin; delete from p where id = 2" }
      - {
          on: b,
          sql: "merge into p using (values (2)) s (id) on p.id = s.id when matched then delete when not matched then insert values (2, 2)",
        }
      - { on: a, sql: commit }
      - table p

  - name: foreign keys under two writers
    steps:
      - { on: a, sql: "begin; insert into c values (1)" }
      - { on: b, sql: update p set v = 11 where id = 1 }
      - { on: b, sql: update p set id = 3 where id = 1 }
      - { on: a, sql: commit }
      - { on: a, sql: "begin; delete from p where id = 2" }
      - { on: b, sql: insert into c values (2) }
      - { on: a, sql: commit }
      - { on: b, sql: "begin isolation level repeatable read; select count(*) from c" }
      - { on: a, sql: insert into c values (1) }
      - { on: b, sql: delete from p where id = 1 }
      - { on: b, sql: rollback }
      - { on: a, sql: "begin; insert into c values (1)" }
      - { on: b, sql: delete from p where id = 1 }
      - { on: a, sql: commit }
      - table c
