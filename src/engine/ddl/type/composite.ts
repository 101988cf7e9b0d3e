import { type CompositeTypeStmt, nodesOf } from '../../../sql/index.ts';
import type { CompositeRelation } from '../../schema/relation.ts';
import { newColumn, newRelation, placeOfNewRelation } from '../new-relation.ts';
import type { SchemaChange } from '../schema-change.ts';
import { resolveColumnType } from '../table/column-definition.ts';
import { freeTypeName } from './new-type.ts';

export function createComposite({ session, catalog }: SchemaChange, statement: CompositeTypeStmt): void {
  const place = placeOfNewRelation(session, statement.typevar);
  freeTypeName(catalog, place);
  const columns = nodesOf(statement.coldeflist, 'ColumnDef').map((definition, position) => {
    const { dimensions, ...typed } = resolveColumnType(session, definition);
    return { ...newColumn(position + 1, { name: definition.colname ?? '', ...typed }), dimensions };
  });
  catalog.put<CompositeRelation>(newRelation(session, 'composite', place, columns));
}
