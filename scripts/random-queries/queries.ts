/**
 * Random queries that have exactly one right answer. Whatever picks among rows (LIMIT, DISTINCT ON, row_number) is given
 * an order in which only identical rows tie. Whatever multiplies rows spends a budget, so that even an unoptimized plan ends soon.
 */
import { aggregate, direction, windowCall } from './aggregates.ts';
import type { Choices } from './choices.ts';
import { anyType, condition, expression, LINK_OPERATORS, link, literal, restriction } from './expressions.ts';
import { columnsOf, fromClause, type Source, someTypes } from './from-clause.ts';
import {
  columnName,
  EXPRESSION_DEPTH,
  looksAlikeIfEqual,
  ofType,
  type Query,
  type Relation,
  rowScope,
  type Scope,
  type Type,
  type Value,
} from './scope.ts';
import { TABLES } from './tables.ts';

const USUAL_BUDGET = 8000;
const LARGE_BUDGET = 150_000;
const MANY_ROWS = 300;
const MAX_WINDOW_ROWS = 1000;
/** More rows than this are not sent to the client, but summed up. */
const MAX_RESULT_ROWS = 3000;

export function randomQuery(choices: Choices): Query {
  let names = 0;
  const scope: Scope = {
    choices,
    own: [],
    outer: [],
    relations: TABLES,
    budget: choices.chance(2) ? LARGE_BUDGET : USUAL_BUDGET,
    queryDepth: choices.pick([0, 1, 1, 1, 2, 2, 2, 3]),
    expressionDepth: EXPRESSION_DEPTH,
    newName: (prefix) => `${prefix}${++names}`,
    query,
  };
  const types = choices.list(1, 4, () => anyType(scope));
  const result = query(scope, types);
  return result.rows > MAX_RESULT_ROWS && scope.budget === LARGE_BUDGET ? digestOf(result, types) : result;
}

function digestOf({ sql }: Query, types: readonly Type[]): Query {
  const row = `row(${types.map((_, position) => columnName(position)).join(', ')})`;
  return { sql: `select count(*), sum(('x' || left(md5(${row}::text), 8))::bit(32)::int) from (${sql}) q`, rows: 1 };
}

function query(scope: Scope, types: readonly Type[], shape?: 'oneRow'): Query {
  const { choices } = scope;
  const nests = scope.queryDepth > 0 ? 1 : 0;
  const canPick = types.every(looksAlikeIfEqual) ? 1 : 0;
  const body = () => choices.oneOf([8, () => select(scope, types)], [nests, () => setOperation(scope, types)]);
  if (shape === 'oneRow') {
    return choices.oneOf(
      [5, () => select(scope, types, 'total')],
      [2, () => lookup(scope, types)],
      [2 * canPick, () => ({ sql: `${ordered(scope, body(), types).sql} limit 1`, rows: 1 })],
    );
  }
  return choices.oneOf(
    [14, body],
    [canPick, () => ordered(scope, body(), types)],
    [2 * canPick, () => limited(scope, ordered(scope, body(), types))],
    [canPick, () => distinctOn(scope, types)],
    [2, () => firstRows(scope, types)],
    [2 * nests, () => withClause(scope, types)],
  );
}

function ordered(scope: Scope, { sql, rows }: Query, types: readonly Type[]): Query {
  const keys = types.map((_, position) => `${position + 1}${direction(scope)}`);
  return { sql: `${sql} order by ${keys.join(', ')}`, rows, isOrdered: true };
}

function limited({ choices }: Scope, { sql, rows }: Query): Query {
  const count = choices.pick([1, 2, 3, 5, 10, 30, 0]);
  const offset = choices.maybe(30, () => ` offset ${choices.below(5)}`);
  return choices.chance(15)
    ? { sql: `${sql}${offset} fetch first ${count} rows with ties`, rows, isOrdered: true }
    : { sql: `${sql} limit ${count}${offset}`, rows: Math.min(rows, count), isOrdered: true };
}

/** Ordered by what the result does not show, as an index may be. */
function firstRows(scope: Scope, types: readonly Type[]): Query {
  const { choices } = scope;
  const { from, rows, inner, identity = [] } = filteredRows(scope);
  const keys = [...choices.list(0, 2, () => choices.pick(inner.own).sql), ...identity];
  const manner = direction(scope);
  const sql = `select ${targets(types, (type) => expression(inner, type))} ${from} order by ${keys.map((key) => key + manner).join(', ')}`;
  return limited(scope, { sql, rows });
}

function distinctOn(scope: Scope, types: readonly Type[]): Query {
  const { from, rows, inner } = filteredRows(scope);
  const sql = `select distinct on (1) ${targets(types, (type) => expression(inner, type))} ${from}`;
  return ordered(scope, { sql, rows }, types);
}

