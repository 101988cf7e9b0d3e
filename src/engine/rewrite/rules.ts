/** Applies CREATE RULE: each action runs once, joined to the rows that the original statement would write. */

import { and, BOOLEAN, columnOf, constant } from '../bound/build.ts';
import { type Expression, OLD_ROW, OWN_ROW } from '../bound/expression.ts';
import type { Modification, Query, Returning, Select } from '../bound/query.ts';
import {
  type Column,
  type Replacer,
  readsRange,
  replaceExpressions,
  replaceInQuery,
  someExpression,
} from '../bound/walk.ts';
import { PgError } from '../errors.ts';
import type { Session } from '../runtime/session.ts';
import type { Relation, Rule, RuleAction } from '../schema/relation.ts';
import { SYSTEM_COLUMNS } from '../schema/system-columns.ts';
import { targetRangeIds } from './access.ts';
import type { Rewriting } from './rewriting.ts';
import { substituteColumn } from './substitute.ts';
import { currentOfView } from './updatable-view.ts';

export interface FiredRules {
  readonly actions: readonly { readonly action: RuleAction; readonly instead: boolean }[];
  /** The original, less the rows that conditional INSTEAD rules take; absent if an unconditional one takes them all. */
  readonly remainder: Modification | undefined;
}

/** The rules that fire for an event, or for any, in the order of their names. */
export function activeRules(session: Session, table: Relation, event?: string): Rule[] {
  const rules = session.catalog
    .linked('rule', 'subject', table.oid)
    .filter((rule) => event === undefined || rule.event === event);
  if (rules.length === 0) return rules;
  const mode = session.settings.get('session_replication_role') === 'replica' ? 'R' : 'O';
  return rules
    .filter(({ enabled }) => enabled === 'A' || enabled === mode)
    .sort((left, right) => (left.name < right.name ? -1 : 1));
}

/** OLD is the original's target row, and NEW is what the original assigns to it. */
function oldAndNew(rewriting: Rewriting, original: Modification, table: Relation): Replacer {
  const assignments = original.kind === 'insert' || original.kind === 'update' ? original.assignments : [];
  const newValue = (attnum: number): Expression => {
    const assigned = assignments.find((assignment) => assignment.attnum === attnum)?.value;
    if (assigned && someExpression(assigned, (part) => part.kind === 'subquery' && part.form === 'row')) {
      const message =
        'NEW variables in ON UPDATE rules cannot reference columns that are part of a multiple assignment in the subject UPDATE command';
      throw new PgError('feature_not_supported', message);
    }
    const column = table.columns[attnum - 1] ?? SYSTEM_COLUMNS.find((system) => system.attnum === attnum);
    return (
      assigned ?? (original.kind === 'insert' ? constant(null, column) : columnOf(original.target.id, attnum, column))
    );
  };
  return (expression) => {
    if (expression.kind !== 'column') return undefined;
    if (expression.range === OLD_ROW) return { ...expression, range: original.target.id };
    return expression.range === OWN_ROW ? substituteColumn(rewriting, table, expression, newValue) : undefined;
  };
}

function joinToOriginal<Q extends Query>(action: Q, original: Modification, condition: Expression | undefined): Q {
  const conditions = [action.where, condition, original.where].filter((part) => part !== undefined);
  const joined = {
    ...action,
    from: [...original.from, ...action.from],
    where: conditions.length > 0 ? and(...conditions) : undefined,
  };
  if (original.kind !== 'insert' && readsRange(joined, original.target.id)) joined.from.unshift(original.target);
  if (action.from[0]?.kind === 'setOperation' && (joined.from.length > 1 || joined.where)) {
    throw new PgError('feature_not_supported', 'conditional UNION/INTERSECT/EXCEPT statements are not implemented');
  }
  return joined;
}

