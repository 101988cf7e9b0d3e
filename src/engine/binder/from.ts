import type { Node, RangeSubselect } from 'libpg-query';
import { outputColumns } from '../bound/build.ts';
import type { Expression } from '../bound/expression.ts';
import type { FromItem } from '../bound/query.ts';
import { unsupported } from '../errors.ts';
import { TYPE } from '../facts/oids.ts';
import { coerceArgument } from './coerce.ts';
import { bindFunctionItem } from './from-function.ts';
import { type BoundFromItem, bindNamedItem, bindSampledItem } from './from-relation.ts';
import { bindJoin } from './join.ts';
import { bindJsonTable } from './json/json-table.ts';
import { startOfNode } from './location.ts';
import { rangeBase, rangeItem, requireDistinctNames } from './name-items.ts';
import { labelOf, type Place } from './place.ts';
import type { NameItem, Scope } from './scope.ts';
import { bindSelectSubquery } from './subquery.ts';
import { bindXmlTable } from './xml.ts';

function bindSubqueryItem(scope: Scope, { subquery, alias, lateral = false }: RangeSubselect): BoundFromItem {
  scope.lateralActive = lateral;
  const query = scope.at('fromSubquery', () => bindSelectSubquery(scope, subquery));
  scope.lateralActive = false;
  const base = rangeBase(scope, 'unnamed_subquery', outputColumns(query.targets), alias);
  const item = scope.addRange({ kind: 'subquery', ...base, query, lateral });
  return { item, names: [rangeItem(scope, item, { nameVisible: alias !== undefined })] };
}

function bindFromItem(scope: Scope, node: Node | undefined): BoundFromItem {
  if (!node) throw new Error('a FROM item is missing from the parse tree');
  if ('RangeVar' in node) return bindNamedItem(scope, node.RangeVar);
  if ('JoinExpr' in node) return bindJoin(scope, node.JoinExpr, (side) => bindFromItem(scope, side));
  if ('RangeSubselect' in node) return bindSubqueryItem(scope, node.RangeSubselect);
  if ('RangeFunction' in node) return bindFunctionItem(scope, node.RangeFunction);
  if ('RangeTableSample' in node) return bindSampledItem(scope, node.RangeTableSample);
  if ('JsonTable' in node) return bindJsonTable(scope, node.JsonTable);
  if ('RangeTableFunc' in node) return bindXmlTable(scope, node.RangeTableFunc);
  throw unsupported(`the FROM item ${Object.keys(node)[0]}`, startOfNode(node));
}

/** Binds a FROM list and brings its names into sight. While it is bound, only LATERAL items see those before them. */
export function bindFrom(scope: Scope, nodes: readonly Node[] = []): FromItem[] {
  const items = nodes.map((node) => {
    const { item, names } = bindFromItem(scope, node);
    requireDistinctNames(scope.items, names);
    scope.items = [...scope.items, ...names.map((name): NameItem => ({ ...name, lateralOnly: 'allowed' }))];
    return item;
  });
  scope.items = scope.items.map((name) => (name.lateralOnly ? { ...name, lateralOnly: undefined } : name));
  return items;
}

export function bindCondition(
  scope: Scope,
  place: Place,
  node: Node | undefined,
  construct = labelOf(place),
): Expression | undefined {
  return node && coerceArgument(scope.session, scope.bindAt(place, node), TYPE.bool, construct);
}
