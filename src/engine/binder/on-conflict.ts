import type { IndexElem, InferClause, OnConflictClause } from 'libpg-query';
import { nodesOf, stringNodes, stringsOf } from '../../sql/index.ts';
import type { OnConflict, RelationRange } from '../bound/query.ts';
import { PgError } from '../errors.ts';
import { ACCESS_METHOD } from '../facts/oids.ts';
import type { Relation } from '../schema/relation.ts';
import { findAllInPath } from '../schema/search-path.ts';
import { constraintsOf } from '../schema/table-info.ts';
import type { Oid } from '../types/datum.ts';
import { bindSetClause } from './assignment.ts';
import { resolveCollation } from './collation.ts';
import { bindCondition } from './from.ts';
import { namedRowItem } from './name-items.ts';
import type { Scope } from './scope.ts';

function resolveOperatorClass(scope: Scope, names: readonly string[]): Oid {
  const found = findAllInPath(scope.session, 'operatorClass', names).find(
    ({ accessMethod }) => accessMethod === ACCESS_METHOD.btree,
  );
  if (found) return found.oid;
  throw new PgError('undefined_object', `operator class "${names.join('.')}" does not exist for access method "btree"`);
}

function bindElement(scope: Scope, element: IndexElem, location: number | undefined) {
  const { name = '', expr, collation, opclass, ordering, nulls_ordering } = element;
  const refused =
    (ordering !== 'SORTBY_DEFAULT' && 'ASC/DESC') || (nulls_ordering !== 'SORTBY_NULLS_DEFAULT' && 'NULLS FIRST/LAST');
  if (refused)
    throw new PgError('invalid_column_reference', `${refused} is not allowed in ON CONFLICT clause`, { location });
  return {
    expression: scope.bindAt('index', expr ?? { ColumnRef: { fields: stringNodes([name]), location } }),
    collation: collation && resolveCollation(scope.session, stringsOf(collation), location),
    operatorClass: opclass && resolveOperatorClass(scope, stringsOf(opclass)),
  };
}

function bindConflictTarget(
  scope: Scope,
  relation: Relation,
  { indexElems, whereClause, conname, location }: InferClause,
): OnConflict {
  if (conname === undefined) {
    const elements = nodesOf(indexElems, 'IndexElem').map((element) => bindElement(scope, element, location));
    return { inference: { elements, where: whereClause && scope.bindAt('indexPredicate', whereClause) } };
  }
  const constraint = constraintsOf(scope.catalog, relation.oid).find(({ name }) => name === conname);
  if (constraint) return { constraint: constraint.oid };
  throw new PgError('undefined_object', `constraint "${conname}" for table "${relation.name}" does not exist`);
}

/** The rewriter chooses the arbiters, once it knows which table a view stands for. */
export function bindOnConflict(
  scope: Scope,
  target: RelationRange,
  relation: Relation,
  clause: OnConflictClause,
): OnConflict {
  const { infer, location } = clause;
  if (clause.action !== 'ONCONFLICT_UPDATE') return infer ? bindConflictTarget(scope, relation, infer) : {};
  if (!infer) {
    throw new PgError('syntax_error', 'ON CONFLICT DO UPDATE requires inference specification or constraint name', {
      hint: 'For example, ON CONFLICT (column_name).',
      location,
    });
  }
  const excluded = scope.binding.newId();
  const item = namedRowItem(scope, excluded, 'excluded', relation, {
    columnsVisible: true,
    systemColumnsOf: undefined,
  });
  const conflictTarget = bindConflictTarget(scope, relation, infer);
  return scope.seeing([...scope.items, item], () => {
    const assignments = bindSetClause(scope, target, relation, clause.targetList);
    return {
      ...conflictTarget,
      update: { excluded, assignments, where: bindCondition(scope, 'where', clause.whereClause) },
    };
  });
}
