/** Storing a value into a column, or into a part of one such as `a[1].b`. */
import type { Node, ResTarget } from 'libpg-query';
import { nodesOf } from '../../sql/index.ts';
import { columnOf, constant, outputColumns, placeholder, typed, typeOf } from '../bound/build.ts';
import type { Expression, Typed } from '../bound/expression.ts';
import type { Assignment, RelationRange } from '../bound/query.ts';
import { PgError, required } from '../errors.ts';
import { TYPE } from '../facts/oids.ts';
import type { Column, Relation } from '../schema/relation.ts';
import { SYSTEM_COLUMNS } from '../schema/system-columns.ts';
import { findColumn } from '../schema/table-info.ts';
import { baseTypeAndModifier, fieldsOf } from '../schema/type-info.ts';
import { formatType } from '../types/format-type.ts';
import type { CastContext } from './cast-path.ts';
import { coerce, coerceToColumn } from './coerce.ts';
import { bindRow } from './constructor.ts';
import { bindSubscripts, type IndirectionStep, stepsOf } from './indirection.ts';
import { startOf, startOfNode } from './location.ts';
import type { Scope } from './scope.ts';
import { bindSelectSubquery } from './subquery.ts';
import { bindValueOrDefault } from './targets.ts';

/** Where a value goes. */
export interface Destination {
  /** The type of the part that is written. */
  readonly part: Typed;
  convert(value: Expression): Expression;
  /** The whole new value, from the old one and the converted part. */
  store(old: Expression, converted: Expression): Expression;
}

export interface ColumnDestination extends Destination {
  readonly column: Column;
  readonly isWhole: boolean;
  readonly location: number | undefined;
}

function innermostDestination(
  scope: Scope,
  name: string,
  part: Typed,
  isElement: boolean,
  context: CastContext,
): Destination {
  return {
    part: typeOf(part),
    store: (_, converted) => converted,
    convert(value) {
      if (value.kind === 'default') {
        const message = `cannot set ${isElement ? 'an array element' : 'a subfield'} to DEFAULT`;
        throw new PgError('feature_not_supported', message, { location: value.location });
      }
      const converted = coerce(scope.session, value, part.type, part.typmod, context);
      if (converted) return converted;
      const [wanted, given] = [part.type, value.type].map((oid) => formatType(scope.session, oid));
      const subject = isElement ? `subscripted assignment to "${name}" requires type` : `subfield "${name}" is of type`;
      throw new PgError('datatype_mismatch', `${subject} ${wanted} but expression is of type ${given}`, {
        hint: 'You will need to rewrite or cast the expression.',
        location: startOf(value),
      });
    },
  };
}

function fieldToAssign(scope: Scope, name: string, whole: Typed, field: string): Column {
  const fields = fieldsOf(scope.catalog, whole.type);
  const column = fields && findColumn({ columns: fields }, field);
  if (column) return column;
  const subject = `cannot assign to field "${field}" of column "${name}" because`;
  const type = formatType(scope.session, whole.type);
  if (fields) throw new PgError('undefined_column', `${subject} there is no such column in data type ${type}`);
  throw new PgError('datatype_mismatch', `${subject} its type ${type} is not a composite type`);
}

/** The destination that `steps` reach inside a value called `name`. There is at least one step. */
export function partDestination(
  scope: Scope,
  name: string,
  whole: Typed,
  [step, ...rest]: readonly IndirectionStep[],
  context: CastContext = 'assignment',
): Destination {
  const base = { ...typeOf(whole), ...baseTypeAndModifier(scope.catalog, whole.type, whole.typmod) };
  const accessed =
    'field' in step
      ? fieldToAssign(scope, name, whole, step.field)
      : bindSubscripts(scope, placeholder(whole), step.subscripts);
  const innerName = 'field' in step ? step.field : name;
  const inner =
    rest.length > 0
      ? partDestination(scope, innerName, accessed, rest, context)
      : innermostDestination(scope, innerName, accessed, 'subscripts' in step, context);
  return {
    ...inner,
    store(old, converted) {
      const value = inner.store(placeholder(accessed), converted);
      // A domain is checked once, after the last of several assignments to its parts.
      const current = old.kind === 'domainCast' ? old.operand : old;
      const updated: Expression =
        'attnum' in accessed
          ? { kind: 'fieldUpdate', operand: current, attnum: accessed.attnum, value, ...base }
          : { ...accessed, container: current, assigned: value, ...base };
      return required(coerce(scope.session, updated, whole.type, whole.typmod, 'assignment'), 'the cast to a domain');
    },
  };
}

