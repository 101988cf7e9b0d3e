import { PgError, unsupported } from '../errors.ts';
import type { Oid } from '../types/datum.ts';
import type { Catalog } from './catalog.ts';
import type { Relation } from './relation.ts';

/** Handlers are written in C, so none can run. */
export function missingHandler(catalog: Catalog, server: Oid): PgError {
  const { wrapper, name } = catalog.get('foreignServer', server);
  const { name: wrapperName = name, handler } = catalog.find('foreignDataWrapper', wrapper) ?? {};
  if (handler) return unsupported(`reaching data through the foreign-data wrapper "${wrapperName}"`);
  return new PgError('object_not_in_prerequisite_state', `foreign-data wrapper "${wrapperName}" has no handler`);
}

export function requireLocalRows(catalog: Catalog, relation: Relation): void {
  if (relation.form === 'table' && relation.foreign) throw missingHandler(catalog, relation.foreign.server);
}
