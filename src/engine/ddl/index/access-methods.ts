import { PgError } from '../../errors.ts';
import { ACCESS_METHOD } from '../../facts/oids.ts';
import type { Catalog } from '../../schema/catalog.ts';
import type { AccessMethod } from '../../schema/object.ts';
import type { Options } from '../../schema/object-base.ts';
import { checkParameters, INDEX_PARAMETERS } from '../storage-parameters.ts';

/** The methods that have each feature, under the words that an error uses for it. */
const FEATURES = {
  'unique indexes': ['btree'],
  'ASC/DESC options': ['btree'],
  'NULLS FIRST/LAST options': ['btree'],
  'included columns': ['btree', 'gist', 'spgist'],
  'multicolumn indexes': ['btree', 'gist', 'gin', 'brin'],
  'exclusion constraints': ['btree', 'hash', 'gist', 'spgist'],
  clustering: ['btree', 'gist'],
};

/** A method that a user made from a built-in handler behaves as that one. */
export function behaviourName(catalog: Catalog, method: AccessMethod): string {
  const builtin = Object.values(ACCESS_METHOD).map((oid) => catalog.get('accessMethod', oid));
  return (builtin.find(({ handler }) => handler === method.handler) ?? method).name;
}

export const supports = (catalog: Catalog, method: AccessMethod, feature: keyof typeof FEATURES): boolean =>
  FEATURES[feature].includes(behaviourName(catalog, method));

export function requireFeature(catalog: Catalog, method: AccessMethod, feature: keyof typeof FEATURES): void {
  if (supports(catalog, method, feature)) return;
  throw new PgError('feature_not_supported', `access method "${method.name}" does not support ${feature}`);
}

export function checkIndexParameters(catalog: Catalog, method: AccessMethod, options: Options | undefined): void {
  checkParameters(options, INDEX_PARAMETERS[behaviourName(catalog, method)] ?? {});
}
