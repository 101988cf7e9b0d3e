import { TYPE } from '../../facts/oids.ts';
import { type FunctionFamily, type Implementation, returningSet } from '../../functions/implementation.ts';
import type { Session } from '../../runtime/session.ts';
import type { RecordValue, Row } from '../../types/datum.ts';
import { cursorRows, lockRows, preparedStatementRows, settingRows } from '../status-rows.ts';
import { advisoryLockFunctions } from './advisory-locks.ts';
import { sessionInfoFunctions } from './session-info.ts';
import { signalFunctions } from './signals.ts';
import { transactionIdFunctions } from './transaction-ids.ts';

const listing = (rowsOf: (session: Session) => Row[]): Implementation =>
  returningSet(
    ({ session, resultFields: fields }) =>
      () =>
        rowsOf(session).map((values): RecordValue => ({ type: TYPE.record, values, fields })),
  );

export const serverFunctions: FunctionFamily = {
  ...advisoryLockFunctions,
  ...sessionInfoFunctions,
  ...signalFunctions,
  ...transactionIdFunctions,
  pg_show_all_settings: listing(settingRows),
  pg_cursor: listing(cursorRows),
  pg_prepared_statement: listing(preparedStatementRows),
  pg_lock_status: listing(lockRows),
  // Two-phase commit is off.
  pg_prepared_xact: listing(() => []),
};
