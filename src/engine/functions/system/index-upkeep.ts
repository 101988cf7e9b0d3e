/** GIN and BRIN indexes are only recorded, so they never have pending entries or ranges to summarize. */
import { PgError } from '../../errors.ts';
import type { Session } from '../../runtime/session.ts';
import { requireOwner } from '../../schema/privileges.ts';
import type { Datum, Int64, Oid } from '../../types/datum.ts';
import { atSite, type FunctionFamily } from '../implementation.ts';

const MAXIMUM_BLOCK = 2 ** 32 - 1;

function requireOwnIndex(session: Session, oid: Oid, method: string): void {
  const index = session.catalog.get('relation', oid);
  if (index.form !== 'index') throw new PgError('wrong_object_type', `"${index.name}" is not an index`);
  if (session.catalog.get('accessMethod', index.accessMethod).name !== method)
    throw new PgError('wrong_object_type', `"${index.name}" is not a ${method.toUpperCase()} index`);
  requireOwner(session, index);
}

const nothingToDo = (method: string, result: Datum) =>
  atSite(({ session }) => (index: Oid, block: Int64 = 0) => {
    if (block < 0 || block > MAXIMUM_BLOCK)
      throw new PgError('numeric_value_out_of_range', `block number out of range: ${block}`);
    requireOwnIndex(session, index, method);
    return result;
  });

export const indexUpkeepFunctions: FunctionFamily = {
  gin_clean_pending_list: nothingToDo('gin', 0),
  brin_summarize_new_values: nothingToDo('brin', 0),
  brin_summarize_range: nothingToDo('brin', 0),
  brin_desummarize_range: nothingToDo('brin', ''),
};
