# Known differences. Add a reason to any of them; --update-baseline keeps it.

version: 1
sessions:
  sample.sql:
    s13cj6e: { kind: unexpected-error, sql: "select pg_catalog.pg_input_is_valid($$1$$, $$int$$);", reason: new in PostgreSQL 16 }
