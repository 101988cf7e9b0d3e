/** Expressions that build, read and convert arrays, records and domains. */

import { typeOf } from '../bound/build.ts';
import type { Expression, ExpressionOf } from '../bound/expression.ts';
import { PgError, required } from '../errors.ts';
import { assignHstore, fetchHstore, isHstore } from '../extensions/hstore/hstore-type.ts';
import { TYPE } from '../facts/oids.ts';
import { withField } from '../runtime/operators/composite-values.ts';
import { constraintsOf } from '../schema/table-info.ts';
import { baseType, elementTypeOf, fieldsOf } from '../schema/type-info.ts';
import { assignElement, assignSlice, fetchElement, fetchSlice, nestArrays } from '../types/array-subscript.ts';
import { listToArray, type Oid } from '../types/datum.ts';
import { assignFixedElement, fetchFixedElement } from '../types/fixed-subscript.ts';
import { formatType } from '../types/format-type.ts';
import { assignJsonb, fetchJsonb } from '../types/jsonb-subscript.ts';
import { behaviourOf } from '../types/registry.ts';
import { reinterpretation } from '../types/reinterpretation.ts';
import type { Compiler } from './compiler.ts';
import { notNull, nullable, type Scope, type Value } from './scope.ts';
import { datumOf, rowOf, strictly } from './values.ts';

export function emitArray(compiler: Compiler, array: ExpressionOf<'array'>, scope: Scope): Value {
  const { code } = compiler;
  const elements = rowOf(compiler, array.elements, scope);
  return notNull(
    code.constant(
      `${code.slot(array.nested ? nestArrays : listToArray)}(${code.slot(array.elementType)}, ${elements})`,
    ),
  );
}

export function recordOf(
  { code }: Compiler,
  type: Oid,
  values: string,
  parts: readonly Expression[],
  names: readonly string[],
): string {
  if (type !== TYPE.record) return `{ type: ${code.slot(type)}, values: ${values} }`;
  const fields = parts.map((part, position) => ({ name: names[position] ?? `f${position + 1}`, ...typeOf(part) }));
  return `{ type: ${TYPE.record}, values: ${values}, fields: ${code.slot(fields)} }`;
}

export function emitRow(compiler: Compiler, { type, args, names }: ExpressionOf<'row'>, scope: Scope): Value {
  const record = recordOf(compiler, baseType(compiler.catalog, type), rowOf(compiler, args, scope), args, names);
  return notNull(compiler.code.constant(record));
}

const fieldOf = ({ code }: Compiler, record: Value, attnum: number): Value =>
  nullable(code.constant(`${record.code}?.values[${attnum - 1}] ?? null`));

export const emitField = (compiler: Compiler, { operand, attnum }: ExpressionOf<'field'>, scope: Scope): Value =>
  fieldOf(compiler, datumOf(compiler, operand, scope), attnum);

export function emitFieldUpdate(compiler: Compiler, update: ExpressionOf<'fieldUpdate'>, scope: Scope): Value {
  const { code, catalog } = compiler;
  const record = datumOf(compiler, update.operand, scope);
  const value = datumOf(compiler, update.value, scope.withPlaceholder(fieldOf(compiler, record, update.attnum)));
  const width = required(fieldsOf(catalog, update.type), 'a composite type').length;
  const type = code.slot(baseType(catalog, update.type));
  return notNull(
    code.constant(`${code.slot(withField)}(${record.code}, ${type}, ${width}, ${update.attnum - 1}, ${value.code})`),
  );
}

export function emitRowCast(compiler: Compiler, { operand, type }: ExpressionOf<'rowCast'>, scope: Scope): Value {
  const { catalog, code } = compiler;
  const record = datumOf(compiler, operand, scope);
  const given = required(fieldsOf(catalog, operand.type), 'a composite type');
  const values = required(fieldsOf(catalog, type), 'a composite type').map(({ name, dropped }) =>
    dropped
      ? 'null'
      : `${record.code}.values[${given.findIndex((field) => !field.dropped && field.name === name)}] ?? null`,
  );
  return strictly(compiler, [record], `{ type: ${code.slot(type)}, values: [${values.join(', ')}] }`);
}

