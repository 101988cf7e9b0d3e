/** What a function gives back. A row must have the very types that are expected: unlike a scalar, it is not converted. */
import type { Typed } from '../bound/expression.ts';
import type { RangeColumn } from '../bound/query.ts';
import { PgError } from '../errors.ts';
import { TYPE } from '../facts/oids.ts';
import type { Session } from '../runtime/session.ts';
import type { Task } from '../runtime/task.ts';
import { baseType, fieldsOf, isRowType } from '../schema/type-info.ts';
import type { Datum, RecordField, RecordValue } from '../types/datum.ts';
import { formatType } from '../types/format-type.ts';
import type { Frame } from './frame.ts';
import type { Variable } from './names.ts';
import { checkDomain, convert, fieldsOfRecord, isAlready, type Value } from './values.ts';

export interface ResultShape {
  readonly role: 'function' | 'procedure' | 'trigger';
  readonly as: Typed;
  readonly returnsSet: boolean;
  /** The columns that the caller expects of a `record`. */
  readonly fields?: readonly RecordField[];
  /** The OUT parameters. */
  readonly outputs: Variable[];
}

export const returnsRows = ({ program }: Frame): boolean => isRowType(program.session.catalog, program.result.as.type);

function requireSameTypes(
  session: Session,
  given: readonly RecordField[],
  wanted: readonly RecordField[],
  message: string,
): void {
  const fail = (detail: string) => new PgError('datatype_mismatch', message, { detail });
  for (const [position, column] of wanted.slice(0, given.length).entries()) {
    if (isAlready(given[position], column)) continue;
    const [returned, expected] = [given[position], column].map(({ type, typmod }) => formatType(session, type, typmod));
    throw fail(
      `Returned type ${returned} does not match expected type ${expected} in column "${column.name}" (position ${position + 1}).`,
    );
  }
  if (given.length !== wanted.length) {
    throw fail(`Number of returned columns (${given.length}) does not match expected column count (${wanted.length}).`);
  }
}

/** Checks that rows with these columns fit the result, and gives the function that makes a result of each. */
export function rowShaper(
  frame: Frame,
  columns: readonly RecordField[],
  message: string,
): (values: readonly Datum[]) => Datum {
  const { session, result } = frame.program;
  if (!returnsRows(frame)) {
    requireSameTypes(session, columns, [{ name: 'result', ...result.as }], message);
    return ([value]) => value;
  }
  const type = baseType(session.catalog, result.as.type);
  const layout: readonly RangeColumn[] = fieldsOf(session.catalog, type) ?? result.fields ?? columns;
  const live = layout.filter(({ dropped }) => !dropped);
  requireSameTypes(session, columns, live, message);
  const fields = type === TYPE.record ? layout : undefined;
  if (live.length === layout.length) return (values) => ({ type, values, fields });
  return (values) => ({ type, values: layout.map((column) => (column.dropped ? null : values[live.indexOf(column)])) });
}

/** `message` is the error for a row of another shape. */
export function* resultOf(frame: Frame, value: Value, message: string): Task<Datum> {
  const { session, result } = frame.program;
  if (value.datum === null || !returnsRows(frame)) return yield* convert(session, value, result.as);
  if (!isRowType(session.catalog, value.as.type)) {
    const source = result.role === 'trigger' ? 'trigger function' : 'function returning composite type';
    throw new PgError('datatype_mismatch', `cannot return non-composite value from ${source}`);
  }
  let record = value.datum as RecordValue;
  const type = baseType(session.catalog, result.as.type);
  if (type === TYPE.record ? result.fields : record.type !== type) {
    const { columns, values } = fieldsOfRecord(session, record);
    record = rowShaper(frame, columns, message)(values) as RecordValue;
  }
  return yield* checkDomain(session, record, result.as.type);
}

export function resultOfOutputs(frame: Frame): Datum {
  const { program, values } = frame;
  frame.ownArrays = undefined;
  const { outputs, role, fields } = program.result;
  if (outputs.length === 1 && role !== 'procedure') return values[outputs[0].slot];
  return { type: TYPE.record, values: outputs.map(({ slot }) => values[slot]), fields };
}
