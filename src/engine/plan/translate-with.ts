/** WITH items. One that is read once and has no effects stands in for its name, as in PostgreSQL; others are shared. */

import type { RangeId } from '../bound/expression.ts';
import type { CommonTable, Query, Select } from '../bound/query.ts';
import { visitQuery } from '../bound/walk.ts';
import type { Catalog } from '../schema/catalog.ts';
import { type Column, newColumn } from './columns.ts';
import type { Branch, Operator } from './operators.ts';
import { ownVolatility } from './properties.ts';
import { translateOperand } from './translate-from.ts';
import type { Planned, Translation } from './translation.ts';
import { requireHashableRecursion } from './unimplementable.ts';

/** How often each item is read by the query, or by an item that the query comes to read. */
function countReferences(tables: readonly CommonTable[], user: Select): Map<RangeId, number> {
  const counts = new Map<RangeId, number>();
  const count = (query: Query) =>
    visitQuery(query, {
      range(range) {
        if (range.kind !== 'commonTable' || range.selfReference) return;
        const table = tables.find(({ id }) => id === range.table);
        if (!table) return;
        counts.set(table.id, (counts.get(table.id) ?? 0) + 1);
        if (counts.get(table.id) === 1 && table.query.kind === 'select') count(table.query);
      },
    });
  count(user);
  return counts;
}

function hasEffects(catalog: Catalog, query: Query): boolean {
  let found = false;
  visitQuery(query, {
    expression(expression) {
      found ||= ownVolatility(catalog, expression) === 'v';
    },
    range(range) {
      found ||= range.kind === 'relation' && range.lock !== undefined;
    },
  });
  return found;
}

/** Each item after those that it reads, which WITH RECURSIVE does not ask of the text. */
function inDependencyOrder(tables: readonly CommonTable[]): CommonTable[] {
  const ordered = new Set<CommonTable>();
  const add = (table: CommonTable) => {
    if (ordered.has(table)) return;
    visitQuery(table.query, {
      range(range) {
        const read = range.kind === 'commonTable' && tables.find(({ id }) => id === range.table);
        if (read && read !== table) add(read);
      },
    });
    ordered.add(table);
  };
  tables.forEach(add);
  return [...ordered];
}

function translateRecursion(translation: Translation, table: CommonTable, query: Select, rows: Column): Planned {
  const [union] = query.from;
  if (union?.kind !== 'setOperation') return translation.select(query);
  const previousRound = newColumn(table.name);
  translation.commonTables.set(table.id, { kind: 'shared', rows, previousRound });
  return translateWith(translation, query.with, { ...query, with: [] }, false, () => {
    const columns = union.columns.map((column, index) => newColumn(table.columns[index]?.name ?? column.name, column));
    if (!union.all) requireHashableRecursion(translation.catalog, columns);
    const branches = [union.left, union.right].map((operand) => translateOperand(translation, operand));
    return { plan: { kind: 'recursion', table: previousRound, all: union.all, columns, branches }, outputs: columns };
  });
}

/** `wholeStatement` items belong to an enclosing statement, whose other parts must see the same rows. */
export function translateWith(
  translation: Translation,
  tables: readonly CommonTable[],
  user: Select,
  wholeStatement: boolean,
  translateUser: () => Planned,
): Planned {
  if (tables.length === 0) return translateUser();
  const references = countReferences(tables, user);
  const shared: { table: Column; definition: Branch; wholeStatement?: CommonTable }[] = [];
  for (const table of inDependencyOrder(tables)) {
    const { query, id } = table;
    if (!references.has(id)) continue;
    const preferInline = table.materialized === undefined ? references.get(id) === 1 : !table.materialized;
    if (query.kind !== 'select') {
      translation.commonTables.set(id, { kind: 'modification', table });
    } else if (preferInline && !table.recursive && !hasEffects(translation.catalog, query)) {
      translation.commonTables.set(id, { kind: 'inline', table });
    } else {
      const rows = newColumn(table.name);
      translation.commonTables.set(id, { kind: 'shared', rows });
      const definition = table.recursive
        ? translateRecursion(translation, table, query, rows)
        : translation.select(query);
      shared.push({ table: rows, definition, wholeStatement: wholeStatement ? table : undefined });
    }
  }
  const { plan, outputs } = translateUser();
  return { plan: shared.reduceRight<Operator>((input, share) => ({ kind: 'share', ...share, input }), plan), outputs };
}
