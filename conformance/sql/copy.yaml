tags: [copy]
setup: create table t (a int, b text default 'dflt', c numeric(5, 1))

cases:
  - name: the text format
    steps:
      - { sql: copy t from stdin, data: "1\ta\\tb\\\\\\x41\\101\\q\t1.25\n-2\t\\N\t\\N\n3\té\\\nx\t0" }
      - {
          sql: "copy t (a, b) from stdin (delimiter '|', null '', default 'D', header match)",
          data: "a|b\r\n4|D\r\n5|\r\n6|\\|\r\n\\.\r\nignored",
        }
      - { sql: copy t (a) from stdin where a > 7, data: "7\n8\n" }
      - copy t to stdout
      - copy t (b, a) to stdout (header, delimiter 'A', null 'nil')
      - copy (update t set a = 0 where a = 8 returning a, b) to stdout
      - { sql: copy t from stdin, data: "1\tx\n" }
      - { sql: copy t from stdin, data: "1\tx\t1\textra\n" }
      - { sql: copy t from stdin, data: "one\tx\t1\n" }
      - { sql: copy t from stdin, data: "1\t\\xff\t1\n" }
      - { sql: copy t from stdin, data: "1\tx\t1\n2\ty\t2\r\n" }
      - { sql: copy t from stdin, data: "1\tx\t1\\.\n" }
      - { sql: copy t from stdin (header match), data: "a\tc\tb\n" }
      - {
          sql: "copy t from stdin (on_error ignore, log_verbosity verbose)",
          data: "x\ty\t1\n9\tok\t1\n10\tbig\t99999\n",
        }
      - { sql: "copy t from stdin (on_error ignore, reject_limit 1)", data: "x\ty\t1\nz\ty\t1\n" }
      - send: [{ Query: copy t from stdin }, { CopyData: "11\tspl" }, { CopyData: "it\t1\n" }, CopyDone]
      - send: [{ Query: copy t from stdin }, { CopyData: "12\tlost\t1\n" }, { CopyFail: never mind }]
      - table t

  - name: CSV and binary
    steps:
      - {
          sql: "copy t from stdin (format csv, header)",
          data: "a,b,c\n1,\"x,\"\"y\"\"\nz\",1\n2,,\n\"3\",\"\",\n4,a\"b,\"c,2\n",
        }
      - { sql: "copy t (a, b) from stdin (format csv, quote '''', escape '\\')", data: "5,'it\\'s \\\\ \\n'\n" }
      - { sql: "copy t from stdin (format csv, force_not_null (b), force_null (c))", data: "6,,\"\"\n" }
      - { sql: copy t (b) from stdin csv, data: "\\.\n" }
      - { sql: copy t from stdin csv, data: "7,\"open\n" }
      - copy t to stdout (format csv, header)
      - copy t (b) to stdout (format csv)
      - copy t to stdout (format csv, force_quote *, escape '\', null 'x')
      - copy (select a, b, c from t where a < 3 order by a) to stdout (format binary)
      - copy (select where false) to stdout (format binary)
      - { sql: copy t from stdin (format binary), data: "not a signature, and long enough" }
      - copy (select 'é') to stdout (encoding 'latin1')

  - name: options that do not go together
    layer: errors
    steps: |
      copy t to stdout (format xml);
      copy t to stdout (format csv, format csv);
      copy t to stdout (format binary, delimiter ',');
      copy t to stdout (delimiter ',,');
      copy t to stdout (delimiter 'a');
      copy t to stdout (quote '"');
      copy t to stdout (format csv, delimiter '"');
      copy t to stdout (format csv, force_null (a));
      copy t (a) to stdout (format csv, force_quote (b));
      copy t to stdout (header match);
      copy t to stdout (default 'x');
      copy t to stdout (on_error ignore);
      copy t to stdout (freeze);
      copy t to stdout (encoding 'klingon');
      copy t to stdout (wibble);
      copy t (a, a) to stdout;
      copy t (z) to stdout;
      copy (insert into t default values) to stdout;
      copy (select 1 into other) to stdout;
      create view v as table t;
      copy v to stdout;
      copy t to 'relative.txt';
      copy t from '/no/such/file';

  - name: numbers and dates at the edges of their plain forms
    setup: create table n (s smallint, fixed numeric(4, 2), whole numeric(3), hundreds numeric(5, -2), d date)
    steps:
      - {
          sql: copy n from stdin,
          data: "32767\t99.99\t999\t149\t2024-02-29\n007\t.50\t1.5\t150\t0001-01-01\n+1\t1.5\t-0\t0\t2024-1-11\n",
        }
      - { sql: copy n (s) from stdin, data: "32768\n" }
      - { sql: copy n (fixed) from stdin, data: "100.00\n" }
      - { sql: copy n (fixed) from stdin, data: "1x.00\n" }
      - { sql: copy n (whole) from stdin, data: "1000\n" }
      - { sql: copy n (d) from stdin, data: "2023-02-29\n" }
      - { sql: copy n (d) from stdin, data: "0000-01-01\n" }
      - { sql: copy n (hundreds) from stdin, data: "149\n150\n" }
      - table n
