/** Typed expressions. None can fail, since SQL leaves open which rows an expression meets. */
import type { Weighted } from './choices.ts';
import { ofType, type Scope, subqueryScope, TYPES, type Type, type Value } from './scope.ts';
import { WORDS } from './tables.ts';

export const SQL_TYPES: Readonly<Record<Type, string>> = {
  int: 'int',
  bigint: 'bigint',
  numeric: 'numeric',
  decimal: 'numeric',
  float: 'float8',
  text: 'text',
  char: 'char(3)',
  date: 'date',
  timestamp: 'timestamp',
  bool: 'boolean',
};

/** `{type}` stands for any expression of that type. */
const FORMS: Readonly<Record<Type, readonly string[]>> = {
  int: [
    '({int} + {int})',
    '({int} - {int})',
    '({int} % 100 * ({int} % 100))',
    '({int} / nullif({int}, 0))',
    '({int} % 3)',
    '(- {int})',
    'abs({int})',
    'length({text})',
    'strpos({text}, {text})',
    '({date} - {date})',
    '({bigint} % 50)::int',
    '({numeric} % 50)::int',
    '{bool}::int',
    'extract(day from {date})::int',
  ],
  bigint: ['({bigint} + {int})', '({bigint} - {bigint})', '({bigint} / 2)', '({bigint} % 7)', '{int}::bigint'],
  numeric: [
    '({numeric} + {numeric})',
    '({numeric} - {int})',
    '({numeric} * {int})',
    '(- {numeric})',
    'round({decimal}, 2)',
    '{int}::numeric(20, 2)',
  ],
  decimal: [
    '({numeric} * {numeric})',
    '({numeric} * (1 - {numeric}))',
    '({decimal} + {numeric})',
    '({decimal} * {bigint})',
    '({numeric} / nullif({int}, 0))',
    'floor({decimal})',
    '{int}::numeric',
  ],
  float: ['({float} + {float})', '({float} - {int})', 'abs({float})', '{int}::float8'],
  text: [
    '({text} || {text})',
    'lower({text})',
    'upper({text})',
    'substr({text}, 1, 1)',
    'concat({text}, {int})',
    "replace({text}, 'a', 'b')",
    '{char}::text',
    '{int}::text',
    '{decimal}::text',
  ],
  char: ['{text}::char(3)'],
  date: ['({date} + {int} % 9)', '{timestamp}::date', "date_trunc('month', {timestamp})::date"],
  timestamp: ["({date} + interval '12 hours')", "({timestamp} - interval '1 day')", '{date}::timestamp'],
  bool: [
    "({text} like 'a%')",
    "({text} not like '%b_')",
    "({text} ilike '%b')",
    '({text} like {text})',
    "({text} ~ '^[ab]+$')",
    '({bool} is true)',
    '({bool} is not false)',
    '({bool} is unknown)',
    '({int} = any (array[{int}, {int}]))',
    '({int} <> all (array[{int}, {int}]))',
  ],
};

const COMPARABLE: readonly (readonly Type[])[] = [
  ['int', 'bigint', 'numeric', 'decimal', 'float'],
  ['text', 'char'],
  ['date', 'timestamp'],
];
const OPERATORS = ['=', '<', '>', '<=', '>=', '<>'];
const MIN_SUBQUERY_BUDGET = 8;

export function literal({ choices }: Scope, type: Type): string {
  const number = choices.below(10);
  if (choices.chance(4)) return `null::${SQL_TYPES[type]}`;
  switch (type) {
    case 'int':
      return `${number}`;
    case 'bigint':
      return `${number === 9 ? '9007199254740993' : number}::bigint`;
    case 'numeric':
      return (number * 0.5).toFixed(2);
    case 'decimal':
      return (number * 0.375).toFixed(1 + (number % 3));
    case 'float':
      return `${number * 0.5}::float8`;
    case 'text':
    case 'char':
      return `'${WORDS[number]}'::${SQL_TYPES[type]}`;
    case 'date':
    case 'timestamp':
      return `${type} '2024-02-${20 + number}'`;
    case 'bool':
      return `${number % 2 === 0}`;
  }
}

function leaf(scope: Scope, type: Type): string {
  const { choices } = scope;
  const among = (weight: number, values: readonly Value[]): Weighted<string> => [
    values.length > 0 ? weight : 0,
    () => choices.pick(values).sql,
  ];
  return choices.oneOf(among(12, ofType(scope.own, type)), among(2, ofType(scope.outer, type)), [
    2,
    () => literal(scope, type),
  ]);
}

const deeper = (scope: Scope): Scope => ({ ...scope, expressionDepth: scope.expressionDepth - 1 });
const allowsSubquery = (scope: Scope): boolean => scope.queryDepth > 0 && scope.budget >= MIN_SUBQUERY_BUDGET;

export const fill = (scope: Scope, form: string): string =>
  form.replace(/\{(\w+)\}/g, (_, type: Type) => expression(scope, type));

/** Mostly the type of something in sight. */
export function anyType({ choices, own }: Scope): Type {
  const seen = TYPES.filter((type) => own.some((value) => value.type === type));
  return choices.pick(seen.length > 0 ? seen : TYPES);
}

