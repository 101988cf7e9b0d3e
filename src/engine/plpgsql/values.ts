/** Putting values into variables. PL/pgSQL converts by an assignment cast where there is one, and else through text. */
import { coerce } from '../binder/coerce.ts';
import { columnOf, typed } from '../bound/build.ts';
import { OWN_ROW, type Typed } from '../bound/expression.ts';
import type { RangeColumn } from '../bound/query.ts';
import { compileRowFunction } from '../codegen/compile.ts';
import { PgError } from '../errors.ts';
import { TYPE } from '../facts/oids.ts';
import type { Session } from '../runtime/session.ts';
import type { Task } from '../runtime/task.ts';
import { baseType, fieldsOf, isRowType } from '../schema/type-info.ts';
import type { Datum, Oid, RecordField, RecordValue, Row } from '../types/datum.ts';
import { formatType } from '../types/format-type.ts';
import { behaviourOf } from '../types/registry.ts';
import { reportExtraCheck } from './extra-checks.ts';
import type { Frame } from './frame.ts';
import type { Variable } from './names.ts';

export interface Value {
  readonly datum: Datum;
  readonly as: Typed;
}

/** A variable, or a field of one. */
export interface Place {
  readonly variable: Variable;
  readonly field?: string;
}

/** A row without its dropped columns. */
export interface Fields {
  readonly columns: readonly RecordField[];
  readonly values: readonly Datum[];
}

export const isAlready = (from: Typed, to: Typed): boolean =>
  from.type === to.type && (to.typmod < 0 || from.typmod === to.typmod);

export const textOf = (session: Session, { datum, as }: Value): string | null =>
  datum === null ? null : behaviourOf(session, as.type).format(datum);

function converter(session: Session, from: Typed, to: Typed): (row: Row) => Task<Row> {
  return session.catalog.derive(`PL/pgSQL cast ${from.type} ${to.type} ${to.typmod}`, () => {
    const source = columnOf(OWN_ROW, 1, {
      ...from,
      typmod: -1,
      type: from.type === TYPE.unknown ? TYPE.text : from.type,
    });
    const cast = coerce(session, source, to.type, to.typmod, 'plpgsql');
    if (cast) return compileRowFunction(session, [cast]);
    throw new PgError(
      'cannot_coerce',
      `cannot cast type ${formatType(session, from.type)} to ${formatType(session, to.type)}`,
    );
  });
}

export function* convert(session: Session, value: Value, to: Typed): Task<Datum> {
  const { datum, as: from } = value;
  if (isAlready(from, to)) return datum;
  const { catalog } = session;
  if (!isRowType(catalog, to.type) || (datum !== null && !isRowType(catalog, from.type))) {
    return (yield* converter(session, from, to)([datum]))[0];
  }
  const record = datum as RecordValue | null;
  const base = baseType(catalog, to.type);
  const fits = record === null || base === TYPE.record || record.type === base;
  return yield* checkDomain(
    session,
    fits ? record : yield* compositeOf(session, fieldsOfRecord(session, record), base),
    to.type,
  );
}

export function* checkDomain(session: Session, record: Datum, type: Oid): Task<Datum> {
  const base = baseType(session.catalog, type);
  return base === type ? record : (yield* converter(session, typed(base), typed(type))([record]))[0];
}

/** Indexed like the value. */
function layoutOf({ catalog }: Session, record: RecordValue): readonly RangeColumn[] {
  return (record.type === TYPE.record ? record.fields : fieldsOf(catalog, record.type)) ?? [];
}

export function fieldsOfRecord(session: Session, record: RecordValue): Fields {
  const layout = layoutOf(session, record);
  return {
    columns: layout.filter(({ dropped }) => !dropped),
    values: layout.flatMap(({ dropped }, position) => (dropped ? [] : [record.values[position] ?? null])),
  };
}

