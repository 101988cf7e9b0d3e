/**
 * The rewriter stands between the binder and the planner. It fills in defaults, fires rules, passes writes through
 * views, and expands views and row-level security, so that what follows it sees only tables and conditions.
 */

import type { CommonTable, Modification, Query } from '../bound/query.ts';
import { PgError } from '../errors.ts';
import type { Session } from '../runtime/session.ts';
import type { Relation, Rule, RuleAction, View } from '../schema/relation.ts';
import type { Access } from './access.ts';
import { catalogWrite } from './catalog-write.ts';
import { fillDefaults } from './defaults.ts';
import { Expansion } from './expand.ts';
import { requireReplicaIdentities } from './replica-identity.ts';
import { type RelationLock, Rewriting } from './rewriting.ts';
import { activeRules, fireRules } from './rules.ts';
import { notUpdatable, writeThroughView } from './updatable-view.ts';
import { eventsOf, hasInsteadTrigger } from './view-updatability.ts';

export interface Rewritten {
  /** Rules can make several statements of one, or none. At most one gives the command tag and the rows. */
  readonly statements: readonly { readonly action: RuleAction; readonly setsTag: boolean }[];
  readonly locks: readonly RelationLock[];
  readonly access: readonly Access[];
  /** The result holds only for the current user and the current value of row_security. */
  readonly dependsOnRole: boolean;
}

interface Product {
  readonly action: RuleAction;
  readonly origin: 'original' | 'instead' | 'also';
}

/** How a modification was reached. */
interface Trail {
  /** The table and event of each rule or view on the way. */
  readonly events: readonly string[];
  readonly cascadedCheck: boolean;
}

const START: Trail = { events: [], cascadedCheck: false };

function requireWritable(relation: Relation): void {
  if (relation.form !== 'sequence' && relation.form !== 'materializedView') return;
  throw new PgError(
    'wrong_object_type',
    `cannot change ${relation.form === 'sequence' ? 'sequence' : 'materialized view'} "${relation.name}"`,
  );
}

function rulesFor(session: Session, query: Modification, relation: Relation): Rule[] {
  const rules = activeRules(session, relation, query.kind === 'merge' ? undefined : query.kind);
  if (query.kind === 'merge' && rules.length > 0) {
    throw new PgError('feature_not_supported', `cannot execute MERGE on relation "${relation.name}"`, {
      detail: 'MERGE is not supported for relations with rules.',
    });
  }
  const hasActions = rules.some((rule) => rule.actions.length > 0);
  if (
    query.kind === 'insert' &&
    query.onConflict &&
    (hasActions || activeRules(session, relation, 'update').length > 0)
  ) {
    throw new PgError(
      'feature_not_supported',
      'INSERT with ON CONFLICT clause cannot be used with table that has INSERT or UPDATE rules',
    );
  }
  return rules;
}

function isWrittenByTriggers({ catalog }: Rewriting, query: Modification, view: View): boolean {
  const handled = eventsOf(query).map((event) => hasInsteadTrigger(catalog, view.oid, event));
  if (!handled.includes(false)) return true;
  if (!handled.includes(true)) return false;
  throw new PgError('feature_not_supported', `cannot merge into view "${view.name}"`, {
    detail: 'MERGE is not supported for views with INSTEAD OF triggers for some actions but not all.',
    hint: 'To enable merging into the view, either provide a full set of INSTEAD OF triggers or drop the existing INSTEAD OF triggers.',
  });
}

