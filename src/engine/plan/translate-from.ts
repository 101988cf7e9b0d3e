/** FROM items. A lateral reference needs nothing special: it makes the join that binds it a dependent one. */

import { columnOf, conjunctsOf, constant } from '../bound/build.ts';
import { type Expression, type ExpressionOf, OWN_ROW, WHOLE_ROW } from '../bound/expression.ts';
import type {
  CommonTableRange,
  FromItem,
  FunctionRange,
  Range,
  RelationRange,
  SetOperand,
  SetOperationRange,
} from '../bound/query.ts';
import { setOperandsOf } from '../bound/query-parts.ts';
import { replaceColumns } from '../bound/walk.ts';
import { PgError, required } from '../errors.ts';
import { TYPE } from '../facts/oids.ts';
import type { Session } from '../runtime/session.ts';
import type { Catalog } from '../schema/catalog.ts';
import { requireLocalRows } from '../schema/foreign-table.ts';
import { partitionsInOrder } from '../schema/partition-bounds.ts';
import type { Relation } from '../schema/relation.ts';
import { descendantsOf } from '../schema/table-info.ts';
import { fieldsOf } from '../schema/type-info.ts';
import { type Column, type Computed, newColumn } from './columns.ts';
import { type Branch, filtered, joined, mapped, type Operator, type SourceColumn, singleRow } from './operators.ts';
import { bindByPosition, type Planned, type RangeBinding, type Translation } from './translation.ts';

const SYSTEM_COLUMN_NAMES = ['ctid', 'xmin', 'cmin', 'xmax', 'cmax', 'tableoid'];
/** What a shared subplan is taken to give until the optimizer has looked at it. */
const UNKNOWN_ROW_COUNT = 1000;

export function translateFrom(translation: Translation, from: readonly FromItem[]): Operator {
  if (from.length === 0) return singleRow();
  if (from.length > 1) translation.features.joins = true;
  return from.map((item) => translateItem(translation, item)).reduce((left, right) => joined('inner', left, right));
}

function translateItem(translation: Translation, item: FromItem): Operator {
  if (item.kind !== 'join') return translateRange(translation, item);
  translation.features.joins = true;
  const left = translateItem(translation, item.left);
  const right = translateItem(translation, item.right);
  const conditions = conjunctsOf(item.condition).map(translation.expression);
  return item.type === 'right' ? joined('left', right, left, conditions) : joined(item.type, left, right, conditions);
}

const columnsFor = (range: Range): Column[] => range.columns.map((column) => newColumn(column.name, column));

function translateRange(translation: Translation, range: Range): Operator {
  if (range.kind === 'relation') return translateRelation(translation, range);
  if (range.kind === 'subquery' && range.lateral) translation.features.laterals = true;
  const { plan, outputs } = translateDerived(translation, range);
  return bindRange(translation, range, plan, bindByPosition(outputs));
}

function translateDerived(translation: Translation, range: Exclude<Range, RelationRange>): Planned {
  switch (range.kind) {
    case 'subquery': {
      const { plan, outputs } = translation.select(range.query);
      return { plan: range.securityBarrier ? { kind: 'barrier', input: plan } : plan, outputs };
    }
    case 'values': {
      const columns = columnsFor(range);
      const rows = range.rows.map((row) => row.map(translation.expression));
      return { plan: { kind: 'values', columns, rows }, outputs: columns };
    }
    case 'function':
      return translateFunctions(translation, range);
    case 'commonTable':
      return translateCommonTable(translation, range);
    case 'rowSet':
      return readStoredRows(range, (columns) => ({ kind: 'suppliedRows', source: range.rowSet, columns }));
    case 'setOperation':
      return translateSetOperation(translation, range);
  }
}

/**
 * Binds the range, adding what is computed from its columns on first use. That is done right above the range, so that
 * an outer join makes a whole row null, and not a row of nulls.
 */
function bindRange(
  translation: Translation,
  range: Range,
  input: Operator,
  stored: RangeBinding,
  generated?: (attnum: number) => Expression | undefined,
): Operator {
  const computed: Computed[] = [];
  const derived = new Map<number, Column>();
  const definitionOf = (reference: ExpressionOf<'column'>): Expression | undefined => {
    if (reference.attnum === WHOLE_ROW) return wholeRow(translation.catalog, range, reference, inline);
    const expression = generated?.(reference.attnum);
    return expression && replaceColumns(expression, OWN_ROW, inline);
  };
  const inline: RangeBinding = (reference) => definitionOf(reference) ?? stored(reference);
  translation.ranges.set(range.id, (reference) => {
    const known = derived.get(reference.attnum);
    if (known) return known;
    const expression = definitionOf(reference);
    if (!expression) return stored(reference);
    const column = newColumn(range.columns[reference.attnum - 1]?.name ?? range.name, reference);
    computed.push({ column, expression });
    derived.set(reference.attnum, column);
    return column;
  });
  return { kind: 'map', input, computed };
}

function wholeRow(catalog: Catalog, range: Range, reference: ExpressionOf<'column'>, read: RangeBinding): Expression {
  const values = range.columns.map((column, index) =>
    column.dropped ? constant(null, TYPE.int4) : read(columnOf(range.id, index + 1, column)),
  );
  const fields = reference.type === TYPE.record ? undefined : fieldsOf(catalog, reference.type);
  if (reference.type !== TYPE.record && !fields) return values[0];
  // A function's range has no place for the dropped fields of its result type.
  const live = values.filter((_, index) => !range.columns[index].dropped);
  const args = fields?.map((field) => (!field.dropped && live.shift()) || constant(null, TYPE.int4)) ?? live;
  const names = (reference.fields ?? fields ?? range.columns).map(({ name }) => name);
  return { kind: 'row', args, names, syntax: 'call', type: reference.type, typmod: -1, collation: 0 };
}

