/** The tables that random queries read. Values come from small ranges, so that joins match and groups have members. */
import { Choices } from './choices.ts';
import type { Type } from './scope.ts';

interface TableColumn {
  readonly name: string;
  readonly type: Type;
  readonly declared: string;
  /** SQL for a value, from SQL for a pseudo-random whole number. */
  readonly value: (random: string) => string;
}

export interface Table {
  readonly name: string;
  readonly rows: number;
  /** Whether `id` is a primary key, and `b` is never null. */
  readonly isKeyed: boolean;
  readonly columns: readonly TableColumn[];
  readonly partitioning?: string;
  readonly afterCreation?: readonly string[];
  readonly afterLoad?: readonly string[];
}

export const WORDS = ['a', 'ab', 'abc', 'b', 'B', 'ba', '', 'c d', 'é', 'zz'];

const word = (random: string) => `(array['${WORDS.join("', '")}'])[1 + ${random} % ${WORDS.length}]`;

const COLUMNS: readonly TableColumn[] = [
  { name: 'id', type: 'int', declared: 'int', value: (random) => `${random} % 30` },
  { name: 'a', type: 'int', declared: 'int', value: (random) => `${random} % 12 - 2` },
  { name: 'b', type: 'int', declared: 'smallint', value: (random) => `${random} % 5` },
  {
    name: 'big',
    type: 'bigint',
    declared: 'bigint',
    value: (random) => `${random} % 9 + ${random} % 11 / 10 * 9007199254740992`,
  },
  { name: 'price', type: 'numeric', declared: 'numeric(18, 2)', value: (random) => `${random} % 24 * 0.25 - 1` },
  {
    name: 'ratio',
    type: 'decimal',
    declared: 'numeric',
    value: (random) => `round(${random} % 8 * 0.5, (${random} % 3)::int)`,
  },
  { name: 'f', type: 'float', declared: 'float8', value: (random) => `${random} % 12 * 0.5 - 1` },
  { name: 's', type: 'text', declared: 'text', value: word },
  { name: 'v', type: 'text', declared: 'varchar(8)', value: word },
  { name: 'code', type: 'char', declared: 'char(3)', value: word },
  { name: 'day', type: 'date', declared: 'date', value: (random) => `date '2024-02-20' + (${random} % 14)::int` },
  {
    name: 'at',
    type: 'timestamp',
    declared: 'timestamp',
    value: (random) => `timestamp '2024-02-25' + ${random} % 12 * interval '12 hours'`,
  },
  { name: 'ok', type: 'bool', declared: 'boolean', value: (random) => `${random} % 2 = 0` },
];

const only = (...names: string[]) => COLUMNS.filter(({ name }) => names.includes(name));

export const TABLES: readonly Table[] = [
  { name: 'few', rows: 5, isKeyed: false, columns: only('id', 'a', 'b', 'price', 's', 'day', 'ok') },
  { name: 'tiny', rows: 8, isKeyed: true, columns: COLUMNS },
  { name: 'loose', rows: 24, isKeyed: false, columns: COLUMNS },
  {
    name: 'keyed',
    rows: 40,
    isKeyed: true,
    columns: COLUMNS,
    afterCreation: ['create index on keyed (a)', 'create index on keyed (s, day desc)'],
  },
  { name: 'empty', rows: 0, isKeyed: false, columns: only('id', 'a', 'b', 'price', 's') },
  {
    name: 'parted',
    rows: 30,
    isKeyed: false,
    columns: only('id', 'a', 'b', 'big', 'price', 'v', 'day'),
    partitioning: 'range (a)',
    afterCreation: [
      'create table parted_low partition of parted for values from (minvalue) to (2)',
      'create table parted_high partition of parted for values from (2) to (7)',
      'create table parted_rest partition of parted default',
      'create index on parted (id)',
    ],
  },
  {
    name: 'medium',
    rows: 300,
    isKeyed: true,
    columns: COLUMNS,
    afterCreation: [
      'create index on medium (a, b)',
      'create index on medium (price)',
      'create index on medium (big)',
      'create index on medium (lower(s))',
      'create index on medium (day) where ok',
    ],
    afterLoad: ['update medium set a = a + 1, s = v where id % 7 = 0', 'delete from medium where id % 23 = 0'],
  },
  {
    // The engine stores this in three chunks.
    name: 'large',
    rows: 17_000,
    isKeyed: true,
    columns: COLUMNS,
    afterCreation: ['create index on large (a, day)'],
    afterLoad: [
      'update large set price = price + 1, a = 11 where id % 997 = 3',
      'delete from large where id % 1009 = 5',
    ],
  },
];

export const COMMON_COLUMNS = only('id', 'a', 'b', 'price');

function statementsOf(table: Table, choices: Choices): string[] {
  const { name, rows, isKeyed, columns, partitioning, afterCreation = [], afterLoad = [] } = table;
  const constraints: Record<string, string> = isKeyed ? { id: ' primary key', b: ' not null' } : {};
  const random = () => `((n + ${choices.below(9973)}::bigint) * (n * 31 + ${choices.below(9973)}) % 10007)`;
  const values = columns.map((column) => {
    if (isKeyed && column.name === 'id') return 'n';
    const value = column.value(random());
    return column.name in constraints ? value : `case when ${random()} % 6 > 0 then ${value} end`;
  });
  const definitions = columns.map((column) => `${column.name} ${column.declared}${constraints[column.name] ?? ''}`);
  return [
    `create table ${name} (${definitions.join(', ')})${partitioning ? ` partition by ${partitioning}` : ''}`,
    ...afterCreation,
    `insert into ${name} select ${values.join(', ')} from generate_series(1, ${rows}) n`,
    ...afterLoad,
    `analyze ${name}`,
  ];
}

export function setupStatements(seed: number): string[] {
  const choices = Choices.seeded(seed, -1);
  return TABLES.flatMap((table) => statementsOf(table, choices));
}
