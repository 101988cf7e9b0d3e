/** Aggregate and window calls whose results do not depend on the order in which rows arrive. */
import { condition, expression, literal } from './expressions.ts';
import { looksAlikeIfEqual, ofType, type Scope, type Type, type Value } from './scope.ts';

const extremes = (type: Type) => [`min({${type}})`, `max({${type}})`];

/** These may also run over a window. */
const PLAIN: Readonly<Record<Type, readonly string[]>> = {
  int: [...extremes('int'), 'bit_or({int})'],
  bigint: ['count(*)', 'count(*)', 'count({text})', 'count({int})', 'sum({int})', 'sum({int})', ...extremes('bigint')],
  numeric: ['sum({numeric})', ...extremes('numeric')],
  decimal: ['avg({int})', 'avg({numeric})', 'sum({bigint})', 'sum({decimal})', 'var_pop({int})'],
  float: ['sum({float})', ...extremes('float')],
  text: extremes('text'),
  char: extremes('char'),
  date: extremes('date'),
  timestamp: extremes('timestamp'),
  bool: ['bool_and({bool})', 'bool_or({bool})'],
};

/** `{}` repeats the first argument. */
const SORTING: Partial<Record<Type, readonly string[]>> = {
  int: ['percentile_disc(0.5) within group (order by {int})', 'mode() within group (order by {int})'],
  bigint: ['count(distinct {int})', 'count(distinct {text})', 'count(distinct {decimal})', 'sum(distinct {int})'],
  numeric: ['sum(distinct {numeric})'],
  text: ["string_agg({text}, ',' order by {} desc)", "string_agg(distinct {text}, '' order by {})"],
};

/** A string_agg of more rows would make later expressions slow. */
const MAX_SORTED_ROWS = 400;

export const direction = ({ choices }: Scope): string =>
  choices.pick(['', '', ' desc', ' nulls first', ' desc nulls last']);

/** An aggregate of outer columns alone would belong to the outer query, so those come only beside an own column. */
function argument(scope: Scope, type: Type): string {
  const own = ofType(scope.own, type);
  return scope.choices.oneOf(
    [9, () => expression({ ...scope, outer: [] }, type)],
    [own.length > 0 ? 1 : 0, () => `coalesce(${scope.choices.pick(own).sql}, ${expression(scope, type)})`],
  );
}

function call(scope: Scope, forms: readonly string[]): string {
  let first: string | undefined;
  const sql = scope.choices.pick(forms).replace(/\{(\w*)\}/g, (_, type: Type) => (first ??= argument(scope, type)));
  const own = scope.own.filter(({ isComputed, isOuterAggregate }) => !isComputed && !isOuterAggregate);
  return sql + scope.choices.maybe(15, () => ` filter (where ${condition({ ...scope, own, outer: [] })})`);
}

export function aggregate(scope: Scope, type: Type, rows: number): Value {
  const sorting = (rows <= MAX_SORTED_ROWS || type !== 'text') && SORTING[type];
  const sql = scope.choices.oneOf(
    [3, () => call(scope, PLAIN[type])],
    [sorting ? 1 : 0, () => call(scope, sorting || [])],
  );
  return { sql, type, isComputed: true };
}

function frame({ choices }: Scope, unit: string, allowsOffsets: boolean): string {
  const offset = (side: string) => (allowsOffsets ? `${choices.below(3)} ${side}` : 'current row');
  const [start, end] = choices.pick([
    ['unbounded preceding', 'current row'],
    ['unbounded preceding', 'unbounded following'],
    ['current row', 'unbounded following'],
    [offset('preceding'), offset('following')],
    [offset('preceding'), offset('preceding')],
    [offset('following'), 'unbounded following'],
  ]);
  const exclusion = choices.maybe(25, () => ` exclude ${choices.pick(['current row', 'group', 'ties'])}`);
  return ` ${unit} between ${start} and ${end}${exclusion}`;
}

/** With `identity`, which tells any two different rows apart, the call may depend on a row's exact place. */
export function windowCall(scope: Scope, type: Type, identity: readonly string[] | undefined): Value {
  const { choices } = scope;
  const partition = choices.maybe(
    60,
    () => `partition by ${choices.list(1, 2, () => choices.pick(scope.own).sql).join(', ')} `,
  );
  const key = choices.pick(scope.own);
  const order = `order by ${key.sql}${direction(scope)}`;
  const totalOrder = [order, ...(identity ?? [])].join(', ');
  const over = (head: string, window: string) => `${head} over (${partition}${window})`;
  const plain = () => call(scope, PLAIN[type]);
  const value = () => expression(scope, type);
  const [isPlaced, isCount] = [identity ? 1 : 0, type === 'bigint' ? 1 : 0];
  const sql = choices.oneOf(
    [2, () => over(plain(), '')],
    [2, () => over(plain(), order)],
    [2, () => over(plain(), order + frame(scope, 'groups', true))],
    [2, () => over(plain(), order + frame(scope, 'range', ['int', 'numeric', 'float'].includes(key.type)))],
    [4 * isCount, () => over(choices.pick(['rank()', 'dense_rank()']), order)],
    [4 * isCount * isPlaced, () => over('row_number()', totalOrder)],
    [type === 'int' ? isPlaced : 0, () => over('ntile(3)', totalOrder)],
    [2 * isPlaced, () => over(plain(), totalOrder + frame(scope, 'rows', true))],
    [isPlaced, () => over(`lag(${value()})`, totalOrder)],
    [isPlaced, () => over(`lead(${value()}, 2, ${literal(scope, type)})`, totalOrder)],
    [
      2 * isPlaced,
      () =>
        over(
          choices.pick(['first_value($)', 'last_value($)', 'nth_value($, 2)']).replace('$', value),
          totalOrder + frame(scope, 'rows', true),
        ),
    ],
  );
  return { sql, type, isComputed: true };
}

export const identityOf = (values: readonly Value[]): string[] =>
  values.map(({ sql, type }) => (looksAlikeIfEqual(type) ? sql : `${sql}::text`));
