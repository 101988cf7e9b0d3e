import type { JoinExpr, Node } from 'libpg-query';
import { stringsOf } from '../../sql/index.ts';
import { and, typed } from '../bound/build.ts';
import type { Expression } from '../bound/expression.ts';
import type { Join, Target } from '../bound/query.ts';
import { PgError } from '../errors.ts';
import { TYPE } from '../facts/oids.ts';
import { coerce, coerceArgument } from './coerce.ts';
import { unifyValues } from './common-type.ts';
import type { BoundFromItem } from './from-relation.ts';
import { addItem, renameColumns, requireDistinctNames } from './name-items.ts';
import { bindOperator } from './operator.ts';
import type { NameItem, Scope } from './scope.ts';

const JOIN_TYPES: Readonly<Record<string, Join['type']>> = {
  JOIN_LEFT: 'left',
  JOIN_RIGHT: 'right',
  JOIN_FULL: 'full',
};

function usingColumn(columns: readonly Target[], name: string, side: 'left' | 'right'): Target {
  const [column, rival] = columns.filter((candidate) => candidate.name === name);
  if (rival)
    throw new PgError('ambiguous_column', `common column name "${name}" appears more than once in ${side} table`);
  if (column) return column;
  throw new PgError('undefined_column', `column "${name}" specified in USING clause does not exist in ${side} table`);
}

/** The one column that USING makes of two. */
function mergeColumns(scope: Scope, type: Join['type'], sides: readonly Expression[]): Expression {
  const { values, result } = unifyValues(scope.session, sides, 'JOIN/USING');
  const [left, right] = values.map(
    (value) => coerce(scope.session, value, result.type, result.typmod, 'implicit') ?? value,
  );
  if (type === 'full') return { kind: 'coalesce', args: [left, right], ...result };
  const onlyRightIsUnchanged = left !== sides[0] && right === sides[1];
  return type === 'right' || (type === 'inner' && onlyRightIsUnchanged) ? right : left;
}

function bindUsing(
  scope: Scope,
  type: Join['type'],
  names: readonly string[],
  left: readonly Target[],
  right: readonly Target[],
) {
  const pairs = names.map((name, index) => {
    if (names.indexOf(name) < index) {
      throw new PgError('duplicate_column', `column name "${name}" appears more than once in USING clause`);
    }
    return [usingColumn(left, name, 'left'), usingColumn(right, name, 'right')];
  });
  const operands = pairs.map((pair) => pair.map((column) => column.expression));
  const merged = names.map((name, index) => ({ name, expression: mergeColumns(scope, type, operands[index]) }));
  const tests = operands.map((pair) =>
    coerceArgument(scope.session, bindOperator(scope.session, ['='], pair), TYPE.bool, 'JOIN/USING'),
  );
  const used = new Set(pairs.flat());
  return { condition: and(...tests), merged, others: [...left, ...right].filter((column) => !used.has(column)) };
}

function joinItem(
  scope: Scope,
  name: string | undefined,
  columns: readonly Target[],
  columnsVisible: boolean,
): NameItem {
  const args = columns.map((column) => column.expression);
  const names = columns.map((column) => column.name);
  const wholeRow: Expression = { kind: 'row', args, names, syntax: 'call', ...typed(TYPE.record) };
  return addItem(scope, {
    name: name ?? 'unnamed_join',
    columns,
    wholeRow,
    nameVisible: name !== undefined,
    columnsVisible,
  });
}

export function bindJoin(
  scope: Scope,
  node: JoinExpr,
  bindSide: (node: Node | undefined) => BoundFromItem,
): BoundFromItem {
  const type = JOIN_TYPES[node.jointype ?? ''] ?? 'inner';
  const left = bindSide(node.larg);
  const lateralOnly = type === 'inner' || type === 'left' ? 'allowed' : 'forbidden';
  const lateralNames = left.names.map((name): NameItem => ({ ...name, lateralOnly }));
  const right = scope.seeing([...scope.items, ...lateralNames], () => bindSide(node.rarg));
  requireDistinctNames(left.names, right.names);
  const inputs = [...left.names, ...right.names];
  const [leftColumns, rightColumns] = [left, right].map(({ names }) => names[names.length - 1].columns);

  const usingNames = node.isNatural
    ? leftColumns.map(({ name }) => name).filter((name) => rightColumns.some((column) => column.name === name))
    : stringsOf(node.usingClause);
  const using = bindUsing(scope, type, usingNames, leftColumns, rightColumns);
  const on = node.quals && scope.seeing(inputs, () => scope.bindAt('joinCondition', node.quals));
  const columns = renameColumns([...using.merged, ...using.others], node.alias, 'join expression');

  const alias = node.alias?.aliasname;
  const usingAlias = node.join_using_alias?.aliasname;
  const usingItems = usingAlias === undefined ? [] : [joinItem(scope, usingAlias, using.merged, false)];
  requireDistinctNames(inputs, usingItems);
  const hasUsing = usingNames.length > 0;
  const item: Join = {
    kind: 'join',
    type,
    left: left.item,
    right: right.item,
    condition: on ? coerceArgument(scope.session, on, TYPE.bool, 'JOIN/ON') : hasUsing ? using.condition : undefined,
    using: hasUsing ? { columns: usingNames, alias: usingAlias } : undefined,
    alias: alias === undefined ? undefined : { name: alias, columns: stringsOf(node.alias?.colnames) },
    outputs: hasUsing || alias !== undefined ? columns : undefined,
  };
  // An alias hides the inputs. Without one they keep their names, and the join answers for their columns.
  const inner =
    alias === undefined ? [...inputs.map((name) => ({ ...name, columnsVisible: false })), ...usingItems] : [];
  return { item, names: [...inner, joinItem(scope, alias, columns, true)] };
}
