import { and, conjunctsOf } from '../../bound/build.ts';
import type { Expression } from '../../bound/expression.ts';
import { partitionConstraintText } from '../../deparse/definitions/partition-constraint.ts';
import { implies } from '../../rewrite/implication.ts';
import type { Table } from '../../schema/relation.ts';
import { addCheck, bindCheck } from '../constraint/check.ts';
import { constraintsOfForm } from '../constraint/new-constraint.ts';
import type { SchemaChange } from '../schema-change.ts';
import { parseExpression, plainAttnum } from '../stored-expression.ts';

/** A partition that is detached concurrently keeps its bound as a check, unless its constraints say as much already. */
export function keepBoundAsCheck(change: SchemaChange, partition: Table): void {
  const { session, catalog } = change;
  const text = partition.partitionBound?.kind !== 'hash' && partitionConstraintText(session, partition);
  if (!text) return;
  const check = bindCheck(change, partition, {
    raw_expr: parseExpression(text),
    initially_valid: true,
    is_enforced: true,
  });
  const known = constraintsOfForm(catalog, partition.oid, 'check').flatMap(({ validated, expression }) =>
    validated ? conjunctsOf(expression) : [],
  );
  const isNotNull = (wanted: Expression) =>
    wanted.kind === 'nullTest' && wanted.negated && partition.columns[(plainAttnum(wanted.operand) ?? 0) - 1]?.notNull;
  const holds = (wanted: Expression) => isNotNull(wanted) || implies(session, and(...known), wanted);
  if (!conjunctsOf(check.expression).every(holds)) addCheck(change, partition, check, true);
}
