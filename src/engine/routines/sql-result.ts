/** How the rows of a SQL function's last statement become its result. */
import { coerce } from '../binder/coerce.ts';
import { columnOf, constant, outputColumns, typed, typeOf } from '../bound/build.ts';
import { type Expression, OWN_ROW } from '../bound/expression.ts';
import type { RangeColumn, Target } from '../bound/query.ts';
import { PgError } from '../errors.ts';
import { TYPE } from '../facts/oids.ts';
import type { CallSite } from '../functions/implementation.ts';
import type { Routine } from '../schema/signature.ts';
import { fieldsOf, isRowType } from '../schema/type-info.ts';
import type { Oid } from '../types/datum.ts';
import { formatType } from '../types/format-type.ts';

/** A record that a row constructor made, as that constructor again, so that its fields can be converted. */
function spelledOut(value: Expression, source: Expression): Expression {
  if (source.kind !== 'row' || source.type !== TYPE.record) return value;
  const args = source.args.map((arg, position): Expression => {
    if (arg.kind === 'constant') return arg;
    return { kind: 'field', operand: value, attnum: position + 1, name: source.names[position], ...typeOf(arg) };
  });
  return { ...source, args };
}

/** The result as an expression over OWN_ROW, which is a row of the statement. `targets` is absent if it gives none. */
export function resultExpression(routine: Routine, site: CallSite, targets: readonly Target[] | undefined): Expression {
  const { session, resultType } = site;
  const nameOf = (type: Oid) => formatType(session, type);
  const mismatch = (detail: string) =>
    new PgError(
      'invalid_function_definition',
      `return type mismatch in function declared to return ${nameOf(resultType)}`,
      { detail },
    );
  if (!targets) throw mismatch("Function's final statement must be SELECT or INSERT/UPDATE/DELETE/MERGE RETURNING.");
  const columns = outputColumns(targets);
  const values = columns.map((column, position) => columnOf(OWN_ROW, position + 1, column));
  const { form } = session.catalog.get('type', resultType);

  if (form !== 'composite' && resultType !== TYPE.record) {
    if (form === 'pseudo')
      throw new PgError(
        'invalid_function_definition',
        `return type ${nameOf(resultType)} is not supported for SQL functions`,
      );
    if (values.length !== 1) throw mismatch('Final statement must return exactly one column.');
    const value = isRowType(session.catalog, resultType) ? spelledOut(values[0], targets[0].expression) : values[0];
    const converted = coerce(session, value, resultType, -1, 'assignment');
    if (!converted) throw mismatch(`Actual return type is ${nameOf(values[0].type)}.`);
    return converted;
  }

  if (values.length === 1 && routine.form !== 'procedure' && isRowType(session.catalog, values[0].type)) {
    const value = form === 'composite' ? spelledOut(values[0], targets[0].expression) : values[0];
    const converted = coerce(session, value, resultType, -1, 'assignment');
    if (converted) return converted;
  }

  const fields: readonly RangeColumn[] = fieldsOf(session.catalog, resultType) ?? site.resultFields ?? columns;
  const live = fields.filter(({ dropped }) => !dropped);
  const converted = values.map((value, position) => {
    const field = live[position];
    if (!field) throw mismatch('Final statement returns too many columns.');
    const result = coerce(session, value, field.type, field.typmod, 'assignment');
    if (result) return result;
    throw mismatch(
      `Final statement returns ${nameOf(value.type)} instead of ${nameOf(field.type)} at column ${position + 1}.`,
    );
  });
  if (converted.length < live.length) throw mismatch('Final statement returns too few columns.');
  const args = fields.map((field) => (field.dropped ? constant(null, TYPE.int4) : converted[live.indexOf(field)]));
  return { kind: 'row', args, names: fields.map(({ name }) => name), syntax: 'implicitCast', ...typed(resultType) };
}
