# Known differences. Add a reason to any of them; --update-baseline keeps it.

version: 1
sessions:
  conformance/sql/explain.yaml#only ANALYZE has side effects:
    sh9tpyy:
      {
        kind: unexpected-error,
        sql: explain analyze create table unwritten as table notes;,
        reason: "PostgreSQL lets this one write pass in a read-only transaction; the engine refuses it",
      }
  conformance/sql/large-objects.yaml#descriptors:
    s31zkit:
      {
        kind: rows,
        sql: "select lo_lseek64(0, 4294967296, 0), lowrite(0, 'far'), lo_tell64(0), …",
        reason: "lo_get sees what its own statement wrote, and not the statement's snapshot",
      }
  conformance/sql/plpgsql.yaml#variables, records and assignment:
    s255d7w:
      {
        kind: missing-error,
        sql: select first_field(s) from (select 1.5 as a) s;,
        reason: "The engine binds a statement again when a record field changes type",
      }
  conformance/sql/routines.yaml#SQL functions:
    s7v4dux:
      {
        kind: unexpected-error,
        sql: select lazy() limit 2;,
        reason: "A SQL function that returns a set computes all its rows",
      }
  conformance/sql/strings.yaml#collations:
    sbbmcxj:
      {
        kind: notices,
        sql: "create collation natural_order (provider = icu, locale = 'en-u-kn-true…",
        reason: "Node's ICU shortens kn-true to kn, and the reference's older ICU does not",
      }
