import { aggregate, identityOf } from './aggregates.ts';
import { anyType, condition, expression, LINK_OPERATORS, link, literal, restriction } from './expressions.ts';
import {
  columnName,
  ofType,
  type Relation,
  rowScope,
  type Scope,
  subqueryScope,
  type Type,
  type Value,
} from './scope.ts';
import { COMMON_COLUMNS, TABLES } from './tables.ts';

export interface Source {
  readonly sql: string;
  readonly rows: number;
  readonly values: readonly Value[];
  /** Rows that agree in these agree in everything. */
  readonly identity: readonly string[];
  /** The primary key, if the source is one table. */
  readonly key?: string;
  /** Join conditions that belong in WHERE. */
  readonly links?: readonly string[];
}

/** What a table of the smallest kind needs. */
const MIN_BUDGET = 8;
/** A budget above this was given for the sake of the largest table. */
const AMPLE_BUDGET = 20_000;
/** An unoptimized join tries every pair, but one that fails costs only a small part of a row. */
const PAIRS_PER_ROW = 40;

function named(scope: Scope, { name, rows, columns, isKeyed }: Relation, listsColumns = false): Source {
  const alias = scope.newName('t');
  const values = columns.map((column) => ({ sql: `${alias}.${column.name}`, type: column.type }));
  const key = isKeyed ? `${alias}.id` : undefined;
  const sql = `${name} ${alias}${listsColumns ? `(${columns.map((column) => column.name).join(', ')})` : ''}`;
  const wholeRow: Value[] = [
    { sql: `(${alias} is null)`, type: 'bool', isComputed: true },
    { sql: `${alias}::text`, type: 'text', isComputed: true },
  ];
  const shown = scope.choices.chance(8) ? [...values, ...wholeRow] : values;
  return { sql, rows, values: shown, key, identity: key ? [key] : identityOf(values) };
}

export const columnsOf = (types: readonly Type[]): Relation['columns'] =>
  types.map((type, position) => ({ name: columnName(position), type }));

export const someTypes = (scope: Scope): Type[] => ['int', ...scope.choices.list(0, 3, () => anyType(scope))];

function table(scope: Scope): Source {
  const affordable = scope.relations.filter(({ rows }) => rows <= Math.max(scope.budget, MIN_BUDGET));
  const likely = scope.choices.chance(25) ? affordable : affordable.filter(({ rows }) => rows > 0);
  const largest = affordable.reduce((best, relation) => (relation.rows > best.rows ? relation : best));
  return named(
    scope,
    scope.choices.chance(scope.budget > AMPLE_BUDGET ? 70 : 15) ? largest : scope.choices.pick(likely),
  );
}

function derivedTable(scope: Scope, prefix = ''): Source {
  const types = someTypes(scope);
  const { sql, rows } = scope.query(subqueryScope(scope), types);
  return named(scope, { name: `${prefix}(${sql})`, rows, columns: columnsOf(types) });
}

function valuesList(scope: Scope): Source {
  const types = someTypes(scope);
  const rows = scope.choices.list(1, 4, () => `(${types.map((type) => literal(scope, type)).join(', ')})`);
  return named(scope, { name: `(values ${rows.join(', ')})`, rows: rows.length, columns: columnsOf(types) }, true);
}

function computedRow(scope: Scope): Source {
  const types = someTypes(scope);
  const inner = { ...scope, queryDepth: scope.queryDepth - 1 };
  const list = types.map((type) => expression(inner, type)).join(', ');
  const sql = scope.choices.oneOf(
    [1, () => `select ${list}`],
    [1, () => `values (${list})`],
    [1, () => `select ${list} where ${condition(inner)}`],
  );
  return named(scope, { name: `lateral (${sql})`, rows: 1, columns: columnsOf(types) }, true);
}

function tableFunction(scope: Scope): Source {
  const number = () => expression({ ...scope, queryDepth: 0, expressionDepth: 1 }, 'int');
  const [name, ...types] = scope.choices.oneOf<[string, ...Type[]]>(
    [1, () => [`generate_series(0, ${number()} % 4)`, 'int']],
    [1, () => [`unnest(array[${number()}, ${number()}]) with ordinality`, 'int', 'bigint']],
  );
  return named(scope, { name, rows: 4, columns: columnsOf(types) }, true);
}

/** `scope.own` holds the columns that LATERAL may read. */
function item(scope: Scope): Source {
  const apart = { ...scope, own: [] };
  const nests = scope.queryDepth > 0 ? 1 : 0;
  return scope.choices.oneOf(
    [20, () => table(apart)],
    [6 * nests, () => derivedTable(apart)],
    [scope.own.length > 0 ? 6 * nests : 0, () => derivedTable(scope, 'lateral ')],
    [1, () => computedRow(scope)],
    [1, () => valuesList(apart)],
    [scope.budget >= MIN_BUDGET ** 2 ? 1 : 0, () => joinedUsing(apart)],
    [1, () => tableFunction(scope)],
    [
      scope.budget >= MIN_BUDGET ** 2 ? 2 * nests : 0,
      () => parenthesizedJoin({ ...apart, queryDepth: scope.queryDepth - 1 }),
    ],
  );
}

function parenthesizedJoin(scope: Scope): Source {
  const join = joinedWith(scope, item({ ...scope, budget: scope.budget / MIN_BUDGET }));
  return { ...join, sql: `(${join.sql})` };
}