function checkCounts(session: Session, sources: number, targets: number): void {
  if (sources === targets) return;
  const message = 'number of source and target fields in assignment does not match';
  reportExtraCheck(session, 'strict_multi_assignment', 'datatype_mismatch', message, {
    hint: 'Make sure the query returns the exact list of columns.',
  });
}

/** A missing field is null. */
const fieldAt = ({ columns, values }: Fields, position: number): Value => ({
  datum: values[position] ?? null,
  as: columns[position] ?? typed(TYPE.unknown),
});

/** Fields correspond by position. */
function* compositeOf(session: Session, source: Fields, type: Oid): Task<RecordValue> {
  const layout = fieldsOf(session.catalog, type) ?? [];
  const values: Datum[] = [];
  let position = 0;
  for (const column of layout)
    values.push(column.dropped ? null : yield* convert(session, fieldAt(source, position++), column));
  checkCounts(session, source.columns.length, position);
  return { type, values };
}

function notAssigned({ name }: Variable): PgError {
  return new PgError('object_not_in_prerequisite_state', `record "${name}" is not assigned yet`, {
    detail: 'The tuple structure of a not-yet-assigned record is indeterminate.',
  });
}

/** A null row of a named type still has that type's fields. */
function rowIn(frame: Frame, variable: Variable): RecordValue {
  const record = frame.values[variable.slot] as RecordValue | null;
  if (record) return record;
  if (variable.type === TYPE.record) throw notAssigned(variable);
  return { type: baseType(frame.program.session.catalog, variable.type), values: [] };
}

export function findField(frame: Frame, variable: Variable, name: string) {
  const record = rowIn(frame, variable);
  const layout = layoutOf(frame.program.session, record);
  const position = layout.findIndex((column) => column.name === name && !column.dropped);
  if (position < 0) throw new PgError('undefined_column', `record "${variable.name}" has no field "${name}"`);
  return { record, layout, position, column: layout[position] };
}

export function typeOfPlace(frame: Frame, { variable, field }: Place): Typed {
  return field === undefined ? variable : findField(frame, variable, field).column;
}

/** For a value that has the variable's type. */
export function put(frame: Frame, variable: Variable, datum: Datum): void {
  if (datum === null && variable.notNull) {
    throw new PgError(
      'null_value_not_allowed',
      `null value cannot be assigned to variable "${variable.name}" declared NOT NULL`,
    );
  }
  frame.values[variable.slot] = datum;
}

export function* assign(frame: Frame, { variable, field }: Place, value: Value): Task<void> {
  const { session } = frame.program;
  if (field === undefined) return put(frame, variable, yield* convert(session, value, variable));
  const { record, layout, position, column } = findField(frame, variable, field);
  const datum = isAlready(value.as, column) ? value.datum : yield* convert(session, value, column);
  const changed = {
    ...record,
    values: layout.map((_, other) => (other === position ? datum : (record.values[other] ?? null))),
  };
  put(frame, variable, variable.isDomain ? yield* checkDomain(session, changed, variable.type) : changed);
}

/** The target of INTO or of a loop: one row variable for the whole row, or a place for each column. */
export function* assignRow(frame: Frame, targets: readonly Place[], source: Fields): Task<void> {
  const { session } = frame.program;
  const [{ variable, field }] = targets;
  if (field !== undefined || !variable.isRow) {
    for (const [position, target] of targets.entries()) {
      const value = fieldAt(source, position);
      if (target.field === undefined && isAlready(value.as, target.variable)) put(frame, target.variable, value.datum);
      else yield* assign(frame, target, value);
    }
    checkCounts(session, source.columns.length, targets.length);
  } else if (variable.type === TYPE.record) {
    const values =
      source.values.length === source.columns.length
        ? source.values
        : source.columns.map((_, position) => source.values[position] ?? null);
    put(frame, variable, { type: TYPE.record, values, fields: source.columns });
  } else {
    const record = yield* compositeOf(session, source, baseType(session.catalog, variable.type));
    put(frame, variable, yield* checkDomain(session, record, variable.type));
  }
}
