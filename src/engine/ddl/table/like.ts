import type { TableLikeClause } from '../../../sql/index.ts';
import { findIdentitySequence } from '../../schema/identity-sequence.ts';
import { requirePrivilege } from '../../schema/privileges.ts';
import type { Column, Relation, Table } from '../../schema/relation.ts';
import { lookupRelation } from '../../schema/search-path.ts';
import { indexesOf, liveColumns } from '../../schema/table-info.ts';
import { copyOfCheck, storeCheck } from '../constraint/check.ts';
import { constraintsOfForm } from '../constraint/new-constraint.ts';
import { notNullRequestsOf } from '../constraint/not-null.ts';
import { defineIndex } from '../index/create-index.ts';
import { copyOfIndex } from '../index/index-definition.ts';
import { newColumn } from '../new-relation.ts';
import { requireKind } from '../relation-kinds.ts';
import type { SchemaChange } from '../schema-change.ts';
import { copyStatistics } from '../statistics.ts';
import type { ColumnDraft, ConstraintClauses } from './column-definition.ts';

/** In the order of the grammar's bits. */
const PARTS = [
  'comments',
  'compression',
  'constraints',
  'defaults',
  'generated',
  'identity',
  'indexes',
  'statistics',
  'storage',
] as const;

/** One LIKE clause of a new table. */
export class Like {
  private readonly source: Relation;

  constructor(
    private readonly change: SchemaChange,
    private readonly clause: TableLikeClause,
  ) {
    const { session, catalog } = change;
    const source = lookupRelation(session, clause.relation ?? {});
    change.lock(source.oid, 'accessShare');
    requireKind(catalog, source, 'rpfvmc', `relation "${source.name}" is invalid in LIKE clause`);
    if (source.form === 'composite') requirePrivilege(session, catalog.get('type', source.rowType), 'U');
    else requirePrivilege(session, source, 'r');
    this.source = source;
  }

  columns(clauses: ConstraintClauses): ColumnDraft[] {
    const { source } = this;
    const requests = source.form === 'system' ? liveColumns(source).filter(({ notNull }) => notNull) : [];
    clauses.notNulls.push(...requests.map(({ name }) => ({ column: name })));
    for (const request of notNullRequestsOf(this.change.catalog, source)) {
      clauses.notNulls.push({ ...request, comment: this.take('comments', request.comment) });
    }
    return liveColumns(source).map((column) => this.draftOf(column, clauses.table.foreign));
  }

  /** Copies what needs the new table to exist. */
  complete(table: Table): void {
    const { change, source } = this;
    const { catalog } = change;
    const withComments = !!this.take('comments', true);
    for (const check of this.take('constraints', constraintsOfForm(catalog, source.oid, 'check')) ?? []) {
      const copy = {
        ...copyOfCheck(check, source, table),
        validated: check.enforced,
        comment: this.take('comments', check.comment),
      };
      storeCheck(change, table, copy, { local: true, merges: false });
    }
    for (const index of table.foreign ? [] : (this.take('indexes', indexesOf(catalog, source.oid)) ?? [])) {
      defineIndex(change, table, copyOfIndex(catalog, index, table, withComments));
    }
    if (this.take('statistics', true)) copyStatistics(change, source, table, withComments);
  }

  private take<T>(part: (typeof PARTS)[number], value: T): T | undefined {
    return (this.clause.options ?? 0) & (1 << PARTS.indexOf(part)) ? value : undefined;
  }

  private draftOf(original: Column, foreign: boolean): ColumnDraft {
    const { source } = this;
    const expression = this.take(original.generated ? 'generated' : 'defaults', original.default?.expression);
    const identity = foreign ? undefined : this.take('identity', original.identity);
    const column = {
      ...newColumn(0, original),
      identity,
      generated: this.take('generated', original.generated),
      storage: foreign ? undefined : this.take('storage', original.storage),
      compression: foreign ? undefined : this.take('compression', original.compression),
      comment: this.take('comments', original.comment),
    };
    return {
      column,
      default: expression && { kind: 'copied', expression, relation: source },
      sequence: identity && { like: findIdentitySequence(this.change.catalog, source, original.name) },
    };
  }
}