function setOperation(scope: Scope, types: readonly Type[]): Query {
  const { choices } = scope;
  const inner = { ...scope, queryDepth: scope.queryDepth - 1, budget: scope.budget / 2 };
  const others = types.every(looksAlikeIfEqual) ? ['union', 'intersect', 'intersect all', 'except', 'except all'] : [];
  const operation = choices.pick(['union all', 'union all', ...others]);
  const left = query(inner, types);
  const right = choices.chance(10) ? left : query(inner, types);
  return { sql: `(${left.sql}) ${operation} (${right.sql})`, rows: left.rows + right.rows };
}

function withClause(scope: Scope, types: readonly Type[]): Query {
  const { choices } = scope;
  const inner = { ...scope, queryDepth: scope.queryDepth - 1 };
  const name = scope.newName('w');
  const [definition, relation] = choices.oneOf(
    [3, () => commonTable(inner, name)],
    [1, () => recursiveTable(inner, name)],
  );
  const main = query({ ...inner, relations: [...Array(6).fill(relation), ...scope.relations] }, types);
  return {
    ...main,
    sql: `with ${definition} ${main.sql.startsWith('with') ? `select * from (${main.sql}) q` : main.sql}`,
    isOrdered: main.isOrdered && !main.sql.startsWith('with'),
  };
}

function commonTable(scope: Scope, name: string): [string, Relation] {
  const types = someTypes(scope);
  const { sql, rows } = query({ ...scope, budget: Math.sqrt(scope.budget) }, types);
  const manner = scope.choices.pick(['', '', 'materialized ', 'not materialized ']);
  return [`${name} as ${manner}(${sql})`, { name, rows, columns: columnsOf(types) }];
}

/** Follows a chain of keys for at most three rounds. */
function recursiveTable(scope: Scope, name: string): [string, Relation] {
  const { choices } = scope;
  const start = query({ ...scope, budget: Math.min(scope.budget / 4, 30) }, ['int']);
  const alias = scope.newName('t');
  const own: Value[] = [`${name}.c1`, `${name}.c2`, `${alias}.a`, `${alias}.b`].map((sql) => ({ sql, type: 'int' }));
  const inner = { ...scope, own, queryDepth: 0 };
  const step =
    `select ${expression(inner, 'int')}::int, ${name}.c2 + 1 from ${name} ${choices.pick(['inner', 'left'])} join keyed ${alias} ` +
    `on ${alias}.id = ${name}.c1 where ${name}.c2 < 3${choices.maybe(30, () => ` and ${condition(inner)}`)}`;
  const union = choices.pick(['union all', 'union']);
  return [
    `recursive ${name}(c1, c2) as (select c1::int, 0 from (${start.sql}) q ${union} ${step})`,
    { name, rows: start.rows * 4, columns: columnsOf(['int', 'int']) },
  ];
}

const targets = (types: readonly Type[], make: (type: Type) => string): string =>
  types.map((type, position) => `${make(type)} as ${columnName(position)}`).join(', ');

/** At most one row, found by its primary key. */
function lookup(scope: Scope, types: readonly Type[]): Query {
  const { choices } = scope;
  const table = choices.pick(
    scope.relations.filter(({ isKeyed, rows }) => isKeyed && rows <= Math.max(scope.budget, 8)),
  );
  const alias = scope.newName('t');
  const inner = rowScope(
    scope,
    table.columns.map(({ name, type }) => ({ sql: `${alias}.${name}`, type })),
    table.rows,
  );
  const outerKeys = ofType(scope.outer, 'int');
  const key = outerKeys.length > 0 ? choices.pick(outerKeys).sql : literal(scope, 'int');
  return {
    sql: `select ${targets(types, (type) => expression(inner, type))} from ${table.name} ${alias} where ${alias}.id = ${key}`,
    rows: 1,
  };
}

interface Rows extends Pick<Source, 'rows' | 'key'> {
  /** The clauses from FROM on. */
  readonly from: string;
  readonly inner: Scope;
  readonly identity?: readonly string[];
  /** What a select list should mostly show, if not any expression. */
  readonly target?: (type: Type) => string;
}

function filteredRows(scope: Scope): Rows {
  const { choices } = scope;
  const { sql, rows, values, identity, key, links = [] } = fromClause(scope);
  const inner = rowScope(scope, values, rows);
  const conditions = [
    ...links,
    choices.maybe(scope.outer.length > 0 ? 75 : 0, () => link(inner, values, scope.outer, LINK_OPERATORS)),
    choices.maybe(scope.outer.length > 0 ? 30 : 50, () => condition(inner)),
    choices.maybe(5, () => condition(inner)),
    choices.maybe(rows >= MANY_ROWS ? 50 : 8, () => choices.list(1, 2, () => restriction(inner)).join(' and ')),
  ].filter((text) => text !== '');
  return {
    from: `from ${sql}${conditions.length > 0 ? ` where ${conditions.join(' and ')}` : ''}`,
    rows,
    inner,
    identity,
    key,
  };
}

