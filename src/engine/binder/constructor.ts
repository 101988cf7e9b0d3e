/** ARRAY[...], ROW(...) and casts, which can tell an array constructor its type. */
import type { A_ArrayExpr, RowExpr, TypeCast } from 'libpg-query';
import { typed } from '../bound/build.ts';
import type { Expression } from '../bound/expression.ts';
import { PgError, required } from '../errors.ts';
import { TYPE } from '../facts/oids.ts';
import { baseTypeAndModifier, elementTypeOf } from '../schema/type-info.ts';
import type { Oid } from '../types/datum.ts';
import { formatType } from '../types/format-type.ts';
import { coerce } from './coerce.ts';
import { resultOf } from './collation.ts';
import { unifyValues } from './common-type.ts';
import { startOf } from './location.ts';
import { arrayTypeOf } from './polymorphism.ts';
import type { Scope } from './scope.ts';
import { bindExpressionList } from './targets.ts';
import { type ResolvedType, resolveTypeName } from './type-name.ts';

const MAXIMUM_ROW_FIELDS = 1664;

function castExplicitly(
  scope: Scope,
  value: Expression,
  { type, typmod }: ResolvedType,
  location?: number,
): Expression {
  const converted = coerce(scope.session, value, type, typmod, 'explicit', location);
  if (converted) return converted;
  const [from, to] = [value.type, type].map((oid) => formatType(scope.session, oid));
  throw new PgError('cannot_coerce', `cannot cast type ${from} to ${to}`, { location: location ?? startOf(value) });
}

export function bindArray(
  scope: Scope,
  { elements: nodes = [], location }: A_ArrayExpr,
  target?: ResolvedType,
): Expression {
  const { session, catalog } = scope;
  const written = nodes.map((node) =>
    'A_ArrayExpr' in node ? bindArray(scope, node.A_ArrayExpr, target) : scope.bind(node),
  );
  const isArray = (type: Oid) =>
    type !== TYPE.int2vector && type !== TYPE.oidvector && elementTypeOf(catalog, type) !== undefined;
  const nested = written.some((element) => isArray(element.type));
  const build = (type: Oid, typmod: number, elements: readonly Expression[]): Expression => {
    const elementType = required(elementTypeOf(catalog, type), 'the element type of an array');
    return { kind: 'array', elementType, elements, nested, location, ...resultOf(catalog, type, elements, typmod) };
  };
  if (target) {
    const each = nested ? target : { ...target, type: catalog.get('type', target.type).element };
    const elements = written.map((element) => castExplicitly(scope, element, each));
    return build(target.type, elements.length > 0 ? target.typmod : -1, elements);
  }
  if (written.length === 0) {
    throw new PgError('indeterminate_datatype', 'cannot determine type of empty array', {
      hint: 'Explicitly cast to the desired type, for example ARRAY[]::integer[].',
      location,
    });
  }
  const { values, result } = unifyValues(session, written, 'ARRAY');
  return build(nested ? result.type : arrayTypeOf(session, result.type, location), result.typmod, values);
}

export function bindRow(scope: Scope, { args: nodes = [], location }: RowExpr, allowDefault = false): Expression {
  const args = bindExpressionList(scope, nodes, allowDefault);
  if (args.length > MAXIMUM_ROW_FIELDS) {
    throw new PgError('too_many_columns', `ROW expressions can have at most ${MAXIMUM_ROW_FIELDS} entries`, {
      location,
    });
  }
  return {
    kind: 'row',
    args,
    names: args.map((_, index) => `f${index + 1}`),
    syntax: 'call',
    location,
    ...typed(TYPE.record),
  };
}

export function bindTypeCast(scope: Scope, { arg, typeName = {}, location }: TypeCast): Expression {
  const target = resolveTypeName(scope.session, typeName);
  const base = baseTypeAndModifier(scope.catalog, target.type, target.typmod);
  const isArrayOfTarget = arg && 'A_ArrayExpr' in arg && elementTypeOf(scope.catalog, base.type) !== undefined;
  const value = isArrayOfTarget ? bindArray(scope, arg.A_ArrayExpr, base) : scope.bind(arg);
  return castExplicitly(scope, value, target, location !== undefined && location >= 0 ? location : typeName.location);
}
