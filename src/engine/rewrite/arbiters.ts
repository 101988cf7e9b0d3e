/** Chooses the indexes that decide ON CONFLICT. */

import { TRUE } from '../bound/build.ts';
import { sameExpression } from '../bound/equal.ts';
import { type Expression, OWN_ROW, type RangeId } from '../bound/expression.ts';
import type { Insert, OnConflict } from '../bound/query.ts';
import { renumberExpression } from '../bound/renumber.ts';
import { PgError } from '../errors.ts';
import type { Session } from '../runtime/session.ts';
import type { Catalog } from '../schema/catalog.ts';
import type { Index, IndexKey } from '../schema/relation.ts';
import { indexesOf } from '../schema/table-info.ts';
import type { Oid } from '../types/datum.ts';
import { implies } from './implication.ts';

type Inference = NonNullable<OnConflict['inference']>;

const withoutCollate = (expression: Expression): Expression =>
  expression.kind === 'collate' ? withoutCollate(expression.operand) : expression;

function matches(session: Session, index: Index, { elements, where }: Inference, target: RangeId): boolean {
  const onOwnRow = (expression: Expression) => renumberExpression(expression, (id) => (id === target ? OWN_ROW : id));
  const sameKey = (key: IndexKey, element: Inference['elements'][number]) =>
    sameExpression(withoutCollate(key.expression), withoutCollate(onOwnRow(element.expression)));
  const sameClass = (left: Oid, right: Oid) => {
    const [first, second] = [left, right].map((oid) => session.catalog.get('operatorClass', oid));
    return first.family === second.family && first.inputType === second.inputType;
  };
  const isKey = (element: Inference['elements'][number]) =>
    index.keys.some(
      (key) =>
        sameKey(key, element) &&
        (element.collation === undefined || element.collation === key.collation) &&
        (element.operatorClass === undefined || sameClass(element.operatorClass, key.operatorClass)),
    );
  return (
    elements.every(isKey) &&
    index.keys.every((key) => elements.some((element) => sameKey(key, element))) &&
    (!index.predicate || implies(session, where ? onOwnRow(where) : TRUE, index.predicate))
  );
}

function constraintIndex(catalog: Catalog, oid: Oid, updates: boolean): Oid {
  const constraint = catalog.get('constraint', oid);
  if (!('index' in constraint) || constraint.form === 'foreignKey') {
    throw new PgError('wrong_object_type', 'constraint in ON CONFLICT clause has no associated index');
  }
  if (updates && (constraint.form === 'exclusion' || constraint.withoutOverlaps)) {
    throw new PgError('wrong_object_type', 'ON CONFLICT DO UPDATE not supported with exclusion constraints');
  }
  return constraint.index;
}

export function withArbiters(session: Session, query: Insert): Insert {
  const { catalog } = session;
  const { onConflict, target } = query;
  if (!onConflict) return query;
  const { constraint, inference, update } = onConflict;
  if (constraint)
    return {
      ...query,
      onConflict: { ...onConflict, arbiters: [constraintIndex(catalog, constraint, update !== undefined)] },
    };
  if (!inference) return query;
  const arbiters = indexesOf(catalog, target.relation)
    .filter(
      (index) =>
        index.valid && index.unique && !index.exclusionOperators && matches(session, index, inference, target.id),
    )
    .map((index) => index.oid);
  if (arbiters.length > 0) return { ...query, onConflict: { ...onConflict, arbiters } };
  throw new PgError(
    'invalid_column_reference',
    'there is no unique or exclusion constraint matching the ON CONFLICT specification',
  );
}
