/** One level of a query: its own expressions, and the queries in its WITH and FROM clauses. */
import type { ExpressionMapper } from './operands.ts';
import type {
  Assignment,
  FrameBound,
  FromItem,
  Modification,
  OnConflict,
  Query,
  Range,
  Select,
  SetOperand,
  SetOperationRange,
  Target,
} from './query.ts';

export interface PartsMapper {
  readonly expression: ExpressionMapper;
  readonly query: <Q extends Query>(query: Q) => Q;
  /** Runs on each FROM item after its own parts are mapped. It does not run on a modification's target. */
  readonly range?: (range: Range) => FromItem;
}

export function rangesOf(from: readonly FromItem[]): Range[] {
  return from.flatMap((item) => (item.kind === 'join' ? rangesOf([item.left, item.right]) : item));
}

/** The ranges that the query itself scans or writes. */
export function ownRanges(query: Query): Range[] {
  return query.kind === 'select' ? rangesOf(query.from) : [query.target, ...rangesOf(query.from)];
}

const mapTargets = (targets: readonly Target[], map: ExpressionMapper): Target[] =>
  targets.map((target) => ({ ...target, expression: map(target.expression) }));

const mapAssignments = (assignments: readonly Assignment[], map: ExpressionMapper): Assignment[] =>
  assignments.map(({ attnum, value }) => ({ attnum, value: map(value) }));

function mapRangeParts<R extends Range>(range: R, mapper: PartsMapper): R;
function mapRangeParts(range: Range, { expression: map, query }: PartsMapper): Range {
  switch (range.kind) {
    case 'relation': {
      const { sample, securityFilters } = range;
      if (!sample && !securityFilters) return range;
      return {
        ...range,
        sample: sample && { ...sample, percent: map(sample.percent), seed: sample.seed && map(sample.seed) },
        securityFilters: securityFilters?.map((filter) => map(filter)),
      };
    }
    case 'subquery':
      return { ...range, query: query(range.query) };
    case 'function':
      return { ...range, functions: range.functions.map((item) => ({ ...item, call: map(item.call) })) };
    case 'values':
      return { ...range, rows: range.rows.map((row) => row.map((value) => map(value))) };
    case 'setOperation': {
      const mapOperand = (operand: SetOperand): SetOperand => ({
        query: query(operand.query),
        outputs: operand.outputs.map((output) => map(output)),
      });
      const [left, right, ...further] = setOperandsOf(range).map(mapOperand);
      return { ...range, left, right, ...(range.further && { further }) };
    }
    case 'commonTable':
    case 'rowSet':
      return range;
  }
}

function mapFromItem(item: FromItem, mapper: PartsMapper): FromItem {
  if (item.kind !== 'join') {
    const range = mapRangeParts(item, mapper);
    return mapper.range ? mapper.range(range) : range;
  }
  return {
    ...item,
    left: mapFromItem(item.left, mapper),
    right: mapFromItem(item.right, mapper),
    condition: item.condition && mapper.expression(item.condition),
  };
}

/** A join's `outputs` only repeat what its inputs give, so they are no use of those columns and stay as they are. */
export function mapQueryParts<Q extends Query>(query: Q, mapper: PartsMapper): Q;
export function mapQueryParts(query: Query, mapper: PartsMapper): Query {
  const common = {
    with: query.with.map((table) => ({ ...table, query: mapper.query(table.query) })),
    from: query.from.map((item) => mapFromItem(item, mapper)),
    where: query.where && mapper.expression(query.where),
  };
  return query.kind === 'select'
    ? mapSelectClauses({ ...query, ...common }, mapper.expression)
    : mapModificationClauses({ ...query, ...common }, mapper);
}

function mapSelectClauses(select: Select, map: ExpressionMapper): Select {
  const mapBound = (bound: FrameBound) => ('offset' in bound ? { ...bound, offset: map(bound.offset) } : bound);
  const { grouping } = select;
  return {
    ...select,
    targets: mapTargets(select.targets, map),
    grouping: grouping && { ...grouping, dependentColumns: grouping.dependentColumns.map((column) => map(column)) },
    having: select.having && map(select.having),
    windows: select.windows.map((window) => ({
      ...window,
      partitionBy: window.partitionBy.map((key) => map(key)),
      orderBy: window.orderBy.map((key) => ({ ...key, expression: map(key.expression) })),
      start: mapBound(window.start),
      end: mapBound(window.end),
    })),
    limit: select.limit && map(select.limit),
    offset: select.offset && map(select.offset),
  };
}

function mapOnConflict(onConflict: OnConflict, map: ExpressionMapper): OnConflict {
  const { inference, update } = onConflict;
  return {
    ...onConflict,
    inference: inference && {
      elements: inference.elements.map((element) => ({ ...element, expression: map(element.expression) })),
      where: inference.where && map(inference.where),
    },
    update: update && {
      ...update,
      assignments: mapAssignments(update.assignments, map),
      where: update.where && map(update.where),
    },
  };
}

function mapModificationClauses(query: Modification, mapper: PartsMapper): Modification {
  const map = mapper.expression;
  const common = {
    target: mapRangeParts(query.target, mapper),
    returning: query.returning && { ...query.returning, targets: mapTargets(query.returning.targets, map) },
    rowChecks: query.rowChecks?.map((check) => ({ ...check, condition: map(check.condition) })),
    viewRows: query.viewRows && mapper.query(query.viewRows),
  };
  switch (query.kind) {
    case 'insert': {
      const onConflict = query.onConflict && mapOnConflict(query.onConflict, map);
      return { ...query, ...common, assignments: mapAssignments(query.assignments, map), onConflict };
    }
    case 'update':
      return { ...query, ...common, assignments: mapAssignments(query.assignments, map) };
    case 'delete':
      return { ...query, ...common };
    case 'merge': {
      const clauses = query.clauses.map((clause) => ({
        ...clause,
        condition: clause.condition && map(clause.condition),
        assignments: mapAssignments(clause.assignments, map),
      }));
      return { ...query, ...common, clauses };
    }
  }
}

export const setOperandsOf = ({ left, right, further = [] }: SetOperationRange): SetOperand[] => [
  left,
  right,
  ...further,
];
