/** Turns a table's policies into filters on what a statement reads, and checks on what it writes. */
import { FALSE, or } from '../bound/build.ts';
import type { Expression } from '../bound/expression.ts';
import type { Modification, RelationRange, RowCheck } from '../bound/query.ts';
import { PgError } from '../errors.ts';
import type { Session } from '../runtime/session.ts';
import { PUBLIC_ROLE } from '../schema/object-base.ts';
import { hasPrivilegesOf } from '../schema/privileges.ts';
import type { Policy, Relation } from '../schema/relation.ts';
import type { Oid } from '../types/datum.ts';
import { eventsOf } from './view-updatability.ts';

type Command = Exclude<Policy['command'], 'all'>;

const FORCING = Symbol('forcing of row security');

/** It is suspended while a foreign key's own queries are bound, since those must see every row of their owner's. */
export const forcingOf = (session: Session) => session.local(FORCING, () => ({ suspended: false }));

/** Whether the table's policies bind the role. */
export function isRowSecurityActive(session: Session, table: Relation, role: Oid): boolean {
  if (table.form !== 'table' || !table.rowSecurity) return false;
  const { catalog } = session;
  const isForced = table.forceRowSecurity === true && !forcingOf(session).suspended;
  const { superuser, bypassRowSecurity } = catalog.get('role', role);
  return !superuser && !bypassRowSecurity && (isForced || !hasPrivilegesOf(catalog, role, table.owner));
}

/** The policies of one use of a table. */
export class Policies {
  private readonly policies: readonly Policy[];

  constructor(
    session: Session,
    private readonly table: Relation,
    role: Oid,
    /** Brings a stored condition into the statement. */
    private readonly adopt: (condition: Expression) => Expression,
  ) {
    const { catalog } = session;
    if (!session.settings.isOn('row_security')) {
      throw new PgError(
        'insufficient_privilege',
        `query would be affected by row-level security policy for table "${table.name}"`,
      );
    }
    this.policies = catalog
      .linked('policy', 'subject', table.oid)
      .filter(({ roles }) => roles.some((named) => named === PUBLIC_ROLE || hasPrivilegesOf(catalog, role, named)))
      .sort((left, right) => (left.name < right.name ? -1 : 1));
  }

  forReading(range: RelationRange): Expression[] {
    return [...(range.lock ? this.filters('update') : []), ...this.filters('select')];
  }

  /** `reads` says that the statement reads its target's columns. */
  forWriting(query: Modification, reads: boolean): { filters: Expression[]; checks: RowCheck[] } {
    const visible = (kind: RowCheck['kind']) => (reads ? this.checks(kind, 'select', 'using') : []);
    const newRow = (event: 'insert' | 'update') => [...this.checks(event, event, 'check'), ...visible(event)];
    const scanned = (command: Command) => [...this.filters(command), ...(reads ? this.filters('select') : [])];
    switch (query.kind) {
      case 'delete':
        return { filters: scanned('delete'), checks: [] };
      case 'update':
        return { filters: scanned('update'), checks: newRow('update') };
      case 'insert': {
        const updates = query.onConflict?.update;
        const onConflict = updates
          ? [...this.checks('conflict', 'update', 'using'), ...visible('conflict'), ...newRow('update')]
          : [];
        return { filters: [], checks: [...newRow('insert'), ...onConflict] };
      }
      case 'merge': {
        const checksFor = {
          update: () => [...this.checks('mergeUpdate', 'update', 'using'), ...newRow('update')],
          delete: () => this.checks('mergeDelete', 'delete', 'using'),
          insert: () => (query.returning ? newRow('insert') : this.checks('insert', 'insert', 'check')),
        };
        return {
          filters: this.filters('select'),
          checks: [...new Set(eventsOf(query))].flatMap((event) => checksFor[event]()),
        };
      }
    }
  }

  /** A row must pass any one permissive policy, and every restrictive one. */
  private conditions(command: Command, clause: 'using' | 'check') {
    const applicable = this.policies.flatMap((policy) => {
      const stored = clause === 'check' ? (policy.check ?? policy.using) : policy.using;
      return stored && (policy.command === 'all' || policy.command === command)
        ? { policy, condition: this.adopt(stored) }
        : [];
    });
    const permissive = applicable.filter(({ policy }) => policy.permissive).map(({ condition }) => condition);
    if (permissive.length === 0) return { permissive: FALSE, restrictive: [] };
    return { permissive: or(...permissive), restrictive: applicable.filter(({ policy }) => !policy.permissive) };
  }

  private filters(command: Command): Expression[] {
    const { permissive, restrictive } = this.conditions(command, 'using');
    return [...restrictive.map(({ condition }) => condition), permissive];
  }

  private checks(kind: RowCheck['kind'], command: Command, clause: 'using' | 'check'): RowCheck[] {
    const { permissive, restrictive } = this.conditions(command, clause);
    const relationName = this.table.name;
    const named = restrictive.map(({ policy, condition }) => ({
      kind,
      relationName,
      policyName: policy.name,
      condition,
    }));
    return [{ kind, relationName, condition: permissive }, ...named];
  }
}