function rewriteModification(rewriting: Rewriting, written: Modification, trail: Trail): Product[] {
  const { session } = rewriting;
  const relation = rewriting.catalog.get('relation', written.target.relation);
  if (relation.form === 'system') {
    const isOfView = relation.relkind === 'v';
    if (!isOfView) rewriting.lock(relation.oid, 'rowExclusive');
    return [{ action: catalogWrite(session, written, relation), origin: isOfView ? 'instead' : 'original' }];
  }
  requireWritable(relation);
  rewriting.lock(relation.oid, 'rowExclusive');
  const rules = rulesFor(session, written, relation);
  const passesOn =
    relation.form === 'view' &&
    !rules.some((rule) => rule.instead) &&
    !isWrittenByTriggers(rewriting, written, relation);
  const query = fillDefaults(session, written, relation, passesOn);
  if (rules.length === 0 && !passesOn) return [{ action: query, origin: 'original' }];

  const event = `${relation.oid} ${query.kind}`;
  if (trail.events.includes(event)) {
    throw new PgError(
      'invalid_object_definition',
      `infinite recursion detected in rules for relation "${relation.name}"`,
    );
  }
  const events = [...trail.events, event];
  const fired = fireRules(
    rewriting,
    passesOn && rules.length > 0 ? fillDefaults(session, written, relation, false) : query,
    relation,
    rules,
  );
  const products = fired.actions.flatMap(({ action, instead }): Product[] => {
    const origin = instead ? 'instead' : 'also';
    if (action.kind === 'notify' || action.kind === 'select') return [{ action, origin }];
    const nested = rewriteModification(rewriting, action, { ...START, events });
    return nested.map((product) => (product.origin === 'original' ? { ...product, origin } : product));
  });

  let original: Product[] = fired.remainder ? [{ action: fired.remainder, origin: 'original' }] : [];
  if (relation.form === 'view' && passesOn) {
    const through = writeThroughView(rewriting, query, relation, trail.cascadedCheck);
    original = rewriteModification(rewriting, through.query, { events, cascadedCheck: through.cascaded });
  } else if (relation.form === 'view' && fired.remainder && !isWrittenByTriggers(rewriting, query, relation)) {
    throw notUpdatable(
      relation,
      query,
      eventsOf(query)[0],
      'Views with conditional DO INSTEAD rules are not automatically updatable.',
    );
  }
  // Actions must see inserted rows, and must still see the rows that are updated or deleted.
  return query.kind === 'insert' ? [...original, ...products] : [...products, ...original];
}

function rewriteCommonTable(rewriting: Rewriting, table: CommonTable): CommonTable {
  if (table.query.kind === 'select') return table;
  const products = rewriteModification(rewriting, table.query, START);
  const [only] = products;
  if (products.length === 1 && only.action.kind !== 'notify' && only.action.kind !== 'select')
    return { ...table, query: only.action };
  let rules = 'multi-statement DO INSTEAD';
  if (products.length < 2) rules = only ? 'DO INSTEAD NOTIFY' : 'DO INSTEAD NOTHING';
  else if (products.some(({ origin }) => origin === 'also')) rules = 'DO ALSO';
  else if (products.some(({ origin }) => origin === 'original')) rules = 'conditional DO INSTEAD';
  throw new PgError('feature_not_supported', `${rules} rules are not supported for data-modifying statements in WITH`);
}

export function rewriteQuery(session: Session, bound: Query): Rewritten {
  const rewriting = new Rewriting(session, bound);
  rewriting.requireAccess(bound);
  const query = { ...bound, with: bound.with.map((table) => rewriteCommonTable(rewriting, table)) };
  const products: Product[] =
    query.kind === 'select' ? [{ action: query, origin: 'original' }] : rewriteModification(rewriting, query, START);
  if (query.with.length > 0 && products.filter(({ action }) => action.kind !== 'notify').length > 1) {
    throw new PgError(
      'feature_not_supported',
      'WITH cannot be used in a query that is rewritten by rules into multiple queries',
    );
  }
  const tagged =
    products.find(({ origin }) => origin === 'original') ??
    products.findLast(({ origin, action }) => origin === 'instead' && action.kind === query.kind);
  for (const { action } of products) requireReplicaIdentities(session, action);
  const expansion = new Expansion(rewriting);
  const statements = products.map((product) => ({
    action: product.action.kind === 'notify' ? product.action : expansion.query(product.action),
    setsTag: product === tagged,
  }));
  return { statements, locks: rewriting.locks, access: rewriting.access, dependsOnRole: rewriting.dependsOnRole };
}
