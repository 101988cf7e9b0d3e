version: 1
tags: [sample]
setup: create table t (a int)
cases:
  - name: each form of step
    layer: protocol
    steps:
      - { sql: 'select $1, $2, $3, $4', params: [1.50, 010, null, { hex: 2a }], types: [numeric, 25], binary: true }
      - { connect: b, parameters: { application_name: sample }, protocol: 3.2 }
      - { on: b, sql: copy t from stdin, data: "1\n", expect: { tag: COPY 1 } }
      - { send: [{ Parse: select 1 }, Bind, { Execute: { maxRows: 1 } }], background: true }
      - await: main
      - cancel: main
      - disconnect: b
