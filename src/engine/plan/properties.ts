/** What can be read off a plan: the columns that it gives and reads, and whether it may safely run again or elsewhere. */

import type { Expression } from '../bound/expression.ts';
import { operandsOf } from '../bound/operands.ts';
import { routinesOf, type Volatility } from '../bound/volatility.ts';
import type { Catalog } from '../schema/catalog.ts';
import { FIRST_USER_OID } from '../schema/object-base.ts';
import type { Oid } from '../types/datum.ts';
import { type Column, type Columns, isColumn, isSubplan, overlaps } from './columns.ts';
import { type Join, type JoinMethod, keepsRight, type Operator } from './operators.ts';
import { expressionsOf, inputsOf } from './traverse.ts';

const columnsIn = (items: readonly { readonly column: Column }[]) => items.map(({ column }) => column);

/** The columns that the operator itself brings into being. */
function definedBy(plan: Operator): readonly Column[] {
  switch (plan.kind) {
    case 'scan':
    case 'suppliedRows':
    case 'sharedScan':
      return columnsIn(plan.columns);
    case 'values':
    case 'append':
    case 'setOperation':
    case 'recursion':
    case 'lock':
      return plan.columns;
    case 'map':
      return columnsIn(plan.computed);
    case 'expand':
      return [...columnsIn(plan.calls), ...(plan.ordinality ? [plan.ordinality] : [])];
    case 'groupBy':
      return columnsIn([
        ...plan.keys,
        ...plan.carried,
        ...plan.aggregates,
        ...(plan.groupingSets ? [plan.groupingSets] : []),
      ]);
    case 'window':
      return columnsIn(plan.functions);
    default:
      return [];
  }
}

export function outputsOf(plan: Operator, found = new Set<Column>()): Set<Column> {
  if (plan.kind === 'join') {
    outputsOf(plan.left, found);
    return keepsRight(plan.type) ? outputsOf(plan.right, found) : found;
  }
  if ('input' in plan && plan.kind !== 'groupBy') outputsOf(plan.input, found);
  for (const column of definedBy(plan)) found.add(column);
  return found;
}

/** The columns that an expression reads from its row, also through its subplans. */
export function columnsOf(expression: Expression, found = new Set<Column>()): Set<Column> {
  if (isColumn(expression)) return found.add(expression);
  if (!isSubplan(expression)) return columnsOfAll(operandsOf(expression), found);
  for (const column of freeColumnsOf(expression.plan)) found.add(column);
  for (const column of columnsOfAll(operandsOf(expression)))
    if (!expression.outputs.includes(column)) found.add(column);
  return found;
}

export function columnsOfAll(expressions: readonly Expression[], found = new Set<Column>()): Set<Column> {
  for (const expression of expressions) columnsOf(expression, found);
  return found;
}

const freeColumns = new WeakMap<Operator, Columns>();

/** The columns that a plan reads from the rows of the operators around it. */
export function freeColumnsOf(plan: Operator): Columns {
  const known = freeColumns.get(plan);
  if (known) return known;
  const free = columnsOfAll(expressionsOf(plan));
  const inputs = inputsOf(plan);
  for (const input of inputs) for (const column of freeColumnsOf(input)) free.add(column);
  for (const input of inputs) if (free.size > 0) for (const column of outputsOf(input)) free.delete(column);
  if (plan.kind === 'scan') for (const { column } of plan.columns) free.delete(column);
  if (plan.kind === 'share' || plan.kind === 'recursion') free.delete(plan.table);
  if (plan.kind === 'lock') for (const { lockedRow } of plan.ranges) free.delete(lockedRow);
  freeColumns.set(plan, free);
  return free;
}

export const isDependent = ({ left, right }: Pick<Join, 'left' | 'right'>): boolean =>
  freeColumnsOf(right).size > 0 && overlaps(freeColumnsOf(right), outputsOf(left));

/** Until the optimizer has chosen, a join is a nested loop. */
export function methodOf(join: Join): JoinMethod {
  if (join.method) return join.method;
  return isDependent(join)
    ? { kind: 'dependent' }
    : { kind: 'hash', build: 'right', keys: [], residual: join.conditions };
}

/** Of one node, apart from its operands. */
export function ownVolatility(catalog: Catalog, expression: Expression): Volatility {
  if (expression.kind === 'intrinsic') return expression.volatility;
  let highest: Volatility = expression.kind === 'domainCast' ? 's' : 'i';
  for (const routine of routinesOf(catalog, expression)) {
    const { volatility } = catalog.get('routine', routine);
    if (volatility > highest) highest = volatility;
  }
  return highest;
}

export function isVolatile(catalog: Catalog, expression: Expression): boolean {
  if (expression.kind === 'column' || expression.kind === 'constant') return false;
  if (ownVolatility(catalog, expression) === 'v') return true;
  if (isSubplan(expression) && isVolatilePlan(catalog, expression.plan)) return true;
  return operandsOf(expression).some((operand) => isVolatile(catalog, operand));
}

/** Whether running the plan more or less often, or on other rows, could be noticed. */
export function isVolatilePlan(catalog: Catalog, plan: Operator): boolean {
  if (plan.kind === 'lock' || (plan.kind === 'scan' && plan.sample && !plan.sample.seed)) return true;
  return (
    expressionsOf(plan).some((expression) => isVolatile(catalog, expression)) ||
    inputsOf(plan).some((input) => isVolatilePlan(catalog, input))
  );
}

/** Built-in functions of columns, constants and parameters, which may be tried on any value with no effect but an error. */
export function isPlainComputation(catalog: Catalog, expression: Expression): boolean {
  if (expression.kind === 'subquery' || ownVolatility(catalog, expression) !== 'i') return false;
  const isOpenBuiltin = (routine: Oid) => routine < FIRST_USER_OID && catalog.get('routine', routine).acl === undefined;
  return (
    routinesOf(catalog, expression).every(isOpenBuiltin) &&
    operandsOf(expression).every((operand) => isPlainComputation(catalog, operand))
  );
}

/** Whether nothing about the rows that it is tried on can escape, by an error or a side effect. */
export function isLeakproof(catalog: Catalog, expression: Expression, rows: Columns): boolean {
  if (!overlaps(columnsOf(expression), rows)) return true;
  switch (expression.kind) {
    case 'subquery':
    case 'intrinsic':
    case 'domainCast':
    case 'subscript':
    case 'arrayCast':
      return false;
    default:
      return (
        routinesOf(catalog, expression).every((routine) => catalog.get('routine', routine).leakproof) &&
        operandsOf(expression).every((operand) => isLeakproof(catalog, operand, rows))
      );
  }
}