function groupingKey(scope: Scope): Value {
  const { choices } = scope;
  const value = choices.pick(scope.own.filter(({ type }) => looksAlikeIfEqual(type)));
  const { sql, type } = value;
  return choices.oneOf<Value>(
    [6, () => value],
    [1, () => ({ sql: `(${sql} is null)`, type: 'bool', isComputed: true })],
    [
      1,
      () => ({
        sql: `coalesce(${sql}, ${expression({ ...scope, queryDepth: 0, outer: [] }, type)})`,
        type,
        isComputed: true,
      }),
    ],
  );
}

function groupedRows({ from, rows, inner }: Rows, hasKeys: boolean): Rows {
  const { choices } = inner;
  const keys = hasKeys ? choices.list(1, 3, () => groupingKey(inner)) : [];
  const list = keys.map(({ sql }) => sql).join(', ');
  const sets = choices.maybe(hasKeys ? 25 : 0, () =>
    choices.pick([
      `rollup (${list})`,
      `cube (${list})`,
      `grouping sets ((${list}), (${keys[0].sql}), ())`,
      `${keys[0].sql}, rollup (${list})`,
      `grouping sets ((${list}), (${list}))`,
      `distinct rollup (${list}), rollup (${keys[0].sql})`,
    ]),
  );
  const marks: Value[] = sets ? [{ sql: `grouping(${list})`, type: 'int', isComputed: true }] : [];
  const column = choices.pick(ofType(inner.own, 'int'));
  const highest: Value = { sql: `max(${column.sql})`, type: 'int', isOuterAggregate: true };
  const own = [
    ...keys,
    ...marks,
    ...(choices.chance(15) ? [highest] : []),
    ...choices.list(1, 2, () => aggregate(inner, anyType(inner), rows)),
  ];
  const groups = { ...inner, own };
  const having = choices.maybe(hasKeys ? 30 : 10, () => ` having ${condition(groups)}`);
  return {
    from: `${from}${hasKeys ? ` group by ${sets || list}` : ''}${having}`,
    rows: hasKeys ? rows * (sets ? 2 : 1) : 1,
    inner: groups,
    target: (type) =>
      choices.chance(hasKeys && ofType(own, type).length > 0 ? 60 : 0)
        ? expression(groups, type)
        : aggregate(inner, type, rows).sql,
  };
}

/** A grouped primary key leaves all of its table's columns in sight. */
function groupedByKey({ from, rows, inner, key }: Rows): Rows {
  const own = inner.own.filter(({ isComputed }) => !isComputed);
  const target = (type: Type) =>
    inner.choices.chance(30) ? aggregate(inner, type, rows).sql : expression({ ...inner, own }, type);
  return { from: `${from} group by ${key}`, rows, inner, target };
}

function expandedRows(source: Rows): Rows {
  const { inner } = source;
  const target = (type: Type) =>
    inner.choices.chance(50)
      ? expression(inner, type)
      : `unnest(array[${inner.choices.list(1, 2, () => expression(inner, type)).join(', ')}])`;
  return { ...source, rows: source.rows * 2, target };
}

function windowedRows(source: Rows): Rows {
  const { inner } = source;
  let { identity } = source;
  const target = (type: Type) => {
    const { sql } = windowCall(inner, type, identity);
    // Two calls could each number identical rows in their own way.
    identity = undefined;
    return sql;
  };
  return { ...source, target: (type) => (inner.choices.chance(40) ? expression(inner, type) : target(type)) };
}

function select(scope: Scope, types: readonly Type[], kind?: 'total'): Query {
  const { choices } = scope;
  const filtered = filteredRows(scope);
  const allowsWindows = filtered.rows <= MAX_WINDOW_ROWS ? 1 : 0;
  const { from, rows, inner, target } = kind
    ? groupedRows(filtered, false)
    : choices.oneOf(
        [12, () => filtered],
        [6, () => groupedRows(filtered, true)],
        [2, () => groupedRows(filtered, false)],
        [filtered.key ? 1 : 0, () => groupedByKey(filtered)],
        [1, () => expandedRows(filtered)],
        [4 * allowsWindows, () => windowedRows(filtered)],
        [allowsWindows, () => windowedRows(groupedRows(filtered, true))],
      );
  const distinct = choices.maybe(types.every(looksAlikeIfEqual) ? 10 : 0, () => 'distinct ');
  const list = targets(types, (type) => choices.part(() => target?.(type) ?? expression(inner, type)));
  return { sql: `select ${distinct}${list} ${from}`, rows };
}
