/**
 * A modification finds its rows with an ordinary Select, and computes the rest (assignments, checks, RETURNING) for one
 * row at a time, after locking it. Those expressions read the target's row from `Execution.inputRows`. What they need
 * of the other ranges is carried along in the Select's output, which they read as one more range.
 */
import { columnOf, constant } from '../bound/build.ts';
import type { Expression, RangeId } from '../bound/expression.ts';
import type { CommonTable, Modification, Target } from '../bound/query.ts';
import { ownRanges } from '../bound/query-parts.ts';
import { replaceExpressions, someExpression } from '../bound/walk.ts';
import { compileExpressions } from '../codegen/compile.ts';
import type { Execution } from '../runtime/execution.ts';
import type { Session } from '../runtime/session.ts';
import type { Task } from '../runtime/task.ts';
import type { Relation } from '../schema/relation.ts';
import type { Row } from '../types/datum.ts';
import { expandVirtualColumns } from './own-row.ts';

export type Computation = (execution: Execution) => Task<Row>;

export interface StatementContext {
  readonly session: Session;
  readonly commonTables: readonly CommonTable[];
  /** An id that no range of the whole statement has. */
  newRange(): RangeId;
}

export class StatementScope {
  readonly session: Session;
  readonly relation: Relation;
  /** The range under which expressions read the Select's output. */
  readonly carriedRange: RangeId;
  /** Whether any expression reads a system column of a row that is written. */
  readsSystemColumns = false;
  private readonly carried: Expression[] = [];
  private readonly sources: ReadonlySet<RangeId>;
  private readonly written: readonly RangeId[];

  constructor(
    readonly context: StatementContext,
    query: Modification,
  ) {
    const { target, returning } = query;
    const excluded = query.kind === 'insert' ? query.onConflict?.update?.excluded : undefined;
    this.session = context.session;
    this.relation = context.session.catalog.get('relation', target.relation);
    this.carriedRange = context.newRange();
    this.sources = new Set(ownRanges(query).flatMap(({ id }) => (id === target.id ? [] : [id])));
    this.written = [target.id, returning?.old.id, returning?.new.id, excluded].filter((id) => id !== undefined);
  }

  /** What the Select must give. Ask only after every `compile`. */
  get targets(): Target[] {
    return this.carried.map((expression) => ({ name: '?column?', expression }));
  }

  /** Adds a column to the Select's output, and gives its place. */
  carry(expression: Expression): number {
    const isSame = (other: Expression) =>
      other.kind === 'column' &&
      expression.kind === 'column' &&
      other.range === expression.range &&
      other.attnum === expression.attnum;
    const place = this.carried.findIndex(isSame);
    return place >= 0 ? place : this.carried.push(expression) - 1;
  }

  /** `action` is what `merge_action()` gives. The code is generated on first use. */
  compile(expressions: readonly Expression[], action?: string): Computation {
    const local = expressions.map((expression) => this.localize(expression, action));
    let compiled: Computation | undefined;
    return (execution) => {
      compiled ??= compileExpressions(this.session, local, this.context.commonTables);
      return compiled(execution);
    };
  }

  private localize(expression: Expression, action: string | undefined): Expression {
    const expanded = expandVirtualColumns(expression, this.relation, this.written);
    this.readsSystemColumns ||= someExpression(
      expanded,
      (node) => node.kind === 'column' && node.attnum < 0 && this.written.includes(node.range),
    );
    return replaceExpressions(expanded, (node) => {
      if (node.kind === 'mergeAction') return constant(action ?? null, node);
      if (node.kind === 'currentOf') return constant(true, node);
      if (node.kind !== 'column' || !this.sources.has(node.range)) return undefined;
      return columnOf(this.carriedRange, this.carry(node) + 1, node);
    });
  }
}
