/** ORDER BY, GROUP BY and DISTINCT refer to the select list, and add hidden targets for what it lacks. */
import type { Node } from 'libpg-query';
import { nodesOf } from '../../sql/index.ts';
import { sameExpression, withoutImplicitCasts } from '../bound/equal.ts';
import type { Select, SortKey, Target } from '../bound/query.ts';
import { findExpression, findOperand } from '../bound/walk.ts';
import { PgError } from '../errors.ts';
import { withKnownType } from './coerce.ts';
import { columnNameOf } from './column-name.ts';
import { dottedNameOf } from './column-reference.ts';
import { startOf, startOfNode } from './location.ts';
import { findColumnAtLevel } from './name-lookup.ts';
import { orderBy, requireGroupable } from './ordering.ts';
import { labelOf, requireAllowed } from './place.ts';
import type { Scope } from './scope.ts';

type ListClause = 'orderBy' | 'groupBy' | 'distinctOn';

export class TargetList {
  private readonly visibleCount: number;

  constructor(
    private readonly scope: Scope,
    readonly targets: Target[],
  ) {
    this.visibleCount = targets.length;
  }

  /** The index of the target that a clause's item means: by output name, by position, or as an expression. */
  resolve(clause: ListClause, node: Node | undefined): number {
    const listed = this.findByName(clause, node) ?? this.findByPosition(clause, node);
    if (listed !== undefined && clause === 'groupBy') this.requireNoAggregate(listed);
    const index = listed ?? this.findOrAdd(clause, node);
    const target = this.targets[index];
    this.targets[index] = { ...target, expression: withKnownType(this.scope.session, target.expression) };
    return index;
  }

  bindOrderBy(nodes: readonly Node[] | undefined): SortKey[] {
    const keys: SortKey[] = [];
    for (const sortBy of nodesOf(nodes, 'SortBy')) {
      const target = this.resolve('orderBy', sortBy.node);
      const { expression: _, ...ordering } = orderBy(this.scope.session, this.targets[target].expression, sortBy);
      if (!keys.some((key) => key.target === target && key.operator === ordering.operator))
        keys.push({ target, ...ordering });
    }
    return keys;
  }

  /** The parse tree has one empty node for a plain DISTINCT. */
  bindDistinct(nodes: readonly Node[] | undefined, sortKeys: readonly SortKey[]): Select['distinct'] {
    if (!nodes) return undefined;
    const on = Object.keys(nodes[0]).length > 0;
    const targets = on ? this.distinctOnTargets(nodes, sortKeys) : this.distinctTargets(sortKeys);
    for (const index of targets) requireGroupable(this.scope.session, this.targets[index].expression);
    return { targets, on };
  }

  /** Gives every literal that is still untyped the type text. */
  resolveUnknown(): void {
    for (const [index, target] of this.targets.entries()) {
      const expression = withKnownType(this.scope.session, target.expression);
      if (expression !== target.expression) this.targets[index] = { ...target, expression };
    }
  }

  private distinctTargets(sortKeys: readonly SortKey[]): number[] {
    const hidden = sortKeys.map((key) => this.targets[key.target]).find((target) => target.hidden);
    if (hidden) {
      throw new PgError(
        'invalid_column_reference',
        'for SELECT DISTINCT, ORDER BY expressions must appear in select list',
        {
          location: startOf(hidden.expression),
        },
      );
    }
    if (this.visibleCount === 0) throw new PgError('syntax_error', 'SELECT DISTINCT must have at least one column');
    this.resolveUnknown();
    return [...this.targets.keys()].slice(0, this.visibleCount);
  }

  private distinctOnTargets(nodes: readonly Node[], sortKeys: readonly SortKey[]): number[] {
    const targets = nodes.map((node) => this.resolve('distinctOn', node));
    const firstOther = sortKeys.findIndex((key) => !targets.includes(key.target));
    const leading = sortKeys.slice(0, firstOther).map((key) => key.target);
    const stray = firstOther < 0 ? -1 : targets.findIndex((target) => !leading.includes(target));
    if (stray < 0) return [...new Set(targets)];
    throw new PgError(
      'invalid_column_reference',
      'SELECT DISTINCT ON expressions must match initial ORDER BY expressions',
      {
        location: startOfNode(nodes[stray]),
      },
    );
  }

  private findByName(clause: ListClause, node: Node | undefined): number | undefined {
    if (!node || !('ColumnRef' in node)) return undefined;
    const { names, star, location } = dottedNameOf(node.ColumnRef);
    if (star || names.length > 1) return undefined;
    // GROUP BY prefers an input column to an output column, and the other clauses the reverse.
    if (clause === 'groupBy' && findColumnAtLevel(this.scope, this.scope, names[0], location)) return undefined;
    const [first, ...others] = this.targets.filter((target) => !target.hidden && target.name === names[0]);
    if (others.some((other) => !sameExpression(other.expression, first.expression))) {
      throw new PgError('ambiguous_column', `${labelOf(clause)} "${names[0]}" is ambiguous`, { location });
    }
    return first && this.targets.indexOf(first);
  }

  private findByPosition(clause: ListClause, node: Node | undefined): number | undefined {
    if (!node || !('A_Const' in node)) return undefined;
    const { ival, location } = node.A_Const;
    if (!ival) throw new PgError('syntax_error', `non-integer constant in ${labelOf(clause)}`, { location });
    const position = ival.ival ?? 0;
    if (position >= 1 && position <= this.visibleCount) return position - 1;
    throw new PgError('invalid_column_reference', `${labelOf(clause)} position ${position} is not in select list`, {
      location,
    });
  }

  private findOrAdd(clause: ListClause, node: Node | undefined): number {
    const expression = this.scope.bindAt(clause, node);
    const index = this.targets.findIndex((target) =>
      sameExpression(withoutImplicitCasts(target.expression), expression),
    );
    return index >= 0 ? index : this.targets.push({ name: columnNameOf(node), expression, hidden: true }) - 1;
  }

  private requireNoAggregate(index: number): void {
    const { expression } = this.targets[index];
    const aggregate = findExpression(expression, (part) => 'level' in part && part.level === this.scope.id);
    if (aggregate) requireAllowed('groupBy', 'aggregate', aggregate.location);
    const window = findOperand(expression, (part) => part.kind === 'window');
    if (window) requireAllowed('groupBy', 'window', window.location);
  }
}
