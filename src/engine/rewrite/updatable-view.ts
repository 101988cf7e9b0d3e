/** Turns a write to a simple view into a write to the relation that it selects from. */
import { and, BOOLEAN, columnOf, constant, typed, typeOf } from '../bound/build.ts';
import { type Expression, type RangeId, WHOLE_ROW } from '../bound/expression.ts';
import type { Assignment, Modification, RelationRange, RowCheck, Select } from '../bound/query.ts';
import { renumberExpression } from '../bound/renumber.ts';
import { attnumsOf, replaceInQuery } from '../bound/walk.ts';
import { PgError } from '../errors.ts';
import type { View } from '../schema/relation.ts';
import { isOptionOn, optionOf } from '../schema/table-info.ts';
import { targetAccess, targetRangeIds } from './access.ts';
import type { Rewriting } from './rewriting.ts';
import { substituteColumn } from './substitute.ts';
import { columnObstacle, eventsOf, viewObstacle, type WriteEvent } from './view-updatability.ts';

export const VERBS = { insert: 'insert into', update: 'update', delete: 'delete from', merge: 'merge into' } as const;
const GERUNDS = { insert: 'inserting into', update: 'updating', delete: 'deleting from' } as const;

export function notUpdatable(view: View, query: Modification, event: WriteEvent, detail: string | undefined): PgError {
  const command = event.toUpperCase();
  const hint =
    query.kind === 'merge'
      ? `To enable ${GERUNDS[event]} the view using MERGE, provide an INSTEAD OF ${command} trigger.`
      : `To enable ${GERUNDS[event]} the view, provide an INSTEAD OF ${command} trigger or an unconditional ON ${command} DO INSTEAD rule.`;
  return new PgError('object_not_in_prerequisite_state', `cannot ${VERBS[event]} view "${view.name}"`, {
    detail,
    hint,
  });
}

export const currentOfView = () =>
  new PgError('feature_not_supported', 'WHERE CURRENT OF on a view is not implemented');

/** The role whose privileges count for a view's own tables; undefined is the current user. */
export const viewReader = (view: View) => (isOptionOn(view, 'security_invoker') ? undefined : view.owner);

function mapAssignments(query: Modification, map: (assignments: readonly Assignment[]) => Assignment[]): Modification {
  if (query.kind === 'delete') return query;
  if (query.kind === 'merge') {
    return { ...query, clauses: query.clauses.map((clause) => ({ ...clause, assignments: map(clause.assignments) })) };
  }
  const mapped = { ...query, assignments: map(query.assignments) };
  if (mapped.kind === 'update' || !mapped.onConflict?.update) return mapped;
  const { update } = mapped.onConflict;
  return {
    ...mapped,
    onConflict: { ...mapped.onConflict, update: { ...update, assignments: map(update.assignments) } },
  };
}

function assignToBase(query: Modification, view: View, definition: Select, base: RelationRange): Modification {
  return mapAssignments(query, (assignments) => {
    const assigned = new Set<number>();
    return assignments.map(({ attnum, value }) => {
      const target = definition.targets[attnum - 1];
      const detail = columnObstacle(target);
      if (detail || target.expression.kind !== 'column') {
        const message = `cannot ${VERBS[query.kind]} column "${view.columns[attnum - 1].name}" of view "${view.name}"`;
        throw new PgError('feature_not_supported', message, { detail });
      }
      const baseAttnum = target.expression.attnum;
      if (assigned.has(baseAttnum)) {
        throw new PgError('syntax_error', `multiple assignments to same column "${base.columns[baseAttnum - 1].name}"`);
      }
      assigned.add(baseAttnum);
      return { attnum: baseAttnum, value };
    });
  });
}

/** The view's owner needs the statement's privileges on the table, and to read what the view reads. */
function requireBaseAccess(rewriting: Rewriting, query: Modification, definition: Select, base: RelationRange): void {
  const expressions = [
    ...definition.targets.map(({ expression }) => expression),
    ...(definition.where ? [definition.where] : []),
  ];
  const read = new Set(expressions.flatMap((expression) => [...attnumsOf(expression, base.id)]));
  const readsView = rewriting.access.findLast(({ range }) => range === query.target.id)?.selected?.size;
  rewriting.access.push({
    ...targetAccess(query),
    selected: readsView ? read : undefined,
  });
  for (const expression of expressions) rewriting.requireAccess(expression);
}

/** RETURNING's OLD or NEW may be no row at all, and then even a constant column of the view is null. */
function whereRowExists(rewriting: Rewriting, base: RelationRange, range: RangeId, value: Expression): Expression {
  const operand = columnOf(range, WHOLE_ROW, typed(rewriting.catalog.get('relation', base.relation).rowType));
  const when: Expression = { kind: 'nullTest', operand, negated: true, fieldwise: false, ...BOOLEAN };
  return { kind: 'case', branches: [{ when, result: value }], otherwise: constant(null, value), ...typeOf(value) };
}

/** `cascaded` says that a view above has a cascaded CHECK OPTION. The result says so for the next view. */
export function writeThroughView(
  rewriting: Rewriting,
  written: Modification,
  view: View,
  cascaded: boolean,
): { query: Modification; cascaded: boolean } {
  const events = eventsOf(written);
  const needsColumn = events.some((event) => event !== 'delete');
  const obstacle = viewObstacle(rewriting.catalog, view.query, needsColumn);
  const definition = rewriting.adoptQuery(view.query, viewReader(view));
  const [base] = definition.from;
  if (obstacle || base.kind !== 'relation') throw notUpdatable(view, written, events[0] ?? 'update', obstacle);
  if (written.where?.kind === 'currentOf') throw currentOfView();

  const onRange = (expression: Expression, range: RangeId) =>
    renumberExpression(expression, (id) => (id === base.id ? range : id));
  const viewRanges = targetRangeIds(written);
  const substituted = replaceInQuery(assignToBase(written, view, definition, base), (column) => {
    if (column.kind !== 'column' || !viewRanges.includes(column.range)) return undefined;
    const value = substituteColumn(rewriting, view, column, (attnum) =>
      onRange(definition.targets[attnum - 1].expression, column.range),
    );
    const mayBeAbsent = column.range === written.returning?.old.id || column.range === written.returning?.new.id;
    return mayBeAbsent && value.kind !== 'column' ? whereRowExists(rewriting, base, column.range, value) : value;
  });

  const { id, securityFilters } = substituted.target;
  const condition = definition.where && onRange(definition.where, id);
  const restrictsRows = condition && written.kind !== 'insert';
  // MERGE must not find rows outside the view, and a barrier's condition must run before the user's own.
  const filtersScan = restrictsRows && (written.kind === 'merge' || isOptionOn(view, 'security_barrier'));
  const checkOption = optionOf(view, 'check_option');
  const check: RowCheck[] =
    condition && needsColumn && (checkOption || cascaded) ? [{ kind: 'view', relationName: view.name, condition }] : [];
  if (condition && written.kind === 'insert' && written.onConflict?.update)
    check.push({ kind: 'viewConflict', relationName: view.name, condition });
  const query: Modification = {
    ...substituted,
    target: {
      ...base,
      id,
      descendants: base.descendants && written.kind !== 'insert',
      lock: undefined,
      securityFilters: filtersScan ? [condition, ...(securityFilters ?? [])] : securityFilters,
    },
    where: restrictsRows && !filtersScan ? and(condition, substituted.where) : substituted.where,
    rowChecks: [...check, ...(substituted.rowChecks ?? [])],
  };
  requireBaseAccess(rewriting, query, definition, base);
  return { query, cascaded: cascaded || checkOption === 'cascaded' };
}
