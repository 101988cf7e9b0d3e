import type { CommonTableExpr, WithClause } from 'libpg-query';
import { nodesOf, stringsOf } from '../../sql/index.ts';
import { outputColumns } from '../bound/build.ts';
import type { CommonTable, Query, RangeColumn } from '../bound/query.ts';
import { rangesOf } from '../bound/query-parts.ts';
import { visitQuery } from '../bound/walk.ts';
import { PgError } from '../errors.ts';
import { TYPE } from '../facts/oids.ts';
import { typedAs } from '../schema/type-info.ts';
import { formatType } from '../types/format-type.ts';
import { renameColumns } from './name-items.ts';
import { targetsOfQuery } from './record-fields.ts';
import { inDependencyOrder, isRecursive, requireWellFormedRecursion } from './recursion.ts';
import type { CommonTableName, Scope } from './scope.ts';
import { bindAddedColumns, bindSearchAndCycle } from './search-and-cycle.ts';

function ownColumns(scope: Scope, item: CommonTableExpr, output: readonly RangeColumn[]): readonly RangeColumn[] {
  const known = output.map((column) =>
    column.type === TYPE.unknown ? { ...column, ...typedAs(scope.catalog, TYPE.text) } : column,
  );
  return renameColumns(known, { aliasname: item.ctename, colnames: item.aliascolnames }, 'WITH query');
}

/** The recursive half was bound against the first half's types, so the UNION must not have widened them. */
function requireStableTypes(
  scope: Scope,
  item: CommonTableExpr,
  assumed: readonly RangeColumn[],
  actual: readonly RangeColumn[],
): void {
  for (const [index, column] of actual.entries()) {
    const subject = `recursive query "${item.ctename}" column ${index + 1}`;
    const pair = [assumed[index], column];
    if (column.type !== assumed[index].type || column.typmod !== assumed[index].typmod) {
      const [first, overall] = pair.map(({ type, typmod }) => formatType(scope.session, type, typmod));
      throw new PgError(
        'datatype_mismatch',
        `${subject} has type ${first} in non-recursive term but type ${overall} overall`,
        {
          hint: 'Cast the output of the non-recursive term to the correct type.',
        },
      );
    }
    if (column.collation === assumed[index].collation) continue;
    const [first, overall] = pair.map(({ collation }) => scope.catalog.find('collation', collation)?.name);
    throw new PgError(
      'collation_mismatch',
      `${subject} has collation "${first}" in non-recursive term but collation "${overall}" overall`,
      {
        hint: 'Use the COLLATE clause to set the collation of the non-recursive term.',
      },
    );
  }
}

function requireNoRecursiveAggregate(root: Query, table: CommonTableName): void {
  visitQuery(root, {
    query(query) {
      const readsItself = rangesOf(query.from).some(
        (range) => range.kind === 'commonTable' && range.table === table.id,
      );
      if (!readsItself) return;
      visitQuery(query, {
        expression(expression) {
          if (expression.kind !== 'aggregate' || expression.level !== query.id) return;
          const message = "aggregate functions are not allowed in a recursive query's recursive term";
          throw new PgError('invalid_recursion', message, { location: expression.location });
        },
      });
    },
  });
}

function bindCommonTable(scope: Scope, item: CommonTableExpr, recursive: boolean): CommonTable {
  const table: CommonTableName = { id: scope.binding.newId(), name: item.ctename ?? '', columns: undefined };
  scope.binding.commonTables.set(table.id, table);
  const added = bindAddedColumns(scope, item);
  const setColumns = (output: readonly RangeColumn[]) => {
    table.ownWidth = output.length;
    table.columns = [...ownColumns(scope, item, output), ...added.columns];
  };
  if (recursive) scope.commonTables.push(table);
  const query = scope.bindSubquery(item.ctequery, recursive ? { afterFirstOperand: setColumns } : {});
  if (query.kind !== 'select' && scope.depth > scope.binding.statementDepth) {
    throw new PgError(
      'feature_not_supported',
      'WITH clause containing a data-modifying statement must be at the top level',
      {
        location: item.location,
      },
    );
  }
  const output = outputColumns(targetsOfQuery(query));
  if (table.columns) {
    requireNoRecursiveAggregate(query, table);
    requireStableTypes(scope, item, table.columns, output);
  } else {
    if (query.kind === 'select' || query.returning) setColumns(output);
    scope.commonTables.push(table);
  }
  const columns = table.columns ?? [];
  const { ctematerialized = 'CTEMaterializeDefault' } = item;
  table.bound = {
    id: table.id,
    name: table.name,
    aliases: stringsOf(item.aliascolnames),
    columns,
    query,
    recursive,
    materialized: ctematerialized === 'CTEMaterializeDefault' ? undefined : ctematerialized === 'CTEMaterializeAlways',
    ...bindSearchAndCycle(item, { query, recursive }, columns.slice(0, table.ownWidth), added),
  };
  return table.bound;
}

export function bindWith(scope: Scope, clause: WithClause | undefined): Pick<Query, 'with' | 'withRecursive'> {
  if (!clause) return { with: [] };
  const written = nodesOf(clause.ctes, 'CommonTableExpr');
  const repeated = written.find((item, index) => written.findIndex((other) => other.ctename === item.ctename) < index);
  if (repeated) {
    throw new PgError('duplicate_alias', `WITH query name "${repeated.ctename}" specified more than once`, {
      location: repeated.location,
    });
  }
  const items = clause.recursive ? inDependencyOrder(written) : written;
  const recursive = clause.recursive ? items.filter(isRecursive) : [];
  recursive.forEach(requireWellFormedRecursion);
  const tables = items.map((item, index) => {
    scope.laterCommonTables = items.slice(index).map((later) => later.ctename ?? '');
    return bindCommonTable(scope, item, recursive.includes(item));
  });
  scope.laterCommonTables = [];
  return { with: tables, withRecursive: clause.recursive };
}
