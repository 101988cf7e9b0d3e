/** Lists of expressions in which `*` expands: the select list, RETURNING, ROW and VALUES. */
import type { Node } from 'libpg-query';
import { nodesOf } from '../../sql/index.ts';
import { typed } from '../bound/build.ts';
import type { Expression } from '../bound/expression.ts';
import type { Target } from '../bound/query.ts';
import { PgError } from '../errors.ts';
import { TYPE } from '../facts/oids.ts';
import { formatType } from '../types/format-type.ts';
import { columnNameOf } from './column-name.ts';
import { type DottedName, dottedNameOf, preferVariable } from './column-reference.ts';
import { findItem, missingItem } from './name-lookup.ts';
import { fieldOf, recordFieldsOf, sourceTarget } from './record-fields.ts';
import type { Scope } from './scope.ts';

const MAXIMUM_TARGETS = 1664;

function expandRecord(scope: Scope, record: Expression): Target[] {
  const fields = recordFieldsOf(scope, record);
  if (!fields) {
    const isAnonymous = record.type === TYPE.record;
    const message = isAnonymous
      ? 'record type has not been registered'
      : `type ${formatType(scope.session, record.type)} is not composite`;
    throw new PgError('wrong_object_type', message);
  }
  return fields.flatMap((field, index) =>
    field.dropped ? [] : { name: field.name, expression: fieldOf(record, field, index + 1) },
  );
}

function expandStar(scope: Scope, name: DottedName): readonly Target[] {
  const { names, location } = name;
  const located = (column: Target) => ({ name: column.name, expression: { ...column.expression, location } });
  if (names.length === 0) {
    const items = scope.items.filter((item) => item.columnsVisible);
    if (items.length === 0)
      throw new PgError('syntax_error', 'SELECT * with no tables specified is not valid', { location });
    return items.flatMap((item) => item.columns.slice(0, item.starWidth).map(located));
  }
  const { variable, found } = preferVariable(scope, name, () => findItem(scope, names, location));
  if (variable) return expandRecord(scope, variable);
  if (!found) throw missingItem(scope, names, location);
  return found.columns.slice(0, found.starWidth).map(located);
}

/** What `*`, `t.*` or `(value).*` stands for; undefined for any other expression. */
function expansionOf(scope: Scope, node: Node | undefined): readonly Target[] | undefined {
  if (node && 'ColumnRef' in node) {
    const name = dottedNameOf(node.ColumnRef);
    return name.star ? expandStar(scope, name) : undefined;
  }
  if (!node || !('A_Indirection' in node)) return undefined;
  const { arg, indirection = [] } = node.A_Indirection;
  if (!('A_Star' in indirection[indirection.length - 1])) return undefined;
  return expandRecord(scope, scope.bind({ A_Indirection: { arg, indirection: indirection.slice(0, -1) } }));
}

/** A value for a column, which may be the keyword DEFAULT. */
export function bindValueOrDefault(scope: Scope, node: Node | undefined): Expression {
  if (!node || !('SetToDefault' in node)) return scope.bind(node);
  return { kind: 'default', location: node.SetToDefault.location, ...typed(TYPE.unknown) };
}

export function bindExpressionList(scope: Scope, nodes: readonly Node[], allowDefault = false): Expression[] {
  return nodes.flatMap(
    (node) =>
      expansionOf(scope, node)?.map((target) => target.expression) ??
      (allowDefault ? bindValueOrDefault(scope, node) : scope.bind(node)),
  );
}

function originOf(scope: Scope, expression: Expression): Target['origin'] {
  if (expression.kind !== 'column') return undefined;
  const range = scope.binding.ranges.get(expression.range)?.range;
  const { attnum } = expression;
  return range?.kind === 'relation' ? { relation: range.relation, attnum } : sourceTarget(scope, range, attnum)?.origin;
}

/** A subquery's column gives it its name, which for `*` is known only once it is bound. */
function bindTarget(scope: Scope, name: string | undefined, node: Node | undefined): Target {
  const expression = scope.bind(node);
  const isSubquery = node && 'SubLink' in node && expression.kind === 'subquery' && expression.form === 'scalar';
  return { name: name ?? (isSubquery ? expression.query.targets[0].name : columnNameOf(node)), expression };
}

export function bindTargets(scope: Scope, nodes: readonly Node[] | undefined): Target[] {
  const targets = nodesOf(nodes, 'ResTarget').flatMap(
    ({ name, val }) => expansionOf(scope, val) ?? bindTarget(scope, name, val),
  );
  if (targets.length > MAXIMUM_TARGETS) {
    throw new PgError('too_many_columns', `target lists can have at most ${MAXIMUM_TARGETS} entries`);
  }
  return targets.map(({ name, expression }) => ({ name, expression, origin: originOf(scope, expression) }));
}
