/** Reasoning about nulls, which decides when an outer join is really an inner one, and NOT IN an anti join. */
import type { Expression } from '../bound/expression.ts';
import type { Catalog } from '../schema/catalog.ts';
import { constraintsOf, findColumn } from '../schema/table-info.ts';
import { type Column, type Columns, isColumn } from './columns.ts';
import type { Operator, Scan } from './operators.ts';
import { outputsOf } from './properties.ts';

/** Whether the expression is sure to be null when all of `columns` are. */
function propagatesNull(catalog: Catalog, expression: Expression, columns: Columns): boolean {
  const propagates = (operand: Expression) => propagatesNull(catalog, operand, columns);
  switch (expression.kind) {
    case 'column':
      return isColumn(expression) && columns.has(expression);
    case 'call':
    case 'operator':
      return catalog.get('routine', expression.routine).strict && expression.args.some(propagates);
    case 'not':
    case 'relabel':
    case 'textCast':
    case 'arrayCast':
    case 'collate':
    case 'field':
      return propagates(expression.operand);
    case 'and':
    case 'or':
    case 'coalesce':
      return expression.args.every(propagates);
    default:
      return false;
  }
}

/** Whether the condition cannot be true when all of `columns` are null. */
export function rejectsNulls(catalog: Catalog, condition: Expression, columns: Columns): boolean {
  const rejects = (part: Expression) => rejectsNulls(catalog, part, columns);
  switch (condition.kind) {
    case 'and':
      return condition.args.some(rejects);
    case 'or':
      return condition.args.every(rejects);
    case 'nullTest':
      return condition.negated && propagatesNull(catalog, condition.operand, columns);
    case 'booleanTest':
      return (condition.value === null) === condition.negated && propagatesNull(catalog, condition.operand, columns);
    case 'arrayComparison':
      return (
        condition.quantifier === 'any' &&
        catalog.get('routine', condition.routine).strict &&
        condition.args.some((argument) => propagatesNull(catalog, argument, columns))
      );
    default:
      return propagatesNull(catalog, condition, columns);
  }
}

/** Whether a validated constraint keeps nulls out of the column, in every table that the scan reads. */
export function isDeclaredNotNull(catalog: Catalog, scan: Scan, attnum: number): boolean {
  if (attnum < 0) return true;
  const { name } = scan.relation.columns[attnum - 1];
  return scan.tables.every((table) => {
    const column = table === scan.relation ? table.columns[attnum - 1] : findColumn(table, name);
    if (table.form !== 'table' || !column?.notNull) return false;
    return !constraintsOf(catalog, table.oid).some(
      ({ form, validated, attnums }) => form === 'notNull' && !validated && attnums[0] === column.attnum,
    );
  });
}

export function isNeverNull(catalog: Catalog, plan: Operator, expression: Expression): boolean {
  if (expression.kind === 'constant') return expression.value !== null;
  if (expression.kind === 'relabel') return isNeverNull(catalog, plan, expression.operand);
  return isColumn(expression) && isColumnNeverNull(catalog, plan, expression);
}

function isColumnNeverNull(catalog: Catalog, plan: Operator, column: Column): boolean {
  switch (plan.kind) {
    case 'scan': {
      const source = plan.columns.find((candidate) => candidate.column === column);
      return source !== undefined && isDeclaredNotNull(catalog, plan, source.attnum);
    }
    case 'join':
      if (plan.type === 'full') return false;
      if (outputsOf(plan.left).has(column)) return isColumnNeverNull(catalog, plan.left, column);
      return plan.type === 'inner' && isColumnNeverNull(catalog, plan.right, column);
    case 'map':
    case 'groupBy': {
      if (plan.kind === 'groupBy' && plan.groupingSets) return false;
      const computed = (plan.kind === 'map' ? plan.computed : plan.keys).find((item) => item.column === column);
      return isNeverNull(catalog, plan.input, computed?.expression ?? column);
    }
    default:
      return 'input' in plan && isColumnNeverNull(catalog, plan.input, column);
  }
}
