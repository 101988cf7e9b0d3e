import { type ErrorFields, PgError } from '../errors.ts';
import type { Condition } from '../facts/sqlstates.ts';
import type { Session } from '../runtime/session.ts';

export type ExtraCheck = 'shadowed_variables' | 'too_many_rows' | 'strict_multi_assignment';

function enablingSetting(session: Session, check: ExtraCheck): string | undefined {
  return ['extra_errors', 'extra_warnings'].find((setting) =>
    session.settings
      .get(`plpgsql.${setting}`)
      .toLowerCase()
      .split(/\s*,\s*/)
      .some((name) => name === check || name === 'all'),
  );
}

export const isCheckActive = (session: Session, check: ExtraCheck): boolean =>
  enablingSetting(session, check) !== undefined;

/** An error, a warning or nothing, as plpgsql.extra_errors and plpgsql.extra_warnings say. */
export function reportExtraCheck(
  session: Session,
  check: ExtraCheck,
  condition: Condition,
  message: string,
  fields: ErrorFields,
): void {
  const setting = enablingSetting(session, check);
  if (!setting) return;
  const detail = check === 'strict_multi_assignment' ? `${check} check of ${setting} is active.` : undefined;
  if (setting === 'extra_errors') throw new PgError(condition, message, { detail, ...fields });
  session.notice(message, { severity: 'WARNING', condition, detail, ...fields });
}
