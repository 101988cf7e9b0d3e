// The tables of TPC-H, with the primary keys, and the indexes without which PostgreSQL's subqueries take hours.
const MONEY = 'numeric(15,2)';

const COLUMNS = {
  region: ['r_regionkey int', 'r_name char(25)', 'r_comment varchar(152)'],
  nation: ['n_nationkey int', 'n_name char(25)', 'n_regionkey int', 'n_comment varchar(152)'],
  supplier: [
    's_suppkey int',
    's_name char(25)',
    's_address varchar(40)',
    's_nationkey int',
    's_phone char(15)',
    `s_acctbal ${MONEY}`,
    's_comment varchar(101)',
  ],
  customer: [
    'c_custkey int',
    'c_name varchar(25)',
    'c_address varchar(40)',
    'c_nationkey int',
    'c_phone char(15)',
    `c_acctbal ${MONEY}`,
    'c_mktsegment char(10)',
    'c_comment varchar(117)',
  ],
  part: [
    'p_partkey int',
    'p_name varchar(55)',
    'p_mfgr char(25)',
    'p_brand char(10)',
    'p_type varchar(25)',
    'p_size int',
    'p_container char(10)',
    `p_retailprice ${MONEY}`,
    'p_comment varchar(23)',
  ],
  partsupp: [
    'ps_partkey int',
    'ps_suppkey int',
    'ps_availqty int',
    `ps_supplycost ${MONEY}`,
    'ps_comment varchar(199)',
  ],
  orders: [
    'o_orderkey int',
    'o_custkey int',
    'o_orderstatus char(1)',
    `o_totalprice ${MONEY}`,
    'o_orderdate date',
    'o_orderpriority char(15)',
    'o_clerk char(15)',
    'o_shippriority int',
    'o_comment varchar(79)',
  ],
  lineitem: [
    'l_orderkey int',
    'l_partkey int',
    'l_suppkey int',
    'l_linenumber int',
    `l_quantity ${MONEY}`,
    `l_extendedprice ${MONEY}`,
    `l_discount ${MONEY}`,
    `l_tax ${MONEY}`,
    'l_returnflag char(1)',
    'l_linestatus char(1)',
    'l_shipdate date',
    'l_commitdate date',
    'l_receiptdate date',
    'l_shipinstruct char(25)',
    'l_shipmode char(10)',
    'l_comment varchar(44)',
  ],
};

const COMPOUND_KEYS = { partsupp: 'ps_partkey, ps_suppkey', lineitem: 'l_orderkey, l_linenumber' };

export const TABLE_NAMES = Object.keys(COLUMNS);

export function createTable(name) {
  const key = COMPOUND_KEYS[name] ?? COLUMNS[name][0].split(' ')[0];
  return `create table ${name} (${COLUMNS[name].map((column) => `${column} not null`).join(', ')}, primary key (${key}))`;
}

export const CREATE_INDEXES = [
  'create index lineitem_part on lineitem (l_partkey, l_suppkey)',
  'create index orders_customer on orders (o_custkey)',
];