/** The original's RETURNING reads the table's columns, for which the action's RETURNING supplies the values. */
function redirectReturning(
  rewriting: Rewriting,
  original: Modification,
  table: Relation,
  action: Modification,
): Returning | undefined {
  const supplied = action.returning;
  if (!original.returning || !supplied) return undefined;
  const rangeFor = new Map([
    [original.returning.old.id, supplied.old.id],
    [original.returning.new.id, supplied.new.id],
  ]);
  const ranges = targetRangeIds(original);
  const redirect = (column: Column) =>
    substituteColumn(rewriting, table, column, (attnum) => {
      const position = table.columns.filter((other) => !other.dropped && other.attnum < attnum).length;
      return replaceExpressions(supplied.targets[position].expression, (part) =>
        part.kind === 'column' && part.range === action.target.id
          ? { ...part, range: rangeFor.get(column.range) ?? part.range }
          : undefined,
      );
    });
  const targets = original.returning.targets.map((target) => ({
    ...target,
    expression: replaceExpressions(target.expression, (part) =>
      part.kind === 'column' && ranges.includes(part.range) ? redirect(part) : undefined,
    ),
  }));
  return { ...supplied, targets };
}

function instantiate(
  rewriting: Rewriting,
  original: Modification,
  table: Relation,
  stored: Query,
  condition: Expression | undefined,
): Query {
  if (table.form === 'view' && original.where?.kind === 'currentOf') throw currentOfView();
  const adopted = rewriting.adoptQuery(stored, table.owner);
  rewriting.requireAccess(adopted);
  const action = replaceInQuery(adopted, oldAndNew(rewriting, original, table));
  const commonTables = [...action.with, ...original.with];
  const clash = original.with.find(({ name }) => action.with.some((own) => own.name === name));
  if (clash) {
    throw new PgError(
      'feature_not_supported',
      `WITH query name "${clash.name}" appears in both a rule action and the query being rewritten`,
    );
  }
  if (action.kind === 'select') return { ...joinToOriginal<Select>(action, original, condition), with: commonTables };
  const [source] = action.from;
  if (
    action.kind === 'insert' &&
    source?.kind === 'subquery' &&
    original.with.some(({ query }) => query.kind !== 'select')
  ) {
    const message =
      'INSERT ... SELECT rule actions are not supported for queries having data-modifying statements in WITH';
    throw new PgError('feature_not_supported', message);
  }
  const joined =
    action.kind === 'insert' && source?.kind === 'subquery'
      ? { ...action, from: [{ ...source, query: joinToOriginal(source.query, original, condition) }] }
      : joinToOriginal(action, original, condition);
  return { ...joined, with: commonTables, returning: redirectReturning(rewriting, original, table, action) };
}

function requireReturning(
  original: Modification,
  table: Relation,
  rules: readonly Rule[],
  actions: FiredRules['actions'],
): void {
  if (!original.returning || !rules.some((rule) => rule.instead)) return;
  const returning = actions.filter(({ action }) => 'returning' in action && action.returning);
  if (returning.length > 1) throw new PgError('feature_not_supported', 'cannot have RETURNING lists in multiple rules');
  if (returning.length === 1) return;
  const command = original.kind.toUpperCase();
  throw new PgError('feature_not_supported', `cannot perform ${command} RETURNING on relation "${table.name}"`, {
    hint: `You need an unconditional ON ${command} DO INSTEAD rule with a RETURNING clause.`,
  });
}

export function fireRules(
  rewriting: Rewriting,
  original: Modification,
  table: Relation,
  rules: readonly Rule[],
): FiredRules {
  const conditionOf = ({ condition }: Rule) =>
    condition &&
    replaceExpressions(
      rewriting.adoptExpression(condition, OWN_ROW, table.owner),
      oldAndNew(rewriting, original, table),
    );
  let remainder: Modification | undefined = original;
  const actions = rules.flatMap((rule) => {
    const taken = rule.instead ? conditionOf(rule) : undefined;
    if (rule.instead) {
      const left = taken && ({ kind: 'booleanTest', operand: taken, value: true, negated: true, ...BOOLEAN } as const);
      remainder = remainder && left && { ...remainder, where: and(remainder.where, left) };
    }
    return rule.actions.map((stored) => ({
      action: stored.kind === 'notify' ? stored : instantiate(rewriting, original, table, stored, conditionOf(rule)),
      instead: rule.instead,
    }));
  });
  requireReturning(original, table, rules, actions);
  return { actions, remainder };
}
