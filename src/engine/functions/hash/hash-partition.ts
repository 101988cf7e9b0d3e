import { PgError } from '../../errors.ts';
import { partitionHasher } from '../../schema/partition-bounds.ts';
import { isBinaryCoercible } from '../../schema/type-info.ts';
import type { ArrayValue, Datum, Oid } from '../../types/datum.ts';
import { formatType } from '../../types/format-type.ts';
import { atSite, type CallSite, type FunctionFamily } from '../implementation.ts';

const invalid = (message: string): PgError => new PgError('invalid_parameter_value', message);

function hashOfKey({ session, argumentTypes, variadicArray }: CallSite, relation: Oid, args: Datum[]): bigint {
  const table = session.catalog.find('relation', relation);
  if (!table) throw new PgError('internal_error', `could not open relation with OID ${relation}`);
  if (table.form !== 'table' || table.partitionKey?.strategy !== 'hash')
    throw invalid(`"${table.name}" is not a hash partitioned table`);
  const array = variadicArray ? (args[0] as ArrayValue | null) : null;
  const key = array?.elements ?? args;
  const { parts } = table.partitionKey;
  if (key.length !== parts.length) {
    throw invalid(
      `number of partitioning columns (${parts.length}) does not match number of partition keys provided (${key.length})`,
    );
  }
  for (const [index, { expression }] of parts.entries()) {
    const given = array?.elementType ?? argumentTypes[3 + index];
    if (isBinaryCoercible(session.catalog, given, expression.type)) continue;
    const [wanted, supplied] = [expression.type, given].map((type) => formatType(session, type));
    throw invalid(
      `column ${index + 1} of the partition key has type ${wanted}, but supplied value is of type ${supplied}`,
    );
  }
  return partitionHasher(session, table)(key);
}

export const hashPartitionFunctions: FunctionFamily = {
  satisfies_hash_partition: atSite(
    (site) =>
      (relation: Oid | null, modulus: number | null, remainder: number | null, ...key: Datum[]) => {
        if (relation === null || modulus === null || remainder === null) return false;
        if (modulus <= 0) throw invalid('modulus for hash partition must be an integer value greater than zero');
        if (remainder < 0)
          throw invalid('remainder for hash partition must be an integer value greater than or equal to zero');
        if (remainder >= modulus) throw invalid('remainder for hash partition must be less than modulus');
        return hashOfKey(site, relation, key) % BigInt(modulus) === BigInt(remainder);
      },
  ),
};
