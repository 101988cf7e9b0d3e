/** The relation that a statement writes to, with all that can be prepared before the statement runs. */
import type { RangeId } from '../bound/expression.ts';
import type { Modification, RowCheck } from '../bound/query.ts';
import type { Session } from '../runtime/session.ts';
import type { Relation } from '../schema/relation.ts';
import { getTable } from '../schema/table-info.ts';
import type { Oid, Row } from '../types/datum.ts';
import type { Computation, StatementScope } from './statement-scope.ts';
import { type NamedColumns, TargetTable } from './target-table.ts';
import { StatementTriggers } from './triggers.ts';

export type Operation = 'insert' | 'update' | 'delete';

export interface CompiledCheck extends RowCheck {
  readonly test: Computation;
}

/** The expressions of a query that apply to each row that it writes. COPY has none. */
export interface RowClauses {
  readonly scope: Pick<StatementScope, 'readsSystemColumns'>;
  readonly range: RangeId;
  readonly checks: readonly CompiledCheck[];
  readonly returning?: {
    readonly old: RangeId;
    readonly new: RangeId;
    readonly compute: Readonly<Record<Operation, Computation>>;
  };
}

export function compileRowClauses(scope: StatementScope, query: Modification): RowClauses {
  const { returning, rowChecks = [] } = query;
  const outputs = returning?.targets.filter(({ hidden }) => !hidden).map(({ expression }) => expression) ?? [];
  const compile = (action: string) => scope.compile(outputs, action);
  return {
    scope,
    range: query.target.id,
    checks: rowChecks.map((check) => ({ ...check, test: scope.compile([check.condition]) })),
    returning: returning && {
      old: returning.old.id,
      new: returning.new.id,
      compute: { insert: compile('INSERT'), update: compile('UPDATE'), delete: compile('DELETE') },
    },
  };
}

export class WriteTarget {
  /** For each operation that the statement may do, in the order that their BEFORE STATEMENT triggers fire. */
  readonly triggers: ReadonlyMap<Operation, StatementTriggers>;
  readonly hasStatementTriggers: boolean;
  readonly hasTransitionTables: boolean;
  readonly hasChecks: boolean;
  /** The named table, if a row that is inserted there needs only storing and indexing. */
  readonly plainTable: TargetTable | undefined;
  private readonly tables = new Map<Oid, TargetTable>();
  private readonly nulls: Row;

  constructor(
    readonly session: Session,
    readonly relation: Relation,
    operations: readonly Operation[],
    readonly columns: NamedColumns,
    readonly clauses?: RowClauses,
  ) {
    this.triggers = new Map(
      operations.map((operation) => [operation, new StatementTriggers(session, relation, operation, columns.updated)]),
    );
    const all = [...this.triggers.values()];
    this.hasStatementTriggers = all.some(({ isEmpty }) => !isEmpty);
    this.hasTransitionTables = all.some(({ triggers }) => triggers.hasTransitionTables);
    this.hasChecks = (clauses?.checks.length ?? 0) > 0;
    this.nulls = relation.columns.map(() => null);
    const watchesRows = this.hasChecks || this.hasTransitionTables || clauses?.returning !== undefined;
    const holdsRows = relation.form === 'table' && !relation.partitionKey;
    const table = holdsRows && !watchesRows && operations.includes('insert') ? this.tableFor(relation.oid) : undefined;
    this.plainTable = table?.insertsPlainly ? table : undefined;
  }

  tableFor(oid: Oid): TargetTable {
    let table = this.tables.get(oid);
    if (!table) {
      table = new TargetTable(this.session, this.relation, getTable(this.session.catalog, oid), this.columns);
      this.tables.set(oid, table);
    }
    return table;
  }

  emptyRow(): Row {
    return this.nulls.slice();
  }

  /** A row that has `values` in the columns `attnums`, and null elsewhere. */
  rowOf(attnums: readonly number[], values: Row): Row {
    const row = this.nulls.slice();
    for (let position = 0; position < attnums.length; position++) row[attnums[position] - 1] = values[position];
    return row;
  }
}