export function expression(scope: Scope, type: Type): string {
  if (scope.expressionDepth <= 0) return leaf(scope, type);
  const { choices } = scope;
  const inner = deeper(scope);
  const form = (forms: readonly string[]) => fill(inner, choices.pick(forms).replaceAll('{}', `{${type}}`));
  return choices.oneOf(
    [22, () => leaf(scope, type)],
    [6, () => form(FORMS[type])],
    [3, () => form(['coalesce({}, {})', 'case when {bool} then {} else {} end', 'case {int} when 1 then {} end'])],
    [type === 'decimal' ? 0 : 1, () => form(['nullif({}, {})', 'greatest({}, {})', 'least({}, {})'])],
    [type === 'bool' ? 30 : 0, () => condition(inner)],
    [allowsSubquery(scope) ? 2 : 0, () => scalarSubquery(scope, type)],
  );
}

function scalarSubquery(scope: Scope, type: Type): string {
  return `(${scope.query(subqueryScope(scope), [type], 'oneRow').sql})`;
}

function comparableTo({ choices }: Scope, type: Type): Type {
  return choices.part(() => {
    const family = COMPARABLE.find((types) => types.includes(type));
    return family && choices.chance(20) ? choices.pick(family) : type;
  });
}

export function condition(scope: Scope): string {
  const { choices } = scope;
  const inner = deeper(scope);
  const type = anyType(scope);
  const left = () => expression(inner, type);
  const right = () => expression(inner, comparableTo(scope, type));
  const constant = () => literal(scope, comparableTo(scope, type));
  const not = () => choices.maybe(30, () => 'not ');
  const nests = scope.expressionDepth > 0 ? 1 : 0;
  return choices.oneOf(
    [8, () => `(${left()} ${choices.pick(OPERATORS)} ${constant()})`],
    [6, () => `(${left()} ${choices.pick(OPERATORS)} ${right()})`],
    [3, () => `(${left()} is ${not()}null)`],
    [1, () => `(${left()} is ${not()}distinct from ${right()})`],
    [2, () => `(${left()} ${not()}between ${constant()} and ${right()})`],
    [2, () => `(${left()} ${not()}in (${choices.list(1, 4, () => literal(scope, type)).join(', ')}))`],
    [1, () => `((${left()}, ${leaf(scope, 'int')}) ${choices.pick(OPERATORS)} (${right()}, ${leaf(scope, 'int')}))`],
    [2 * nests, () => fill(inner, choices.pick(FORMS.bool))],
    [5 * nests, () => `(${condition(inner)} or ${condition(inner)})`],
    [2 * nests, () => `(${condition(inner)} and ${condition(inner)})`],
    [2 * nests, () => `(not ${condition(inner)})`],
    [nests, () => factorableDisjunction(inner)],
    [allowsSubquery(scope) ? 12 : 0, () => subqueryTest(scope, type)],
  );
}

/** What an index, a partition bound or a scan's own filter can use. */
export function restriction(scope: Scope): string {
  const { choices } = scope;
  const { sql, type } = choices.pick(scope.own);
  const constant = () => literal(scope, comparableTo(scope, type));
  return choices.oneOf(
    [6, () => `${sql} ${choices.pick(OPERATORS)} ${constant()}`],
    [1, () => `${constant()} ${choices.pick(OPERATORS)} ${sql}`],
    [1, () => `${sql} between symmetric ${constant()} and ${constant()}`],
    [1, () => `${sql} >= ${constant()} and ${sql} < ${constant()}`],
    [2, () => `${sql} in (${choices.list(1, 4, constant).join(', ')})`],
    [1, () => `${sql} is ${choices.pick(['null', 'not null'])}`],
    [1, () => `(${restriction(scope)} and ${restriction(scope)} or ${restriction(scope)})`],
  );
}

function factorableDisjunction(scope: Scope): string {
  const common = condition(scope);
  return `(${common} and ${condition(scope)} or ${common} and ${condition(scope)})`;
}

function subqueryTest(scope: Scope, type: Type): string {
  const { choices } = scope;
  const inner = deeper(scope);
  const query = (...types: Type[]) => `(${scope.query(subqueryScope(scope), types).sql})`;
  const other = comparableTo(scope, type);
  const left = expression(inner, type);
  const not = choices.maybe(40, () => 'not ');
  const operator = choices.pick(OPERATORS);
  return choices.oneOf(
    [4, () => `(${not}exists ${query('int')})`],
    [4, () => `(${left} ${not}in ${query(other)})`],
    [2, () => `(${left} ${operator} ${choices.pick(['any', 'all'])} ${query(other)})`],
    [1, () => `((${left}, ${expression(inner, 'int')}) ${not}in ${query(other, 'int')})`],
    [1, () => `(${left} = any (array${query(other)}))`],
    [3, () => `(${left} ${operator} ${scalarSubquery(scope, other)})`],
  );
}

/** Compares a value of one list with one of the other, as joins and correlated subqueries do. */
export function link(scope: Scope, lefts: readonly Value[], rights: readonly Value[], operators = OPERATORS): string {
  const { choices } = scope;
  return choices.part(() => {
    const types = TYPES.filter((type) => ofType(lefts, type).length > 0 && ofType(rights, type).length > 0);
    if (types.length === 0) return 'true';
    const type = choices.pick(types);
    const others = ofType(rights, comparableTo(scope, type));
    const [left, right] = [
      choices.pick(ofType(lefts, type)),
      choices.pick(others.length > 0 ? others : ofType(rights, type)),
    ];
    return `${left.sql} ${choices.chance(25) ? choices.pick(operators) : '='} ${right.sql}`;
  });
}

export const LINK_OPERATORS = [...OPERATORS, 'is not distinct from'];
