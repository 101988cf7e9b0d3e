/** The fields of a row value, which for the type `record` must be traced to where the value was made. */
import { columnOf, typeOf } from '../bound/build.ts';
import { type Expression, WHOLE_ROW } from '../bound/expression.ts';
import type { Query, Range, RangeColumn, Target } from '../bound/query.ts';
import { PgError } from '../errors.ts';
import { TYPE } from '../facts/oids.ts';
import { SYSTEM_COLUMNS } from '../schema/system-columns.ts';
import { fieldsOf } from '../schema/type-info.ts';
import type { Scope } from './scope.ts';

export const targetsOfQuery = (query: Query): readonly Target[] =>
  query.kind === 'select' ? query.targets : (query.returning?.targets ?? []);

/** The target that a column of a subquery or of a WITH item shows. */
export function sourceTarget(scope: Scope, range: Range | undefined, attnum: number): Target | undefined {
  if (range?.kind === 'subquery') return range.query.targets[attnum - 1];
  const table = range?.kind === 'commonTable' ? scope.binding.commonTables.get(range.table)?.bound : undefined;
  return table && targetsOfQuery(table.query)[attnum - 1];
}

/** Indexed like the value, so a composite's dropped columns keep their place. */
export function recordFieldsOf(scope: Scope, value: Expression): readonly RangeColumn[] | undefined {
  if (value.type !== TYPE.record) return fieldsOf(scope.catalog, value.type);
  switch (value.kind) {
    case 'row':
      return value.args.map((arg, index) => ({ name: value.names[index], ...typeOf(arg) }));
    case 'call':
      return value.resultFields;
    case 'parameter':
      return value.fields;
    case 'column': {
      if (value.attnum === WHOLE_ROW) return value.fields;
      const target = sourceTarget(scope, scope.binding.ranges.get(value.range)?.range, value.attnum);
      return target && recordFieldsOf(scope, target.expression);
    }
    default:
      return undefined;
  }
}

export function fieldOf(record: Expression, field: RangeColumn, attnum: number, location?: number): Expression {
  if (record.kind === 'column' && record.attnum === WHOLE_ROW)
    return { ...columnOf(record.range, attnum, field), location };
  return { kind: 'field', operand: record, attnum, name: field.name, location, ...typeOf(field) };
}

export function selectField(scope: Scope, record: Expression, name: string, location?: number): Expression | undefined {
  const fields = recordFieldsOf(scope, record) ?? [];
  const isNamed = (field: RangeColumn) => field.name === name && !field.dropped;
  const index = fields.findIndex(isNamed);
  if (index !== fields.findLastIndex(isNamed) && record.kind === 'column') {
    throw new PgError('ambiguous_column', `column reference "${name}" is ambiguous`, { location });
  }
  if (index >= 0) return fieldOf(record, fields[index], index + 1, location);
  if (record.kind !== 'column' || record.attnum !== WHOLE_ROW) return undefined;
  const hasSystemColumns = scope
    .levels()
    .some((level) => level.everyItem.some((item) => item.systemColumnsOf === record.range));
  const system = hasSystemColumns ? SYSTEM_COLUMNS.find((column) => column.name === name) : undefined;
  return system && fieldOf(record, system, system.attnum, location);
}
