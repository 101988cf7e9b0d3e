import type { Node, SelectStmt } from 'libpg-query';
import type { Grouping, GroupingElement } from '../bound/query.ts';
import { PgError } from '../errors.ts';
import { requireGroupable } from './ordering.ts';
import type { Scope } from './scope.ts';
import type { TargetList } from './target-list.ts';

export type GroupingSets = Omit<Grouping, 'dependentColumns' | 'constraints'>;

const MAXIMUM_CUBE_ELEMENTS = 12;
const MAXIMUM_SETS = 4096;

const ELEMENT_KINDS = { GROUPING_SET_ROLLUP: 'rollup', GROUPING_SET_CUBE: 'cube', GROUPING_SET_SETS: 'sets' } as const;

/** Parentheses in GROUP BY make a list of keys, and not a row. */
function keyNodes(node: Node): Node[] {
  const isList = 'RowExpr' in node && node.RowExpr.row_format === 'COERCE_IMPLICIT_CAST';
  return isList ? (node.RowExpr.args ?? []).flatMap(keyNodes) : [node];
}

function bindElement(list: TargetList, node: Node): GroupingElement {
  if (!('GroupingSet' in node)) {
    return { kind: 'keys', targets: [...new Set(keyNodes(node).map((key) => list.resolve('groupBy', key)))] };
  }
  const { kind: written, content = [], location } = node.GroupingSet;
  if (!written || written === 'GROUPING_SET_EMPTY' || written === 'GROUPING_SET_SIMPLE')
    return { kind: 'keys', targets: [] };
  const kind = ELEMENT_KINDS[written];
  if (kind === 'cube' && content.length > MAXIMUM_CUBE_ELEMENTS) {
    throw new PgError('too_many_columns', `CUBE is limited to ${MAXIMUM_CUBE_ELEMENTS} elements`, { location });
  }
  const elements = content.map((part) => bindElement(list, part));
  return {
    kind,
    elements: kind === 'sets' ? elements.flatMap((part) => (part.kind === 'sets' ? part.elements : part)) : elements,
  };
}

const keysOf = (element: GroupingElement): readonly number[] =>
  element.kind === 'keys' ? element.targets : element.elements.flatMap(keysOf);

function subsetsOf([first, ...rest]: readonly GroupingElement[]): number[][] {
  if (!first) return [[]];
  const without = subsetsOf(rest);
  return [...without.map((set) => [...keysOf(first), ...set]), ...without];
}

function expand(element: GroupingElement): (readonly number[])[] {
  if (element.kind === 'keys') return [element.targets];
  const { elements } = element;
  switch (element.kind) {
    case 'sets':
      return elements.flatMap(expand);
    case 'rollup':
      return [...elements.keys(), elements.length].reverse().map((length) => elements.slice(0, length).flatMap(keysOf));
    case 'cube':
      return subsetsOf(elements);
  }
}

function crossProduct(written: readonly GroupingElement[]): number[][] {
  let sets: number[][] = [[]];
  for (const element of written) {
    const choices = expand(element);
    if (sets.length * choices.length > MAXIMUM_SETS) {
      throw new PgError('statement_too_complex', `too many grouping sets present (maximum ${MAXIMUM_SETS})`);
    }
    sets = sets.flatMap((set) => choices.map((choice) => [...new Set([...set, ...choice])]));
  }
  return sets;
}

export function bindGroupBy(
  scope: Scope,
  list: TargetList,
  { groupClause = [], groupDistinct }: SelectStmt,
): GroupingSets {
  const written = groupClause.map((node) => bindElement(list, node));
  const keys = [...new Set(written.flatMap(keysOf))];
  for (const key of keys) requireGroupable(scope.session, list.targets[key].expression);
  const all = crossProduct(written);
  const sets = groupDistinct ? [...new Map(all.map((set) => [set.toSorted().join(), set])).values()] : all;
  return { keys, sets, written, distinct: groupDistinct ?? false };
}
