import { type Node, nodeAs, stringsOf, type ViewStmt } from '../../sql/index.ts';
import { bindQuery } from '../binder/bind.ts';
import { outputColumns } from '../bound/build.ts';
import type { Select } from '../bound/query.ts';
import { PgError } from '../errors.ts';
import { viewObstacle } from '../rewrite/view-updatability.ts';
import type { Session } from '../runtime/session.ts';
import type { Options } from '../schema/object-base.ts';
import type { Column, Relation, View } from '../schema/relation.ts';
import { referencesOf } from '../schema/tree-references.ts';
import type { RecordField } from '../types/datum.ts';
import { formatType } from '../types/format-type.ts';
import { claimRelation } from './lookup.ts';
import { checkColumnType, newColumn, newRelation, placeOfNewRelation } from './new-relation.ts';
import { requireCalled } from './relation-kinds.ts';
import type { SchemaChange } from './schema-change.ts';
import { checkParameters, editParameters, PARAMETERS } from './storage-parameters.ts';
import { requireIdle } from './table/alterable.ts';

const notSupported = (message: string, hint?: string) => new PgError('feature_not_supported', message, { hint });

/** Binds the query of a view or a materialized view, and locks what it reads. */
export function bindDefiningQuery(
  change: SchemaChange,
  node: Node,
  what: string,
): { query: Select; temporary: boolean } {
  const { query } = bindQuery(change.session, node);
  if (query.kind !== 'select' || query.with.some((table) => table.query.kind !== 'select')) {
    throw notSupported(`${what} must not contain data-modifying statements in WITH`);
  }
  const relations = referencesOf(query).flatMap(
    ({ kind, oid }) => (kind === 'relation' && change.catalog.find(kind, oid)) || [],
  );
  for (const oid of new Set(relations.map((relation) => relation.oid))) change.lock(oid, 'accessShare');
  return { query, temporary: relations.some(({ persistence }) => persistence === 'temporary') };
}

export function columnsFrom(session: Session, fields: readonly RecordField[], names: readonly string[]): Column[] {
  return fields.map((field, position) => {
    const name = names[position] ?? field.name;
    if (!field.collation && session.catalog.get('type', field.type).collation) {
      throw new PgError('indeterminate_collation', `could not determine which collation to use for column "${name}"`, {
        hint: 'Use the COLLATE clause to set the collation explicitly.',
      });
    }
    return newColumn(position + 1, { ...field, name });
  });
}

export function checkViewOptions(session: Session, query: Select, options: Options | undefined): void {
  checkParameters(options, PARAMETERS.view);
  const reason =
    options?.some((option) => option.startsWith('check_option=')) && viewObstacle(session.catalog, query, true);
  if (reason) throw notSupported('WITH CHECK OPTION is supported only on automatically updatable views', reason);
}

function extendColumns(session: Session, view: Relation, columns: readonly Column[]): Column[] {
  const refuse = (message: string, hint?: string) => new PgError('invalid_table_definition', message, { hint });
  if (columns.length < view.columns.length) throw refuse('cannot drop columns from view');
  return columns.map((column, position) => {
    const old = view.columns[position];
    if (!old) {
      if (columns.findIndex(({ name }) => name === column.name) < position) {
        throw new PgError('duplicate_column', `column "${column.name}" of relation "${view.name}" already exists`);
      }
      checkColumnType(session, column, [view.rowType]);
      return column;
    }
    if (old.name !== column.name) {
      const hint = 'Use ALTER VIEW ... RENAME COLUMN ... to change name of view column instead.';
      throw refuse(`cannot change name of view column "${old.name}" to "${column.name}"`, hint);
    }
    if (old.type !== column.type || old.typmod !== column.typmod) {
      const [from, to] = [old, column].map(({ type, typmod }) => formatType(session, type, typmod));
      throw refuse(`cannot change data type of view column "${old.name}" from ${from} to ${to}`);
    }
    if (old.collation !== column.collation) {
      const [from, to] = [old, column].map(({ collation }) => session.catalog.get('collation', collation).name);
      throw refuse(`cannot change collation of view column "${old.name}" from "${from}" to "${to}"`);
    }
    return old;
  });
}

function optionsOf({ options, withCheckOption = 'NO_CHECK_OPTION' }: ViewStmt): Options | undefined {
  const written = editParameters(undefined, options);
  if (withCheckOption === 'NO_CHECK_OPTION') return written;
  return [...(written ?? []), `check_option=${withCheckOption === 'LOCAL_CHECK_OPTION' ? 'local' : 'cascaded'}`];
}

export function createView(change: SchemaChange, statement: ViewStmt): void {
  const { session, catalog } = change;
  const { view: name = {}, query: node = { SelectStmt: {} } } = statement;
  if (nodeAs(node, 'SelectStmt')?.intoClause) throw notSupported('views must not contain SELECT INTO');
  const { query, temporary } = bindDefiningQuery(change, node, 'views');
  const options = optionsOf(statement);
  checkViewOptions(session, query, options);
  const fields = outputColumns(query.targets);
  const aliases = stringsOf(statement.aliases);
  if (aliases.length > fields.length)
    throw new PgError('syntax_error', 'CREATE VIEW specifies more column names than columns');
  if (name.relpersistence === 'u')
    throw new PgError('syntax_error', 'views cannot be unlogged because they do not have storage');
  const becomesTemporary = temporary && name.relpersistence !== 't';
  if (becomesTemporary) session.notice(`view "${name.relname}" will be a temporary view`);
  const columns = columnsFrom(session, fields, aliases);
  const targets = query.targets.map((target, position) => ({ ...target, name: aliases[position] ?? target.name }));
  const definition = { query: { ...query, targets }, options };
  const place = placeOfNewRelation(session, becomesTemporary ? { ...name, relpersistence: 't' } : name);
  const existing =
    statement.replace && catalog.named('relation', place.name).find(({ namespace }) => namespace === place.namespace);
  if (existing) {
    claimRelation(change, existing, 'accessExclusive');
    requireCalled(catalog, existing, 'OBJECT_VIEW');
    requireIdle(session, existing, 'CREATE OR REPLACE VIEW');
    change.update(existing, { ...definition, columns: extendColumns(session, existing, columns) });
    return;
  }
  const view = catalog.put<View>({
    ...newRelation(session, 'view', place, columns),
    ...definition,
    ruleOid: catalog.newOid(),
  });
  change.lock(view.oid, 'accessExclusive');
}
