cases:
  - name: start-up parameters and reported settings
    steps:
      - {
          connect: a,
          protocol: "3.2",
          parameters: { application_name: café, options: "-c search_path=a,\\ b --work-mem=2MB", DateStyle: German },
        }
      - { on: a, sql: "select current_setting('work_mem'), current_setting('search_path'), date '2020-01-02'" }
      - { on: a, sql: "set datestyle = iso; set timezone = 'asia/tokyo'; reset datestyle" }
      - { on: a, sql: "begin; set local application_name = x; set intervalstyle = iso_8601" }
      - { on: a, sql: select 1 / 0 }
      - { on: a, sql: rollback }
      - { on: a, sql: discard all }
      - { connect: b, parameters: { _pq_.unknown: x } }
      - { connect: c, parameters: { no_such_setting: x } }
      - { connect: d, parameters: { TimeZone: Nowhere } }

  - name: client encodings
    steps:
      - create table t (a text)
      - insert into t values ('é'), ('€')
      - set client_encoding = latin1
      - select a from t where length(a) = 1 and ascii(a) < 256
      - select a from t where ascii(a) > 256
      - { sql: "select ascii($1), $1", params: [{ hex: e9 }], binary: true }
      - set client_encoding = win1252
      - copy t to stdout
      - set names 'sjis'
      - select chr(12354)
      - set client_encoding = nonsense
      - reset client_encoding
      - send: [{ Raw: { type: 81, body: { hex: 73656c6563742027ff2700 } } }, Sync]

  - name: cancel and timeouts
    steps:
      - { on: a, sql: select pg_sleep(20), background: true }
      - { cancel: a }
      - { await: a }
      - { on: a, sql: set statement_timeout = 50 }
      - { on: a, send: [{ Parse: select 1 }, Flush] }
      - { cancel: a }
      - { on: a, send: [Bind, Execute, Sync] }
      - {
          on: a,
          sql: "select count(*) from generate_series(1, 100000) a, generate_series(1, 100000) b where a + b < 0",
        }
      - { on: a, sql: do $$ begin loop end loop; end $$ }
      - { on: a, sql: select pg_cancel_backend(pg_backend_pid()) }
      - { on: a, sql: "select pg_cancel_backend(0), pg_terminate_backend(0)" }
      - { on: a, sql: select pg_terminate_backend(pg_backend_pid()) }
      - { on: b, sql: "set transaction_timeout = 30" }
      - { on: b, sql: select pg_sleep(5) }

  - name: notifications arrive at commit, once each, between transactions
    steps:
      - { on: a, sql: listen news; listen "Other" }
      - { on: a, sql: select pg_listening_channels() order by 1 }
      - { on: a, sql: "begin; notify news, 'one'; notify news, 'one'; savepoint s; notify news, 'lost'; rollback to s" }
      - { on: a, sql: "select pg_notify('Other', null)" }
      - { on: a, sql: commit }
      - { on: a, sql: begin }
      - { on: b, sql: "notify news, 'two'" }
      - { on: a, sql: select 1 }
      - { on: a, sql: rollback }
      - { on: a, sql: unlisten *; notify news }
      - { on: a, sql: "select pg_notify('', 'x')" }
      - { on: a, sql: "select pg_notify('x', repeat('x', 8000))" }
