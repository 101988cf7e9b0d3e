/** The rewriter's last step: views become subqueries, policies become conditions, and locks are noted. */
import { rangeColumnsOf } from '../binder/name-items.ts';
import { type Expression, OWN_ROW } from '../bound/expression.ts';
import { mapOperands } from '../bound/operands.ts';
import type { Insert, Modification, Query, Range, RelationRange, Select } from '../bound/query.ts';
import { mapQueryParts } from '../bound/query-parts.ts';
import { lockRows } from '../bound/row-locks.ts';
import { attnumsOf, someExpression } from '../bound/walk.ts';
import { PgError } from '../errors.ts';
import type { LockMode } from '../runtime/transaction.ts';
import type { Relation, View } from '../schema/relation.ts';
import { descendantsOf, indexesOf, isOptionOn } from '../schema/table-info.ts';
import type { Oid } from '../types/datum.ts';
import { withArbiters } from './arbiters.ts';
import type { Rewriting } from './rewriting.ts';
import { isRowSecurityActive, Policies } from './row-security.ts';
import { expandSearchAndCycle } from './search-and-cycle.ts';
import { viewReader } from './updatable-view.ts';

export class Expansion {
  constructor(
    private readonly rewriting: Rewriting,
    /** The views and the tables with policies that are being expanded around this one. */
    private readonly enclosing: readonly Oid[] = [],
  ) {}

  readonly query = <Q extends Query>(query: Q): Q => {
    const commonTables = query.with.map((table) => expandSearchAndCycle(this.rewriting.session, table));
    const expanded = mapQueryParts(commonTables.length > 0 ? { ...query, with: commonTables } : query, this);
    return expanded.kind === 'select' ? expanded : (this.target(expanded) as Q);
  };

  readonly expression = (expression: Expression): Expression => {
    const mapped = mapOperands(expression, this.expression);
    return mapped.kind === 'subquery' ? { ...mapped, query: this.query(mapped.query) } : mapped;
  };

  readonly range = (stored: Range): Range => {
    if (stored.kind !== 'relation') return stored;
    const relation = this.open(stored, stored.lock ? 'rowShare' : 'accessShare');
    // Since a view or a rule was bound, the relation may have gained or lost columns, which its whole row shows.
    const current = rangeColumnsOf(relation);
    const range = stored.columns === current ? stored : { ...stored, columns: current };
    if (range.lock && (relation.form === 'sequence' || relation.form === 'materializedView')) {
      const noun = relation.form === 'sequence' ? 'sequence' : 'materialized view';
      throw new PgError('wrong_object_type', `cannot lock rows in ${noun} "${relation.name}"`);
    }
    if (relation.form === 'view') {
      const { id, name, alias, columns } = range;
      const securityBarrier = isOptionOn(relation, 'security_barrier');
      return {
        kind: 'subquery',
        id,
        name,
        alias,
        columns,
        query: this.viewRows(relation, range),
        lateral: false,
        securityBarrier,
      };
    }
    const filters = this.policiesOf(relation, range)?.forReading(range);
    return filters ? { ...range, securityFilters: [...filters, ...(range.securityFilters ?? [])] } : range;
  };

  private target(query: Modification): Modification {
    const { target } = query;
    const relation = this.open(target, 'rowExclusive');
    if (relation.form === 'view')
      return query.kind === 'insert' ? query : { ...query, viewRows: this.viewRows(relation, target) };
    const arbitrated = query.kind === 'insert' ? withArbiters(this.rewriting.session, query) : query;
    if (arbitrated.kind === 'insert' && arbitrated.onConflict?.constraint) this.readArbiterKeys(arbitrated);
    const security = this.policiesOf(relation, target)?.forWriting(query, this.rewriting.readTargets.has(target.id));
    if (!security) return arbitrated;
    const securityFilters = [...security.filters, ...(target.securityFilters ?? [])];
    return {
      ...arbitrated,
      target: { ...target, securityFilters },
      rowChecks: [...security.checks, ...(query.rowChecks ?? [])],
    };
  }

  /** A constraint that ON CONFLICT names reads its columns, as a list of them would. */
  private readArbiterKeys({ target, onConflict }: Insert): void {
    const { catalog, access, readTargets } = this.rewriting;
    readTargets.add(target.id);
    const indexes = indexesOf(catalog, target.relation).filter(({ oid }) => onConflict?.arbiters?.includes(oid));
    const keys = indexes.flatMap((index) => index.keys);
    const selected = new Set(keys.flatMap(({ expression }) => [...attnumsOf(expression, OWN_ROW)]));
    access.push({ range: target.id, relation: target.relation, checkAs: target.checkAs, selected });
  }

  private open(range: RelationRange, mode: LockMode): Relation {
    const { rewriting } = this;
    const relation = rewriting.catalog.get('relation', range.relation);
    rewriting.lock(relation.oid, mode);
    if (relation.form === 'table' && range.descendants) {
      for (const descendant of descendantsOf(rewriting.catalog, relation))
        rewriting.locks.push({ relation: descendant.oid, mode });
    }
    return relation;
  }

  private inside(relation: Relation, what: string): Expansion {
    if (!this.enclosing.includes(relation.oid)) return new Expansion(this.rewriting, [...this.enclosing, relation.oid]);
    throw new PgError(
      'invalid_object_definition',
      `infinite recursion detected in ${what} for relation "${relation.name}"`,
    );
  }

  private viewRows(view: View, range: RelationRange): Select {
    const adopted = this.rewriting.adoptQuery(view.query, viewReader(view));
    const query = range.lock ? lockRows(adopted, range.lock) : adopted;
    this.rewriting.requireAccess(query);
    return this.inside(view, 'rules').query(query);
  }

  private policiesOf(table: Relation, range: RelationRange): Policies | undefined {
    if (table.form !== 'table' || !table.rowSecurity) return undefined;
    const { rewriting } = this;
    const role = range.checkAs ?? rewriting.session.currentUser;
    rewriting.dependsOnRole = true;
    if (!isRowSecurityActive(rewriting.session, table, role)) return undefined;
    return new Policies(rewriting.session, table, role, (stored) => {
      const condition = rewriting.adoptExpression(stored, range.id, range.checkAs);
      return someExpression(condition, (part) => part.kind === 'subquery')
        ? this.inside(table, 'policy').expression(condition)
        : condition;
    });
  }
}
