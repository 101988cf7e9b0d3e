/** In a grouped query, a column may appear only in a key, in an aggregate, or where a grouped primary key decides it. */
import { sameExpression } from '../bound/equal.ts';
import type { Expression } from '../bound/expression.ts';
import { operandsOf } from '../bound/operands.ts';
import type { Grouping, Target } from '../bound/query.ts';
import { type Column, visitExpression, visitQuery } from '../bound/walk.ts';
import { PgError } from '../errors.ts';
import { SYSTEM_COLUMNS } from '../schema/system-columns.ts';
import { constraintsOf } from '../schema/table-info.ts';
import type { Oid } from '../types/datum.ts';
import type { GroupingSets } from './group-by.ts';
import { startOf } from './location.ts';
import type { Scope } from './scope.ts';

type Position = 'clause' | 'subquery' | 'directArgument';

class GroupingCheck {
  readonly dependentColumns: Expression[] = [];
  readonly constraints = new Set<Oid>();

  constructor(
    private readonly scope: Scope,
    private readonly keys: readonly Expression[],
    /** The keys that every grouping set has. */
    private readonly commonKeys: readonly Expression[],
  ) {}

  check(root: Expression, position: Position): void {
    visitExpression(root, { expression: (expression) => this.visit(expression, position) });
  }

  /** Gives whether the operands are still to be checked. */
  private visit(expression: Expression, position: Position): boolean {
    const canMatch = position !== 'subquery' || expression.kind === 'column';
    if (canMatch && this.isKey(expression)) return false;
    if (expression.kind === 'column') this.checkColumn(expression, position);
    if (expression.kind === 'subquery' && position !== 'subquery') {
      for (const operand of operandsOf(expression)) this.check(operand, position);
      visitQuery(expression.query, { expression: (inner) => this.visit(inner, 'subquery') });
      return false;
    }
    if (!('level' in expression) || expression.level !== this.scope.id) return true;
    if (expression.kind === 'aggregate') {
      for (const direct of expression.directArgs ?? []) this.check(direct, 'directArgument');
      return false;
    }
    const stray = expression.args.find((arg) => !this.isKey(arg));
    if (!stray) return false;
    throw new PgError(
      'grouping_error',
      'arguments to GROUPING must be grouping expressions of the associated query level',
      {
        location: startOf(stray),
      },
    );
  }

  private isKey(expression: Expression): boolean {
    return this.keys.some((key) => sameExpression(key, expression));
  }

  private checkColumn(column: Column, position: Position): void {
    const { scope, range } = this.scope.binding.ranges.get(column.range) ?? {};
    if (scope !== this.scope || !range) return;
    const isGrouped = (attnum: number) =>
      this.commonKeys.some((key) => key.kind === 'column' && key.range === column.range && key.attnum === attnum);
    const constraints = range.kind === 'relation' ? constraintsOf(scope.catalog, range.relation) : [];
    const primaryKey = constraints.find(({ form, deferrable }) => form === 'primaryKey' && !deferrable);
    if (primaryKey?.attnums.every(isGrouped)) {
      this.constraints.add(primaryKey.oid);
      if (!this.dependentColumns.some((other) => sameExpression(other, column))) this.dependentColumns.push(column);
      return;
    }
    const own = range.columns[column.attnum - 1] ?? SYSTEM_COLUMNS.find(({ attnum }) => attnum === column.attnum);
    const name = `"${range.name}.${own?.name ?? '*'}"`;
    const { location } = column;
    if (position === 'subquery') {
      throw new PgError('grouping_error', `subquery uses ungrouped column ${name} from outer query`, { location });
    }
    const detail = 'Direct arguments of an ordered-set aggregate must use only grouped columns.';
    throw new PgError(
      'grouping_error',
      `column ${name} must appear in the GROUP BY clause or be used in an aggregate function`,
      {
        detail: position === 'directArgument' ? detail : undefined,
        location,
      },
    );
  }
}

/** `expressions` are all that the query computes after it has grouped. */
export function checkGrouping(
  scope: Scope,
  sets: GroupingSets,
  targets: readonly Target[],
  expressions: readonly Expression[],
): Grouping {
  const expressionOf = (key: number) => targets[key].expression;
  const common = sets.keys.filter((key) => sets.sets.every((set) => set.includes(key)));
  const check = new GroupingCheck(scope, sets.keys.map(expressionOf), common.map(expressionOf));
  for (const expression of expressions) check.check(expression, 'clause');
  return { ...sets, dependentColumns: check.dependentColumns, constraints: [...check.constraints] };
}