function tablesOf(session: Session, relation: Relation, descendants: boolean): Relation[] {
  if (relation.form !== 'table') return [relation];
  if (!relation.partitionKey) return descendants ? [relation, ...descendantsOf(session.catalog, relation)] : [relation];
  return descendants
    ? partitionsInOrder(session, relation).flatMap((partition) => tablesOf(session, partition, true))
    : [];
}

function translateRelation(translation: Translation, range: RelationRange): Operator {
  const { catalog } = translation;
  const relation = catalog.get('relation', range.relation);
  if (relation.form === 'materializedView' && !relation.populated) {
    const message = `materialized view "${relation.name}" has not been populated`;
    throw new PgError('object_not_in_prerequisite_state', message, {
      hint: 'Use the REFRESH MATERIALIZED VIEW command.',
    });
  }
  const columns: SourceColumn[] = [];
  const stored: RangeBinding = (reference) => {
    const { attnum } = reference;
    const known = columns.find((source) => source.attnum === attnum);
    if (known) return known.column;
    const column = newColumn(relation.columns[attnum - 1]?.name ?? SYSTEM_COLUMN_NAMES[-attnum - 1], reference);
    columns.push({ column, attnum });
    return column;
  };
  const virtual = (attnum: number) => {
    const column = relation.columns[attnum - 1];
    return column?.generated === 'virtual' ? column.default?.expression : undefined;
  };
  const tables = tablesOf(translation.session, relation, range.descendants);
  for (const table of tables) requireLocalRows(catalog, table);
  const { sample } = range;
  const scan: Operator = {
    kind: 'scan',
    relation,
    alias: range.name,
    tables,
    columns,
    restrictions: [],
    sample: sample && {
      method: sample.method,
      percent: translation.expression(sample.percent),
      seed: sample.seed && translation.expression(sample.seed),
    },
    pinned: translation.pins.get(range.id),
  };
  return (range.securityFilters ?? []).reduce<Operator>(
    (input, filter) => ({ kind: 'barrier', input: filtered(input, conjunctsOf(filter).map(translation.expression)) }),
    bindRange(translation, range, scan, stored, virtual),
  );
}

function translateFunctions(translation: Translation, range: FunctionRange): Planned {
  const computed: Computed[] = [];
  const outputs: Column[] = [];
  const nextColumn = () => newColumn(range.columns[outputs.length].name, range.columns[outputs.length]);
  const calls = range.functions.map(({ call, fields }) => {
    const column = fields ? newColumn(range.name, call) : nextColumn();
    if (!fields) outputs.push(column);
    for (const field of fields ?? []) {
      const output = nextColumn();
      computed.push({ column: output, expression: { ...field, kind: 'field', operand: column } });
      outputs.push(output);
    }
    return { column, call: translation.expression(call), fields: call.type === TYPE.record ? fields : undefined };
  });
  const ordinality = range.ordinality ? nextColumn() : undefined;
  if (ordinality) outputs.push(ordinality);
  return { plan: mapped({ kind: 'expand', input: singleRow(), calls, ordinality }, computed), outputs };
}

function readStoredRows(range: Range, read: (columns: SourceColumn[]) => Operator): Planned {
  const outputs = columnsFor(range);
  return { plan: read(outputs.map((column, index) => ({ column, attnum: index + 1 }))), outputs };
}

function translateCommonTable(translation: Translation, range: CommonTableRange): Planned {
  const binding = required(translation.commonTables.get(range.table), `WITH query ${range.name}`);
  if (binding.kind === 'shared') {
    const table = (range.selfReference && binding.previousRound) || binding.rows;
    const expectedRows = range.selfReference ? 10 : UNKNOWN_ROW_COUNT;
    return readStoredRows(range, (columns) => ({ kind: 'sharedScan', table, columns, expectedRows }));
  }
  const { query, id } = binding.table;
  if (query.kind === 'select') return translation.select(query);
  return readStoredRows(range, (columns) => ({ kind: 'suppliedRows', source: id, columns }));
}

export function translateOperand(translation: Translation, operand: SetOperand): Branch {
  const { plan, outputs } = translation.select(operand.query);
  translation.ranges.set(operand.query.id, bindByPosition(outputs));
  return { plan, outputs: operand.outputs.map(translation.expression) };
}

/** The branches of a union within a union, so that a long chain is one operator. An outer UNION does an inner one's work. */
function flattened(branch: Branch, keepsDuplicates: boolean): readonly Branch[] {
  let { plan } = branch;
  while (plan.kind === 'map' && plan.computed.length === 0) plan = plan.input;
  const isDistinctUnion = plan.kind === 'distinct' && plan.input.kind === 'append' && plan.keys === plan.input.columns;
  const union = plan.kind === 'distinct' && isDistinctUnion && !keepsDuplicates ? plan.input : plan;
  if (union.kind !== 'append' || union.columns.length !== branch.outputs.length) return [branch];
  return union.columns.every((column, position) => column === branch.outputs[position]) ? union.branches : [branch];
}

function translateSetOperation(translation: Translation, range: SetOperationRange): Planned {
  const columns = columnsFor(range);
  const branches = setOperandsOf(range).map((operand) => translateOperand(translation, operand));
  const { operator: operation, all } = range;
  translation.features.setOperations = true;
  if (operation !== 'union')
    return { plan: { kind: 'setOperation', operation, all, columns, branches }, outputs: columns };
  const input: Operator = { kind: 'append', columns, branches: branches.flatMap((branch) => flattened(branch, all)) };
  return { plan: all ? input : { kind: 'distinct', input, keys: columns }, outputs: columns };
}
