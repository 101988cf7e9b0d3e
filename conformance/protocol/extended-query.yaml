setup: |
  create table t (id int primary key, name varchar(10), price numeric(6, 2));
  insert into t select n, 'n' || n, n / 4.0 from generate_series(1, 300) n;
  create domain positive as int not null check (value > 0);

cases:
  - name: statements and portals, named and unnamed
    steps:
      - send:
          [
            { Parse: { statement: s, sql: "select * from t where id = $1 or name = $2" } },
            { Describe: { target: statement, name: s } },
            Sync,
          ]
      - send: [{ Parse: { statement: s, sql: select 1 } }, Sync]
      - send: [{ Bind: { statement: s, values: ["1", n2] } }, Describe, Execute, Execute, Sync]
      - send: [{ Bind: { statement: s, values: ["1"] } }, Sync]
      - send: [{ Bind: { statement: s, values: ["1", n2], formats: [0, 0, 0] } }, Sync]
      - send: [{ Bind: { statement: s, values: ["1", n2], resultFormats: [1, 0] } }, Sync]
      - send: [{ Bind: { statement: s, values: ["1", n2], resultFormats: [1, 0, 1] } }, Describe, Execute, Sync]
      - send: [{ Bind: { statement: s, values: ["1", n2], formats: [2] } }, Sync]
      - send: [{ Bind: { statement: s, values: [x, n2] } }, Sync]
      - send: [{ Bind: { statement: s, values: [{ hex: "0001" }, n2], formats: [1] } }, Sync]
      - send: [{ Bind: { statement: s, values: [{ hex: "0000000100" }, n2], formats: [1] } }, Sync]
      - send: [{ Bind: { statement: s, values: [null, { hex: "ff" }] } }, Sync]
      - send:
          [
            { Bind: { statement: s, portal: p, values: ["1", n2] } },
            { Bind: { statement: s, portal: p, values: ["1", n2] } },
            Sync,
          ]
      - send: [{ Execute: { portal: p } }, Sync]
      - execute s(3, 'n4')
      - send:
          [
            { Close: { target: statement, name: s } },
            { Close: { target: statement, name: s } },
            { Close: { name: absent } },
            Sync,
          ]
      - send: [{ Describe: { target: statement, name: s } }, Sync]
      - send: [{ Parse: select 1 }, Sync]
      - send: [Bind, Execute, Sync]
      - select 2
      - send: [Bind, Sync]
      - send: [{ Parse: "" }, { Describe: { target: statement } }, Bind, Describe, Execute, Execute, Sync]
      - send: [{ Parse: select 1; select 2 }, Sync]
      - send: [{ Parse: selec }, { Describe: { target: statement } }, Sync]
      - send: [{ Parse: show transaction isolation level }, Bind, Describe, Execute, Sync]
      - send:
          [{ Parse: set work_mem = 100 }, { Describe: { target: statement } }, Bind, Describe, Execute, Execute, Sync]
      - send: [{ Parse: delete from t where id = 300 }, Bind, Execute, Execute, Sync]
      - send: [{ Parse: select 1 / 0 }, Bind, Describe, Execute, Sync]
      - send: [{ Parse: select * from t }, Bind, { Execute: { maxRows: 200 } }, Sync]
      - send:
          [
            { Parse: select id from t where id < 5 order by id },
            Bind,
            { Execute: { maxRows: 2 } },
            { Execute: { maxRows: 2 } },
            { Execute: { maxRows: 2 } },
            Sync,
          ]
      - send:
          [
            { Parse: update t set price = 0 where id < 4 returning price },
            Bind,
            { Execute: { maxRows: 2 } },
            { Execute: { maxRows: 2 } },
            Sync,
          ]

  - name: the types of parameters
    steps:
      - send: [{ Parse: "select $1, $2::int8 + $3, $4 = any(array[1.5])" }, { Describe: { target: statement } }, Sync]
      - send: [{ Parse: select $2 }, Sync]
      - send: [{ Parse: select $1 is null }, Sync]
      - send: [{ Parse: { sql: select 1, types: [23, 25] } }, { Describe: { target: statement } }, Sync]
      - send: [{ Parse: { sql: select 1, types: [0] } }, Sync]
      - send: [{ Parse: { sql: select $1 + $2, types: [23, 23] } }, { Bind: { values: ["1", "2"] } }, Execute, Sync]
      - send: [{ Parse: "insert into t values ($1, $2, $3) returning *" }, { Describe: { target: statement } }, Sync]
      - { sql: "insert into t values ($1, $2, $3) returning *", params: [400, far too long a name, 1.005] }
      - { sql: "select $1::positive", params: [1], binary: true }
      - { sql: "select $1::positive", params: [0] }
      - { sql: "select $1::positive", params: [null] }
      - { sql: "create table copied as select id from t where id < $1", params: [3] }
      - { sql: "create view v as select $1", params: [3] }
      - { sql: "declare c cursor with hold for select $1::date", params: [2020-02-03] }
      - { sql: fetch all c, binary: true }
      - select $1

  - name: a pipeline is one transaction, and an error skips to Sync
    steps:
      - send:
          [
            { Parse: delete from t where id = 1 },
            Bind,
            Execute,
            { Parse: select 1 from absent },
            Bind,
            Execute,
            { Query: select 3 },
            Sync,
          ]
      - select count(*) from t
      - send:
          [
            { Parse: delete from t where id = 1 },
            Bind,
            Execute,
            { Parse: commit },
            Bind,
            Execute,
            { Parse: selec },
            Sync,
          ]
      - send: [{ Parse: delete from t where id = 2 }, Bind, Execute, { Parse: begin }, Bind, Execute, Sync]
      - rollback
      - select count(*) from t
      - send: [{ Parse: select 1 }, Bind, Execute, { Parse: vacuum t }, Bind, Execute, Sync]
      - send: [{ Parse: vacuum t }, Bind, Execute, { Parse: select 1 }, Bind, Execute, Sync]
      - send:
          [
            { Parse: select 1 },
            Bind,
            Execute,
            { Parse: set local work_mem = 100 },
            Bind,
            Execute,
            { Parse: lock t },
            Bind,
            Execute,
            Sync,
          ]
      - send: [{ Parse: lock t }, Bind, Execute, Sync]
      - send: [{ Parse: savepoint s }, Bind, Execute, Sync]
      - create table child (id int references t deferrable initially deferred)
      - send: [{ Parse: insert into child values (-1) }, Bind, Execute, Sync]
      - insert into child values (-1)
      - send: [{ Parse: copy child from stdin }, Bind, Execute, Sync, { CopyData: "5\n" }, CopyDone, Sync]
      - send: [{ Query: copy child from stdin }, { CopyData: "6\n" }, { CopyFail: enough }]
      - send: [{ CopyData: "7\n" }, CopyDone, Sync]
      - select * from child

  - name: portals in a transaction block, and after it fails
    steps:
      - begin
      - send:
          [
            { Parse: { statement: ids, sql: select id from t order by id } },
            { Bind: { statement: ids, portal: p } },
            Sync,
          ]
      - delete from t where id = 1
      - send: [{ Execute: { portal: p, maxRows: 2 } }, Sync]
      - fetch 2 from p
      - declare c cursor for select name from t order by id
      - send: [{ Describe: { name: c } }, { Execute: { portal: c, maxRows: 1 } }, Sync]
      - savepoint s
      - select 1 from absent
      - send: [{ Execute: { portal: p, maxRows: 1 } }, Sync]
      - send: [{ Describe: { name: p } }, Sync]
      - send: [{ Describe: { target: statement, name: ids } }, Sync]
      - send: [{ Parse: select 1 }, Sync]
      - send: [{ Parse: "" }, Sync]
      - send: [{ Bind: { statement: ids } }, Sync]
      - send: [{ Parse: rollback to s }, Bind, Describe, Execute, Sync]
      - send: [{ Execute: { portal: p, maxRows: 1 } }, Sync]
      - send: [{ Parse: commit }, Bind, Execute, Execute, Sync]
      - send: [{ Execute: { portal: p } }, Sync]
      - alter table t alter id type int8
      - send: [{ Bind: { statement: ids } }, Sync]
      - drop table t
      - send: [{ Bind: { statement: ids } }, Sync]

  - name: query strings, function calls and malformed messages
    steps:
      - send: [{ Query: "" }]
      - send: [{ Query: " ; -- nothing" }]
      - delete from t where id = 1; select 1 from absent; select 2
      - delete from t where id = 2; commit; delete from t where id = 3; select 1 / 0
      - delete from t where id = 4; selec
      - select 1; begin; delete from t where id = 5; select 1 / 0; rollback
      - select 1; rollback
      - rollback; select count(*) from t
      - send: [{ FunctionCall: { functionOid: 177, values: ["2", "3"] } }]
      - send:
          [{ FunctionCall: { functionOid: 177, values: [{ hex: "00000002" }, null], formats: [1], resultFormat: 1 } }]
      - send: [{ FunctionCall: { functionOid: 177, values: ["2"] } }]
      - send: [{ FunctionCall: { functionOid: 1 } }]
      - send: [{ Raw: { type: 68, body: "X\0" } }, Sync]
      - send: [{ Raw: { type: 69, body: "\0" } }, Sync]
      - send: [{ Raw: { type: 81, body: select 1 } }, Sync]
      - send: [{ Raw: { type: 63, body: "" } }, Sync]
