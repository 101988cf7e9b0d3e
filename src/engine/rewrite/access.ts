/** The privileges that a statement needs. They are worked out once, and checked at each run. */
import { type Expression, type RangeId, WHOLE_ROW } from '../bound/expression.ts';
import type { Assignment, Modification, Query, RelationRange } from '../bound/query.ts';
import { rangesOf } from '../bound/query-parts.ts';
import { type Visitor, visitExpression, visitQuery } from '../bound/walk.ts';
import { PgError } from '../errors.ts';
import type { Session } from '../runtime/session.ts';
import type { Catalog } from '../schema/catalog.ts';
import { hasColumnPrivilege, hasPrivilege, isSuperuser } from '../schema/privileges.ts';
import type { Relation } from '../schema/relation.ts';
import { liveColumns } from '../schema/table-info.ts';
import type { Oid } from '../types/datum.ts';

/** Each set holds attnums. An empty one needs the privilege on any column, and an absent one needs none. */
export interface Access {
  readonly range: RangeId;
  readonly relation: Oid;
  readonly checkAs: Oid | undefined;
  selected?: Set<number>;
  inserted?: Set<number>;
  updated?: Set<number>;
  deletes?: boolean;
}

const newAccess = ({ id, relation, checkAs }: RelationRange): Access => ({ range: id, relation, checkAs });

export function targetAccess(query: Modification): Access {
  const access = newAccess(query.target);
  const note = (action: string, assignments: readonly Assignment[]) => {
    const attnums = assignments.map(({ attnum }) => attnum);
    if (action === 'insert') access.inserted = new Set([...(access.inserted ?? []), ...attnums]);
    if (action === 'update') access.updated = new Set([...(access.updated ?? []), ...attnums]);
    if (action === 'delete') access.deletes = true;
  };
  if (query.kind === 'merge') for (const { action, assignments } of query.clauses) note(action, assignments);
  else note(query.kind, query.kind === 'delete' ? [] : query.assignments);
  if (query.kind === 'insert' && query.onConflict?.update) note('update', query.onConflict.update.assignments);
  if (query.kind === 'merge') access.selected = new Set();
  return access;
}

/** Every range that stands for a row of the target. */
export function targetRangeIds(query: Modification): RangeId[] {
  const ids = query.returning ? [query.target.id, query.returning.old.id, query.returning.new.id] : [query.target.id];
  return query.kind === 'insert' && query.onConflict?.update ? [...ids, query.onConflict.update.excluded] : ids;
}

const isQuery = (tree: Query | Expression): tree is Query => 'from' in tree;

export function accessOf(tree: Query | Expression): Set<Access> {
  const byRange = new Map<RangeId, Access>();
  const visitor: Visitor = {
    query(query) {
      if (query.kind !== 'select') {
        const access = targetAccess(query);
        for (const id of targetRangeIds(query)) byRange.set(id, access);
      }
      for (const range of rangesOf(query.from)) {
        if (range.kind !== 'relation') continue;
        byRange.set(range.id, { ...newAccess(range), selected: new Set(), updated: range.lock && new Set() });
      }
    },
    expression(expression) {
      if (expression.kind !== 'column') return;
      const access = byRange.get(expression.range);
      if (access) access.selected = (access.selected ?? new Set<number>()).add(expression.attnum);
    },
  };
  if (isQuery(tree)) visitQuery(tree, visitor);
  else visitExpression(tree, visitor);
  return new Set(byRange.values());
}

function mayUse(
  catalog: Catalog,
  role: Oid,
  relation: Relation,
  letter: string,
  attnums: Set<number> | undefined,
): boolean {
  if (!attnums || hasPrivilege(catalog, role, relation, letter)) return true;
  const isAllowed = (attnum: number) => hasColumnPrivilege(catalog, role, relation, attnum, letter);
  const all = liveColumns(relation).map(({ attnum }) => attnum);
  if (attnums.size === 0) return all.some(isAllowed);
  return [...attnums].every((attnum) => (attnum === WHOLE_ROW ? all.every(isAllowed) : isAllowed(attnum)));
}

function nounOf(relation: Relation): string {
  if (relation.form === 'system') return relation.relkind === 'v' ? 'view' : 'table';
  return relation.form === 'materializedView' ? 'materialized view' : relation.form;
}

export function checkAccess(session: Session, needs: readonly Access[]): void {
  const { catalog } = session;
  for (const access of needs) {
    const role = access.checkAs ?? session.currentUser;
    if (isSuperuser(catalog, role)) continue;
    const relation = catalog.get('relation', access.relation);
    const isAllowed =
      mayUse(catalog, role, relation, 'r', access.selected) &&
      mayUse(catalog, role, relation, 'a', access.inserted) &&
      mayUse(catalog, role, relation, 'w', access.updated) &&
      (!access.deletes || hasPrivilege(catalog, role, relation, 'd'));
    if (!isAllowed)
      throw new PgError('insufficient_privilege', `permission denied for ${nounOf(relation)} ${relation.name}`);
  }
}
