import { identityOf } from './aggregates.ts';
import { anyType, condition, expression, LINK_OPERATORS, link, literal } from './expressions.ts';
import { columnName, type Relation, rowScope, type Scope, subqueryScope, type Type, type Value } from './scope.ts';

export interface Source {
  readonly sql: string;
  readonly rows: number;
  readonly values: readonly Value[];
  /** Rows that agree in these agree in everything. */
  readonly identity: readonly string[];
  /** A primary key. */
  readonly key?: string;
  /** Join conditions that belong in WHERE. */
  readonly links?: readonly string[];
}

/** What a table of the smallest kind needs. */
const MIN_BUDGET = 8;

function named(scope: Scope, { name, rows, columns, isKeyed }: Relation, listsColumns = false): Source {
  const alias = scope.newName('t');
  const values = columns.map((column) => ({ sql: `${alias}.${column.name}`, type: column.type }));
  const key = isKeyed ? `${alias}.id` : undefined;
  const sql = `${name} ${alias}${listsColumns ? `(${columns.map((column) => column.name).join(', ')})` : ''}`;
  return { sql, rows, values, key, identity: key ? [key] : identityOf(values) };
}

export const columnsOf = (types: readonly Type[]): Relation['columns'] =>
  types.map((type, position) => ({ name: columnName(position), type }));

export const someTypes = (scope: Scope): Type[] => ['int', ...scope.choices.list(0, 3, () => anyType(scope))];

function table(scope: Scope): Source {
  const affordable = scope.relations.filter(({ rows }) => rows <= Math.max(scope.budget, MIN_BUDGET));
  const likely = scope.choices.chance(25) ? affordable : affordable.filter(({ rows }) => rows > 0);
  const largest = affordable.reduce((best, relation) => (relation.rows > best.rows ? relation : best));
  return named(scope, scope.choices.pick([...likely, largest]));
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
  const inner = { ...subqueryScope(scope), own: scope.own };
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

/** A join on a primary key adds no rows, so even a large table can afford it. */
function joinedByKey(scope: Scope, left: Source): Source {
  const { choices } = scope;
  const budget = Math.max(scope.budget, MIN_BUDGET);
  const right = named(scope, choices.pick(scope.relations.filter(({ isKeyed, rows }) => isKeyed && rows <= budget)));
  const reference = choices.pick(left.values.filter(({ type }) => type === 'int'));
  const join = combined(left, right, `${left.sql} ${choices.pick(['inner', 'left'])} join ${right.sql}`, left.rows);
  const more = choices.maybe(30, () => ` and ${condition(rowScope(scope, join.values, left.rows))}`);
  return { ...join, sql: `${join.sql} on ${reference.sql} = ${right.key}${more}` };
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
      [3 * hasRoom, () => joinedByComma(scope, left)],
    );
  }
  return source;
}
