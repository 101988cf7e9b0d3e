import { characterPosition, SqlSyntaxError, SqlTooComplexError } from '../../../sql/index.ts';
import type { NoticeFields } from '../../../wire/messages.ts';
import { ProtocolError } from '../../../wire/protocol-error.ts';
import { type ErrorFields, PgError } from '../../errors.ts';
import { SQLSTATES } from '../../facts/sqlstates.ts';
import type { Notice } from '../../runtime/session.ts';
import { grammarError } from '../grammar-errors.ts';

const FIELD_CODES = {
  detail: 'D',
  hint: 'H',
  position: 'P',
  internalPosition: 'p',
  internalQuery: 'q',
  where: 'W',
  schema: 's',
  table: 't',
  column: 'c',
  dataType: 'd',
  constraint: 'n',
  routine: 'R',
} as const;

/** What the client is told of any exception. */
export function toPgError(error: unknown): PgError {
  if (error instanceof PgError) return error;
  if (error instanceof SqlSyntaxError) return grammarError(error);
  if (error instanceof ProtocolError) return new PgError('protocol_violation', error.message);
  const message = error instanceof Error ? error.message : String(error);
  if (error instanceof SqlTooComplexError || /call stack size/.test(message)) {
    return new PgError('statement_too_complex', 'stack depth limit exceeded');
  }
  if (
    /^(Invalid (string|array|typed array) length|Cannot create a string longer|(Map|Set) maximum size)/.test(message)
  ) {
    return new PgError('program_limit_exceeded', 'a value or an intermediate result is too large', { detail: message });
  }
  if (/allocation failed/.test(message)) return new PgError('out_of_memory', 'out of memory');
  const frames = error instanceof Error ? error.stack?.split('\n').slice(1, 6) : undefined;
  const where = frames?.map((frame) => frame.trim().replace(/\(?(file:)?\/.*\//, '(')).join('\n');
  return new PgError('internal_error', `internal error: ${message}`, { where });
}

function responseFields(
  severity: string,
  sqlstate: string,
  message: string,
  fields: ErrorFields,
  text: string,
): NoticeFields {
  const { location = -1 } = fields;
  const located = {
    ...fields,
    position: fields.position ?? (location >= 0 ? characterPosition(text, location) : undefined),
  };
  const response: Record<string, string> = { S: severity, V: severity, C: sqlstate, M: message };
  for (const [name, code] of Object.entries(FIELD_CODES)) {
    const value = located[name as keyof typeof FIELD_CODES];
    if (value !== undefined) response[code] = String(value);
  }
  return response;
}

/** `text` is the query that the error's location points into. */
export function errorFields(severity: 'ERROR' | 'FATAL', error: PgError, text = ''): NoticeFields {
  return responseFields(severity, error.sqlstate, error.message, error.fields, text);
}

export function noticeFields(message: string, notice: Notice, text: string): NoticeFields {
  const { severity = 'NOTICE', condition = { sqlstate: severity === 'WARNING' ? '01000' : '00000' } } = notice;
  return responseFields(
    severity,
    typeof condition === 'string' ? SQLSTATES[condition] : condition.sqlstate,
    message,
    notice,
    text,
  );
}
