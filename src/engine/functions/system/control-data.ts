/** What PostgreSQL keeps in its control file, and the names of log segments. The engine has one timeline. */
import { PgError } from '../../errors.ts';
import { givingRow } from '../../pg-catalog/functions/describing.ts';
import type { Session } from '../../runtime/session.ts';
import { engineSession } from '../../server/engine-session.ts';
import { FIRST_XID } from '../../transaction/commit-order.ts';
import type { Int64, Row } from '../../types/datum.ts';
import { toInt64 } from '../../types/numbers/int64.ts';
import { numericOf } from '../../types/numbers/numeric.ts';
import type { FunctionFamily } from '../implementation.ts';

const TIMELINE = 1;
const SEGMENT_BYTES = 2n ** 24n;
const SEGMENTS_PER_NUMBER = 256n;
/** PostgreSQL 18's versions of the control file and of the catalog, whose shape the engine shows. */
const FORMAT_VERSIONS = [1800, 202506291];
const TEMPLATE_DATABASE = 1;

function segmentName(position: Int64): string {
  const segment = BigInt(position) / SEGMENT_BYTES;
  return [TIMELINE, segment / SEGMENTS_PER_NUMBER, segment % SEGMENTS_PER_NUMBER]
    .map((part) => part.toString(16).toUpperCase().padStart(8, '0'))
    .join('');
}

function splitSegmentName(name: string): Row {
  if (!/^[\da-f]{24}$/i.test(name)) throw new PgError('invalid_parameter_value', `invalid WAL file name "${name}"`);
  const [timeline, high, low] = [0, 8, 16].map((start) => BigInt(`0x${name.slice(start, start + 8)}`));
  return [numericOf(toInt64(high * SEGMENTS_PER_NUMBER + low), 0), Number(timeline)];
}

/** As if a checkpoint had just been taken. */
function checkpointNow(session: Session): Row {
  const { server, transaction } = engineSession(session);
  const { sequence, oldest, next } = transaction.snapshot('latest').view;
  const log = [
    sequence,
    sequence,
    segmentName(sequence),
    TIMELINE,
    TIMELINE,
    session.settings.isOn('full_page_writes'),
  ];
  const [firstMultixact, noCommitTime] = [1, 0];
  const upcoming = [`0:${next}`, server.nextOid, firstMultixact, 0];
  const earliest = [
    FIRST_XID,
    TEMPLATE_DATABASE,
    oldest,
    firstMultixact,
    TEMPLATE_DATABASE,
    noCommitTime,
    noCommitTime,
  ];
  return [...log, ...upcoming, ...earliest, session.statementStart];
}

export const controlDataFunctions: FunctionFamily = {
  pg_control_system: givingRow(({ cluster: { started } }) => [...FORMAT_VERSIONS, started, started]),
  pg_control_checkpoint: givingRow(checkpointNow),
  pg_control_recovery: givingRow(() => [0, 0, 0, 0, false]),
  pg_walfile_name: segmentName,
  pg_walfile_name_offset: givingRow((_, position: Int64) => [
    segmentName(position),
    Number(BigInt(position) % SEGMENT_BYTES),
  ]),
  pg_split_walfile_name: givingRow((_, name: string) => splitSegmentName(name)),
};