export function wholeColumnDestination(scope: Scope, column: Column, location?: number): ColumnDestination {
  return {
    column,
    location,
    isWhole: true,
    part: typeOf(column),
    convert: (value) =>
      value.kind === 'default' ? { ...value, ...typeOf(column) } : coerceToColumn(scope.session, value, column),
    store: (_, converted) => converted,
  };
}

export function columnDestination(
  scope: Scope,
  relation: Relation,
  { name = '', indirection, location }: ResTarget,
): ColumnDestination {
  const column = findColumn(relation, name);
  if (!column) {
    if (scope.place === 'update' && SYSTEM_COLUMNS.some((system) => system.name === name)) {
      throw new PgError('feature_not_supported', `cannot assign to system column "${name}"`, { location });
    }
    throw new PgError('undefined_column', `column "${name}" of relation "${relation.name}" does not exist`, {
      location,
    });
  }
  if (!indirection) return wholeColumnDestination(scope, column, location);
  return { ...partDestination(scope, name, column, stepsOf(indirection, location)), column, isWhole: false, location };
}

/** Makes one assignment of each column. `old` gives a column's value before any. */
export function combineAssignments(
  destinations: readonly ColumnDestination[],
  converted: readonly Expression[],
  old: (column: Column) => Expression,
): Assignment[] {
  const values = new Map<number, Expression>();
  for (const [index, value] of converted.entries()) {
    const { column, store } = destinations[index];
    values.set(column.attnum, store(values.get(column.attnum) ?? old(column), value));
  }
  return [...values].map(([attnum, value]) => ({ attnum, value }));
}

/** The first destination that clashes with an earlier one. Parts of one column may be assigned apart. */
export function findRepeated(destinations: readonly ColumnDestination[]): ColumnDestination | undefined {
  return destinations.find(({ column, isWhole }, index) =>
    destinations.slice(0, index).some((earlier) => earlier.column === column && (isWhole || earlier.isWhole)),
  );
}

export const nullOf = (column: Column): Expression => constant(null, column);

/** The values of `SET (a, b) = source`. */
function bindRowSource(scope: Scope, source: Node | undefined, width: number): readonly Expression[] {
  const location = startOfNode(source);
  let values: readonly Expression[];
  if (source && 'RowExpr' in source) {
    const row = bindRow(scope, source.RowExpr, true);
    values = row.kind === 'row' ? row.args : [];
  } else if (source && 'SubLink' in source && source.SubLink.subLinkType === 'EXPR_SUBLINK') {
    const query = bindSelectSubquery(scope, source.SubLink.subselect);
    const operand: Expression = { kind: 'subquery', form: 'row', query, location, ...typed(TYPE.record) };
    values = outputColumns(query.targets).map((column, index) => ({
      kind: 'field',
      operand,
      attnum: index + 1,
      ...column,
    }));
  } else {
    const message = 'source for a multiple-column UPDATE item must be a sub-SELECT or ROW() expression';
    throw new PgError('feature_not_supported', message, { location });
  }
  if (values.length === width) return values;
  throw new PgError('syntax_error', 'number of columns does not match number of values', { location });
}

export function bindSetClause(
  scope: Scope,
  target: RelationRange,
  relation: Relation,
  nodes: readonly Node[] | undefined,
): Assignment[] {
  return scope.at('update', () => {
    const items = nodesOf(nodes, 'ResTarget');
    const values = items.flatMap(({ val }) => {
      if (!val || !('MultiAssignRef' in val)) return bindValueOrDefault(scope, val);
      const { source, colno, ncolumns = 0 } = val.MultiAssignRef;
      return colno === 1 ? bindRowSource(scope, source, ncolumns) : [];
    });
    const destinations = items.map((item) => columnDestination(scope, relation, item));
    const converted = values.map((value, index) => destinations[index].convert(value));
    const repeated = findRepeated(destinations);
    if (repeated) throw new PgError('syntax_error', `multiple assignments to same column "${repeated.column.name}"`);
    return combineAssignments(destinations, converted, (column) => columnOf(target.id, column.attnum, column));
  });
}
