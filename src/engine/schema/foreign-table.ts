import { PgError } from '../errors.ts';
import type { Oid } from '../types/datum.ts';
import type { Catalog } from './catalog.ts';
import type { Relation } from './relation.ts';

/** Handlers are written in C, so no wrapper has one. */
export function missingHandler(catalog: Catalog, server: Oid): PgError {
  const { wrapper, name } = catalog.get('foreignServer', server);
  const wrapperName = catalog.find('foreignDataWrapper', wrapper)?.name ?? name;
  return new PgError('object_not_in_prerequisite_state', `foreign-data wrapper "${wrapperName}" has no handler`);
}

export function requireLocalRows(catalog: Catalog, relation: Relation): void {
  if (relation.form === 'table' && relation.foreign) throw missingHandler(catalog, relation.foreign.server);
}
