import { conjunctsOf } from '../../bound/build.ts';
import { sameExpression } from '../../bound/equal.ts';
import type { Expression } from '../../bound/expression.ts';
import { partitionConstraintText } from '../../deparse/definitions/partition-constraint.ts';
import type { Session } from '../../runtime/session.ts';
import type { Table } from '../../schema/relation.ts';
import { BTREE_STRATEGY, btreeMeanings } from '../../schema/type-info.ts';
import { behaviourOf } from '../../types/registry.ts';
import { addCheck, bindCheck } from '../constraint/check.ts';
import { constraintsOfForm } from '../constraint/new-constraint.ts';
import type { SchemaChange } from '../schema-change.ts';
import { parseExpression, plainAttnum } from '../stored-expression.ts';

/** Beyond equal conditions, it knows that `key < 5` implies `key < 9`, and the like. */
function implies(session: Session, known: Expression, wanted: Expression): boolean {
  if (sameExpression(known, wanted)) return true;
  if (known.kind !== 'operator' || wanted.kind !== 'operator' || known.operator !== wanted.operator) return false;
  const [[key, limit], [wantedKey, wantedLimit]] = [known.args, wanted.args];
  if (limit?.kind !== 'constant' || wantedLimit?.kind !== 'constant' || !sameExpression(key, wantedKey)) return false;
  const [meaning] = btreeMeanings(session.catalog, known.operator);
  const { compare } = behaviourOf(session, limit.type, known.inputCollation);
  if (!meaning || !compare || limit.value === null || wantedLimit.value === null) return false;
  return compare(limit.value, wantedLimit.value) * (meaning.strategy - BTREE_STRATEGY['=']) > 0;
}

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
  const holds = (wanted: Expression) => isNotNull(wanted) || known.some((fact) => implies(session, fact, wanted));
  if (!conjunctsOf(check.expression).every(holds)) addCheck(change, partition, check, true);
}