export function emitSubscript(compiler: Compiler, subscript: ExpressionOf<'subscript'>, scope: Scope): Value {
  const { catalog, code } = compiler;
  const type = catalog.get('type', baseType(catalog, subscript.container.type));
  const container = datumOf(compiler, subscript.container, scope).code;
  const bounds = [subscript.lower, subscript.upper]
    .filter((list) => list !== undefined)
    .map((list) => list.map((bound) => (bound ? datumOf(compiler, bound, scope).code : 'undefined')))
    .map((list) => code.constant(`[${list.join(', ')}]`))
    .join(', ');
  const call = (routine: unknown, ...args: string[]) =>
    nullable(code.constant(`${code.slot(routine)}(${container}, ${args.join(', ')})`));
  const isArray = elementTypeOf(catalog, type.oid) !== undefined || type.oid === TYPE.anyarray;
  const fetch = () => {
    if (type.oid === TYPE.jsonb) return call(fetchJsonb, bounds);
    if (isHstore(type)) return call(fetchHstore, bounds);
    if (isArray) return call(subscript.lower ? fetchSlice : fetchElement, bounds);
    if (subscript.lower) throw new PgError('feature_not_supported', 'slices of fixed-length arrays not implemented');
    return call(fetchFixedElement, code.slot(type.oid), bounds);
  };
  if (!subscript.assigned) return fetch();
  const assigned = datumOf(compiler, subscript.assigned, scope.withPlaceholder(fetch())).code;
  if (type.oid === TYPE.jsonb) return call(assignJsonb, bounds, assigned);
  if (isHstore(type)) return call(assignHstore, bounds, assigned);
  if (!isArray) return call(assignFixedElement, code.slot(type.oid), bounds, assigned);
  return call(subscript.lower ? assignSlice : assignElement, code.slot(type.element), bounds, assigned);
}

export function emitRelabel(compiler: Compiler, { operand, type }: ExpressionOf<'relabel'>, scope: Scope): Value {
  const convert = reinterpretation(compiler.session, operand.type, type);
  if (!convert) return compiler.value(operand, scope);
  const value = datumOf(compiler, operand, scope);
  return strictly(compiler, [value], `${compiler.code.slot(convert)}(${value.code})`);
}

export function emitTextCast(compiler: Compiler, { operand, type }: ExpressionOf<'textCast'>, scope: Scope): Value {
  const { session, code } = compiler;
  const value = datumOf(compiler, operand, scope);
  const [format, parse] = [behaviourOf(session, operand.type).format, behaviourOf(session, type).parse];
  return strictly(compiler, [value], `${code.slot(parse)}(${code.slot(format)}(${value.code}), -1)`);
}

export function emitArrayCast(compiler: Compiler, cast: ExpressionOf<'arrayCast'>, scope: Scope): Value {
  const { code } = compiler;
  const array = datumOf(compiler, cast.operand, scope);
  const [elements, element] = [code.constant('[]'), code.name('element')];
  code.block(`if (${array.code} !== null) for (const ${element} of ${array.code}.elements)`, () => {
    code.line(`${elements}.push(${datumOf(compiler, cast.element, scope.withPlaceholder(nullable(element))).code});`);
  });
  const elementType = code.slot(cast.element.type);
  return strictly(
    compiler,
    [array],
    `{ elementType: ${elementType}, dimensions: ${array.code}.dimensions, elements: ${elements} }`,
  );
}

/** As in PostgreSQL, NOT NULL comes first, then the checks of the innermost domain, each domain's by name. */
export function emitDomainCast(compiler: Compiler, cast: ExpressionOf<'domainCast'>, scope: Scope): Value {
  const { catalog, code, session } = compiler;
  const value = datumOf(compiler, cast.operand, scope);
  const domains = [catalog.get('type', cast.type)];
  while (domains[0].domain) domains.unshift(catalog.get('type', domains[0].domain.base));
  const { name: dataType, namespace } = catalog.get('type', cast.type);
  const fields = { schema: catalog.get('namespace', namespace).name, dataType };
  if (domains.some(({ domain }) => domain?.notNull)) {
    const error = () =>
      new PgError('not_null_violation', `domain ${formatType(session, cast.type)} does not allow null values`, {
        ...fields,
      });
    code.line(`if (${value.code} === null) throw ${code.slot(error)}();`);
  }
  for (const { oid } of domains.slice(1)) {
    const checks = constraintsOf(catalog, oid).filter((constraint) => constraint.form === 'check');
    for (const { name, expression } of checks.toSorted((left, right) => (left.name < right.name ? -1 : 1))) {
      const message = () => `value for domain ${formatType(session, cast.type)} violates check constraint "${name}"`;
      const error = () => new PgError('check_violation', message(), { ...fields, constraint: name });
      code.line(
        `if (${compiler.value(expression, scope.withPlaceholder(value)).code} === false) throw ${code.slot(error)}();`,
      );
    }
  }
  return value;
}