function combined(left: Source, right: Source, sql: string, rows: number): Source {
  return { sql, rows, values: [...left.values, ...right.values], identity: [...left.identity, ...right.identity] };
}

const someInteger = ({ choices }: Scope, { values }: Source): string => choices.pick(ofType(values, 'int')).sql;

function joinedWith(scope: Scope, left: Source): Source {
  const { choices } = scope;
  const type = choices.pick(['inner', 'inner', 'inner', 'left', 'left', 'left', 'right', 'full', 'cross']);
  const right = item(rowScope(scope, type === 'right' || type === 'full' ? [] : left.values, left.rows));
  const rows = Math.max(
    left.rows * right.rows,
    type === 'full' ? left.rows + right.rows : Math.max(left.rows, right.rows),
  );
  const join = combined(left, right, `${left.sql} ${type} join ${right.sql}`, rows);
  if (type === 'cross') return join;
  const on = rowScope(scope, join.values, rows);
  // PostgreSQL makes a full join only on an equality.
  const first = choices.oneOf(
    [7, () => link(on, left.values, right.values, type === 'full' ? ['='] : LINK_OPERATORS)],
    [type === 'full' ? 0 : 1, () => condition(on)],
  );
  const second = choices.maybe(15, () => ` and ${link(on, left.values, right.values)}`);
  return { ...join, sql: `${join.sql} on ${first}${second}${choices.maybe(25, () => ` and ${condition(on)}`)}` };
}

const lookupBudget = ({ budget }: Scope, left: Source): number =>
  (budget * PAIRS_PER_ROW) / Math.max(left.rows, PAIRS_PER_ROW);

/** A join on a primary key adds no rows, so even a large table can afford it. */
function joinedByKey(scope: Scope, left: Source): Source {
  const { choices } = scope;
  const budget = Math.max(lookupBudget(scope, left), MIN_BUDGET);
  const right = named(scope, choices.pick(scope.relations.filter(({ isKeyed, rows }) => isKeyed && rows <= budget)));
  const join = combined(left, right, `${left.sql} ${choices.pick(['inner', 'left'])} join ${right.sql}`, left.rows);
  const more = choices.maybe(30, () => ` and ${condition(rowScope(scope, join.values, left.rows))}`);
  return { ...join, sql: `${join.sql} on ${someInteger(scope, left)} = ${right.key}${more}` };
}

/** Nor does a join on a grouping's key. A second copy of the grouping gives the optimizer something to share. */
function joinedWithTotals(scope: Scope, left: Source): Source {
  const { choices } = scope;
  const detail = table({ ...scope, relations: TABLES, budget: lookupBudget(scope, left) / 2 });
  const inner = { ...rowScope(scope, detail.values, detail.rows), outer: [], queryDepth: 0 };
  const type = choices.pick(['bigint', 'numeric', 'int'] as const);
  const totals =
    `(select ${someInteger(scope, detail)} as c1, ${aggregate(inner, type, detail.rows).sql} as c2 from ${detail.sql}` +
    `${choices.maybe(40, () => ` where ${restriction(inner)}`)} group by 1)`;
  const right = named(scope, { name: totals, rows: detail.rows, columns: columnsOf(['int', type]) });
  const [key, total] = right.values;
  const join = combined(left, right, `${left.sql} ${choices.pick(['inner', 'left'])} join ${right.sql}`, left.rows);
  const more = choices.maybe(30, () => ` and ${total.sql} >= (select avg(c2) from ${totals} q)`);
  return { ...join, sql: `${join.sql} on ${someInteger(scope, left)} = ${key.sql}${more}` };
}

function joinedUsing(scope: Scope): Source {
  const { choices } = scope;
  const half = { ...scope, relations: TABLES, budget: Math.sqrt(scope.budget) };
  const [left, right] = [table(half), table(half)];
  const { name, type } = choices.pick(COMMON_COLUMNS);
  const alias = scope.newName('u');
  const sql = `(${left.sql} ${choices.pick(['inner', 'left', 'right', 'full'])} join ${right.sql} using (${name}) as ${alias})`;
  const join = combined(left, right, sql, (left.rows + 1) * (right.rows + 1));
  return { ...join, values: [...Array(4).fill({ sql: `${alias}.${name}`, type }), ...join.values] };
}

function joinedByComma(scope: Scope, left: Source): Source {
  const right = item(rowScope(scope, left.values, left.rows));
  const links = [...(left.links ?? []), link(scope, left.values, right.values, LINK_OPERATORS)];
  return { ...combined(left, right, `${left.sql}, ${right.sql}`, left.rows * right.rows), links };
}

export function fromClause(scope: Scope): Source {
  const { choices } = scope;
  let source = item(scope);
  const joinCount = choices.pick([0, 0, 0, 1, 1, 1, 2, 2, 3, 4]) >> (scope.outer.length > 0 ? 1 : 0);
  for (let count = 0; count < joinCount; count++) {
    const left = source;
    const hasRoom = left.rows * MIN_BUDGET <= scope.budget ? 1 : 0;
    // After a comma, ON could not see the tables before it.
    const allowsOn = left.links ? 0 : 1;
    source = choices.oneOf(
      [1, () => left],
      [12 * hasRoom * allowsOn, () => joinedWith(scope, left)],
      [4 * allowsOn, () => joinedByKey(scope, left)],
      [2 * allowsOn, () => joinedWithTotals(scope, left)],
      [3 * hasRoom, () => joinedByComma(scope, left)],
    );
  }
  return source;
}
