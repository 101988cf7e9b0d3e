cases:
  - name: network addresses
    steps: |
      select v, v::text, host(v), abbrev(v), abbrev(v::cidr), network(v), broadcast(v), netmask(v), hostmask(v), family(v), ~v, set_masklen(v, 9)
        from unnest('{10.1.2.3,10.1.2.3/8,192.168.1/24,0.0.0.0/0,::,::1,::ffff:1.2.3.4,::4.3.2.1/24,10:23::f1/64,1:0:0:2:0:0:0:3,1:2:0:4::/80}'::inet[]) v order by v;
      select '10'::cidr, '128.1'::cidr, '192.168.1'::cidr, '224'::cidr, '10.1.2.3'::inet << '10/8', '10.0.0.1'::inet + 255, '::2'::inet - '::1', inet_merge('10.1.0.0/16', '10.2.0.0/16');
      select '10.1.2.3/8'::cidr;
      select '1::2::3'::inet;
      select '255.255.255.255'::inet + 1;
      select '0800.2b01.0203'::macaddr, '8-0-2b-1-2-3'::macaddr::macaddr8, trunc('08002b:010203'::macaddr), macaddr8_set7bit('00:08:2b:01:02:03');
      select '08:00:2b:01:02:03:04:05'::macaddr8::macaddr;

  - name: geometry
    steps: |
      select '1,2'::point, '1,2,3,4'::lseg, '((3,0),(1,2))'::box, '[(0,0),(1,2)]'::line, '(1,2,3,4)'::path, '[1,2,3,4]'::path, '0,0,1,1,2,0'::polygon, '1,2,3'::circle;
      select '(1,2'::point;
      select '{0,0,1}'::line;
      select '<(0,0),-1>'::circle;
      create table shapes as select point(x, y) p, lseg(point(x, y), point(y, 3)) s, box(point(x, y), point(0, 1)) b, circle(point(x, y), 2) c,
        polygon(5, circle(point(y, x), 3)) g, line(point(x, y), point(7, 8)) l from generate_series(-3, 3, 3) x, generate_series(-1, 4, 5) y;
      select a.p <-> b.p, a.p <-> b.s, a.p <-> b.b, a.p <-> b.c, a.p <-> b.g, a.p <-> b.l, a.s <-> b.s, a.s <-> b.b, a.g <-> b.g, a.c <-> b.g from shapes a, shapes b;
      select a.p * b.p, a.p / b.p, a.s # b.s, a.l # b.l, a.b # b.b, a.p ## b.s, a.s ## b.b, a.c * b.p, a.b / b.p from shapes a, shapes b;
      select a.g @> b.p, a.g && b.g, a.g @> polygon(b.b), a.b << b.b, a.c &< b.c, a.g |>> b.g, a.s ?# b.b, a.l ?-| b.l, a.c @> b.c, a.b <= b.b from shapes a, shapes b;
      select area(b), area(path(g)), @-@ path(g), @@ g, circle(b), box(c), circle(g), p[0], b[1], l[2] from shapes;
      update shapes set p[1] = 9 returning p;

  - name: identifiers and reg types
    steps: |
      select '{A0EEBC99-9C0B4EF8-BB6D6BB9-BD380A11}'::uuid, uuid_extract_version(gen_random_uuid()), uuid_extract_version(uuidv7()), uuidv7() < uuidv7();
      select uuid_extract_timestamp('C232AB00-9414-11EC-B3C8-9F6BDECED846') at time zone 'UTC', uuid_extract_timestamp('017F22E2-79B0-7CC3-98C4-DC0C0C07398F') at time zone 'UTC';
      select 'a0eebc99'::uuid;
      select n::oid, n::oid::int4, n::regclass::oid::int8, n::oid = 4294967295 from generate_series(-1, 0) n;
      select '(4294967295,2)'::tid, '16/B374D848'::pg_lsn + 16, '1/0'::pg_lsn - '0/1', '0x10'::xid, '-1'::xid8, '1'::xid = 1;
      select 'pg_catalog.array_in'::regproc, 'sum(int)'::regprocedure, '||/'::regoper, '-(none,int4)'::regoperator, 'varchar(3)[]'::regtype, '"C"'::regcollation, 'PG_CLASS'::regclass, 0::regclass, 2108::regproc;
      select to_regclass('absent.t'), to_regproc('sum'), to_regtype('absent'), to_regrole('a.b'), to_regnamespace('public'), to_regtypemod('numeric(5,2)');
      select 'sum'::regproc;
      select 'absent'::regclass;
      select 'int, int'::regtype;
      select format_type(t, m) from (values (1042, -1), (1042, null), (1560, -1), (1015, 14), (1184, 3), (1186, 470286338), (18, null), (0, null), (1, null)) v (t, m);

  - name: hash values
    steps: |
      select hashint2(-1::int2), hashint4(42), hashint8(-4294967297), hashfloat8(1.5), hashfloat4(0), hashchar('x'), hashbpchar('a '), hash_numeric(-12345.678), hash_numeric(0);
      select hashtext(left('the quick brown fox jumps over', n)), hashtextextended(left('the quick brown fox jumps over', n), n) from generate_series(0, 26) n;
      select hashint4extended(1, 8816678312871386365), hash_numeric_extended(0.001, 1), uuid_hash('a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11'), hashinet('10.1.2.3/8'), hashtid('(70000,2)');
      select hashdate('2020-01-02'), timestamp_hash('infinity'), interval_hash('1 mon 1 s'), timetz_hash('01:02+03'), hash_array('{1,null}'::int[]), hash_record((1, 'a'::text)),
        hash_range(int4range(1, 5)), hash_range_extended(numrange(1, null), 7), hash_multirange('{[1,2),[4,5)}'::int4multirange);

  - name: binary forms
    steps:
      - binary: true
        sql: >
          select true, -2::int2, 3, -9007199254740993, 1.5::float4, 'nan'::float8, -12345.678900, 0.00001, 'inf'::numeric, 0.0, 1e8::numeric,
            1.5::money, 'é'::char(2), 'a'::name, 'a'::"char", '\x01'::bytea, B'101010101', 'a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11'::uuid,
            '10.1.2.3/8'::inet, '1::/16'::cidr, '08002b:010203'::macaddr, point(1, 2), box '1,2,3,4', path '[1,2,3,4]', polygon '1,2,3,4',
            circle '1,2,3', line '{1,2,3}', '(1,2)'::tid, '1/2'::pg_lsn, 'int4'::regtype
      - sql: select $1::numeric, $2::varbit, $3::inet, $4::path, $5::int8
        params:
          - { hex: "0003000140000003000109291a7c" }
          - { hex: "00000009aa80" }
          - { hex: "020800040a010203" }
          - { hex: "01000000013ff00000000000004000000000000000" }
          - { hex: "ffdfffffffffffff" }
      - { sql: select $1::int4, params: [{ hex: "000001" }] }
      - { sql: select $1::int4, params: [{ hex: "0000000001" }] }
      - { sql: select $1::text, params: [{ hex: "ff" }] }
