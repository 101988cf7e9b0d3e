import type { SqlSyntaxError } from '../../sql/index.ts';
import { PgError } from '../errors.ts';
import type { Condition } from '../facts/sqlstates.ts';

/** The parser gives only a message. These are the ones that PostgreSQL does not report as syntax errors. */
const CONDITIONS: readonly (readonly [RegExp, Condition])[] = [
  [/^(syntax error|unterminated |LIMIT #,#)/, 'syntax_error'],
  [/^frame (start|end|starting)/, 'windowing_error'],
  [/^precision for type float|^unrecognized (partitioning strategy|JSON encoding)/, 'invalid_parameter_value'],
  [/^column number must be in range|^transaction identifier/, 'invalid_parameter_value'],
  [/^role name ".*" is reserved|cannot be used as a role name/, 'reserved_name'],
  [/for hash partition provided more than once/, 'duplicate_object'],
  [/^invalid byte sequence/, 'character_not_in_repertoire'],
  [/^unsafe use of \\'/, 'nonstandard_use_of_escape_character'],
  [/^memory exhausted/, 'syntax_error'],
  [
    /constraints cannot be (marked|altered)|^aggregates cannot have output|^CREATE SCHEMA IF NOT EXISTS cannot/,
    'feature_not_supported',
  ],
  [
    /not (yet )?(implemented|supported)|no longer supported|^current database cannot be changed/,
    'feature_not_supported',
  ],
  [
    /^an ordered-set aggregate with a VARIADIC|^a column list with|^unsafe use of string constant/,
    'feature_not_supported',
  ],
  [/^only string constants are supported|^conflicting or redundant NULL/, 'feature_not_supported'],
];

export function grammarError({ message, position, lexical }: SqlSyntaxError): PgError {
  if (lexical && message === 'invalid Unicode escape')
    return new PgError('invalid_escape_sequence', message, { position });
  const condition = CONDITIONS.find(([pattern]) => pattern.test(message))?.[1] ?? 'syntax_error';
  return new PgError(condition, message, { position });
}
