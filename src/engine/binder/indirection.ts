/** Subscripts and field selections: `a[1:2]`, `(a).b`. */

import type { A_Indices, A_Indirection, Node } from 'libpg-query';
import { constant, typed } from '../bound/build.ts';
import { type Expression, type ExpressionOf, WHOLE_ROW } from '../bound/expression.ts';
import { PgError } from '../errors.ts';
import { isHstore } from '../extensions/hstore/hstore-type.ts';
import { TYPE } from '../facts/oids.ts';
import { baseTypeAndModifier, isRowType, typedAs } from '../schema/type-info.ts';
import { formatType } from '../types/format-type.ts';
import { bindAttributeCall } from './call.ts';
import { canCoerce } from './cast-path.ts';
import { coerce, coerceImplicitly } from './coerce.ts';
import { startOf, startOfNode } from './location.ts';
import { selectField } from './record-fields.ts';
import type { Scope } from './scope.ts';

export type IndirectionStep = { readonly field: string } | { readonly subscripts: A_Indices[] };

const MAXIMUM_DIMENSIONS = 6;

/** Subscripts that follow each other are one step. */
export function stepsOf(indirection: readonly Node[], location: number | undefined): IndirectionStep[] {
  const steps: IndirectionStep[] = [];
  for (const node of indirection) {
    const last = steps.at(-1);
    if ('String' in node) steps.push({ field: node.String.sval ?? '' });
    else if (!('A_Indices' in node)) {
      throw new PgError('feature_not_supported', 'row expansion via "*" is not supported here', { location });
    } else if (last && 'subscripts' in last) last.subscripts.push(node.A_Indices);
    else steps.push({ subscripts: [node.A_Indices] });
  }
  return steps;
}

function bindArrayIndex(scope: Scope, node: Node): Expression {
  const index = coerce(scope.session, scope.bind(node), TYPE.int4, -1, 'assignment');
  if (index) return index;
  throw new PgError('datatype_mismatch', 'array subscript must have type integer', { location: startOfNode(node) });
}

function bindJsonKey(scope: Scope, { is_slice, lidx, uidx }: A_Indices): Expression {
  const location = startOfNode(uidx ?? lidx);
  if (is_slice) throw new PgError('datatype_mismatch', 'jsonb subscript does not support slices', { location });
  const key = scope.bind(uidx);
  const types = [TYPE.text, TYPE.int4].filter((type) => canCoerce(scope.catalog, key.type, type, 'implicit'));
  if (types.length === 1 || key.type === TYPE.unknown) return coerceImplicitly(scope.session, key, types[0]);
  throw new PgError('datatype_mismatch', `subscript type ${formatType(scope.session, key.type)} is not supported`, {
    hint: `jsonb subscript must be coercible to ${types.length > 0 ? 'only one type, ' : 'either '}integer or text.`,
    location,
  });
}

function bindHstoreKey(scope: Scope, [{ is_slice, uidx }, ...others]: readonly A_Indices[]): Expression {
  const location = startOfNode(uidx);
  if (is_slice || others.length > 0)
    throw new PgError('feature_not_supported', 'hstore allows only one subscript', { location });
  const key = coerce(scope.session, scope.bind(uidx), TYPE.text, -1, 'assignment');
  if (key) return key;
  throw new PgError('datatype_mismatch', 'hstore subscript must have type text', { location });
}

export function bindSubscripts(
  scope: Scope,
  container: Expression,
  subscripts: readonly A_Indices[],
): ExpressionOf<'subscript'> {
  const { catalog } = scope;
  const { type, typmod } = baseTypeAndModifier(catalog, container.type, container.typmod);
  if (type === TYPE.jsonb) {
    return {
      kind: 'subscript',
      container,
      upper: subscripts.map((key) => bindJsonKey(scope, key)),
      ...typed(TYPE.jsonb),
    };
  }
  if (isHstore(catalog.get('type', type)))
    return { kind: 'subscript', container, upper: [bindHstoreKey(scope, subscripts)], ...typedAs(catalog, TYPE.text) };
  const { element } = catalog.get('type', type);
  if (element === 0) {
    const message = `cannot subscript type ${formatType(scope.session, type)} because it does not support subscripting`;
    throw new PgError('datatype_mismatch', message, { location: startOf(container) });
  }
  if (subscripts.length > MAXIMUM_DIMENSIONS) {
    const message = `number of array dimensions (${subscripts.length}) exceeds the maximum allowed (${MAXIMUM_DIMENSIONS})`;
    throw new PgError('program_limit_exceeded', message);
  }
  const bindBound = (node: Node | undefined) => (node ? bindArrayIndex(scope, node) : null);
  const isSlice = subscripts.some((subscript) => subscript.is_slice);
  const lower = isSlice
    ? subscripts.map(({ is_slice, lidx }) => (is_slice ? bindBound(lidx) : constant(1, TYPE.int4)))
    : undefined;
  const upper = subscripts.map(({ uidx }) => bindBound(uidx));
  // A slice of an int2vector or an oidvector need not be one, so it is an ordinary array.
  const sliceType = type === TYPE.int2vector || type === TYPE.oidvector ? catalog.get('type', element).array : type;
  const collation = catalog.get('type', element).collation && container.collation;
  return { kind: 'subscript', container, lower, upper, type: isSlice ? sliceType : element, typmod, collation };
}

function missingField(scope: Scope, record: Expression, name: string, location: number | undefined): PgError {
  const range =
    record.kind === 'column' && record.attnum === WHOLE_ROW ? scope.binding.ranges.get(record.range)?.range : undefined;
  const type = formatType(scope.session, record.type);
  if (!isRowType(scope.catalog, record.type)) {
    const message = `column notation .${name} applied to type ${type}, which is not a composite type`;
    return new PgError('wrong_object_type', message, { location });
  }
  const inType =
    record.type === TYPE.record
      ? `could not identify column "${name}" in record data type`
      : `column "${name}" not found in data type ${type}`;
  return new PgError('undefined_column', range ? `column ${range.name}.${name} does not exist` : inType, { location });
}

export function bindIndirection(scope: Scope, { arg, indirection = [] }: A_Indirection): Expression {
  let value = scope.bind(arg);
  const location = startOf(value);
  for (const step of stepsOf(indirection, location)) {
    if ('subscripts' in step) {
      value = bindSubscripts(scope, value, step.subscripts);
      continue;
    }
    const field =
      selectField(scope, value, step.field, location) ?? bindAttributeCall(scope, step.field, value, location);
    if (!field) throw missingField(scope, value, step.field, location);
    value = field;
  }
  return value;
}
