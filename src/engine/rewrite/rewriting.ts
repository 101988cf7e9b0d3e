import { type Expression, OWN_ROW, type RangeId } from '../bound/expression.ts';
import { mapOperands } from '../bound/operands.ts';
import type { Query } from '../bound/query.ts';
import { mapQueryParts } from '../bound/query-parts.ts';
import { copyExpression, copyQuery, firstUnusedId, renumberExpression } from '../bound/renumber.ts';
import type { Session } from '../runtime/session.ts';
import type { LockMode } from '../runtime/transaction.ts';
import type { Catalog } from '../schema/catalog.ts';
import type { Oid } from '../types/datum.ts';
import { type Access, accessOf } from './access.ts';

export interface RelationLock {
  readonly relation: Oid;
  readonly mode: LockMode;
}

function expressionCheckedAs(expression: Expression, role: Oid): Expression {
  const mapped = mapOperands(expression, (operand) => expressionCheckedAs(operand, role));
  return mapped.kind === 'subquery' ? { ...mapped, query: queryCheckedAs(mapped.query, role) } : mapped;
}

function queryCheckedAs<Q extends Query>(query: Q, role: Oid): Q {
  const mapped = mapQueryParts(query, {
    expression: (expression) => expressionCheckedAs(expression, role),
    query: (part) => queryCheckedAs(part, role),
    range: (range) => (range.kind === 'relation' ? { ...range, checkAs: role } : range),
  });
  return mapped.kind === 'select' ? mapped : { ...mapped, target: { ...mapped.target, checkAs: role } };
}

/** The state of rewriting one statement, and the way that stored trees enter it. */
export class Rewriting {
  readonly catalog: Catalog;
  readonly locks: RelationLock[] = [];
  readonly access: Access[] = [];
  /** The targets whose columns the statement reads, which brings their SELECT policies into play. */
  readonly readTargets = new Set<RangeId>();
  dependsOnRole = false;
  private nextId: RangeId | undefined;

  constructor(
    readonly session: Session,
    private readonly root: Query,
  ) {
    this.catalog = session.catalog;
  }

  readonly newId = (): RangeId => {
    this.nextId ??= firstUnusedId(this.root);
    return this.nextId++;
  };

  lock(relation: Oid, mode: LockMode): void {
    if (!this.locks.some((lock) => lock.relation === relation && lock.mode === mode))
      this.locks.push({ relation, mode });
  }

  /** Notes the privileges that a tree needs, as it was written. */
  requireAccess(tree: Query | Expression): void {
    for (const access of accessOf(tree)) {
      this.access.push(access);
      if (access.selected) this.readTargets.add(access.range);
    }
  }

  /** A copy of a stored query for this statement. Its tables are read with the privileges of `checkAs`, if given. */
  adoptQuery<Q extends Query>(stored: Q, checkAs: Oid | undefined): Q {
    const copy = copyQuery(stored, this.newId);
    return checkAs === undefined ? copy : queryCheckedAs(copy, checkAs);
  }

  /** Likewise for an expression over OWN_ROW, which becomes `range`. */
  adoptExpression(stored: Expression, range: RangeId, checkAs: Oid | undefined): Expression {
    const copy = renumberExpression(copyExpression(stored, this.newId), (id) => (id === OWN_ROW ? range : id));
    const adopted = checkAs === undefined ? copy : expressionCheckedAs(copy, checkAs);
    this.requireAccess(adopted);
    return adopted;
  }
}
