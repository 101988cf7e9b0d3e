import { type ErrorFields, PgError } from '../errors.ts';
import type { Condition } from '../facts/sqlstates.ts';
import type { Session } from '../runtime/session.ts';

const CHECKS = ['shadowed_variables', 'too_many_rows', 'strict_multi_assignment'] as const;
const SETTINGS = ['plpgsql.extra_errors', 'plpgsql.extra_warnings'];

export type ExtraCheck = (typeof CHECKS)[number];

function checksIn(list: string): readonly string[] {
  const text = list.trim().toLowerCase();
  if (text === 'none' || text === '') return [];
  return text === 'all' ? CHECKS : text.split(/\s*,\s*/);
}

export const isExtraCheckList = (list: string): boolean =>
  checksIn(list).every((name) => CHECKS.some((check) => check === name));

function enablingSetting({ settings }: Session, check: ExtraCheck): string | undefined {
  return SETTINGS.find((setting) => {
    const list = settings.get(setting);
    return list !== 'none' && checksIn(list).includes(check);
  })?.replace('plpgsql.', '');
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
