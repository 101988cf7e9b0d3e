/** Functions that the grammar reaches through syntax of their own, such as EXTRACT and TRIM. */

import type { ExpressionOf } from '../bound/expression.ts';
import { quoteIdentifier } from '../schema/names.ts';
import { printOperand } from './precedence.ts';
import type { Printer } from './printer.ts';

/** By name and argument count. `$n` is an argument, `%n` one next to an operator, `#n` a keyword and `@n` a name. */
const TEMPLATES: Readonly<Record<string, string>> = {
  'timezone/1': '(%0 AT LOCAL)',
  'timezone/2': '(%1 AT TIME ZONE %0)',
  'overlaps/4': '(($0, $1) OVERLAPS ($2, $3))',
  'extract/2': 'EXTRACT(@0 FROM $1)',
  'is_normalized/1': '(%0 IS NORMALIZED)',
  'is_normalized/2': '(%0 IS #1 NORMALIZED)',
  'normalize/1': 'NORMALIZE($0)',
  'normalize/2': 'NORMALIZE($0, #1)',
  'pg_collation_for/1': 'COLLATION FOR ($0)',
  'overlay/3': 'OVERLAY($0 PLACING $1 FROM $2)',
  'overlay/4': 'OVERLAY($0 PLACING $1 FROM $2 FOR $3)',
  'position/2': 'POSITION(($1) IN ($0))',
  'substring/2': 'SUBSTRING($0 FROM $1)',
  'substring/3': 'SUBSTRING($0 FROM $1 FOR $2)',
  'btrim/1': 'TRIM(BOTH FROM $0)',
  'btrim/2': 'TRIM(BOTH $1 FROM $0)',
  'ltrim/1': 'TRIM(LEADING FROM $0)',
  'ltrim/2': 'TRIM(LEADING $1 FROM $0)',
  'rtrim/1': 'TRIM(TRAILING FROM $0)',
  'rtrim/2': 'TRIM(TRAILING $1 FROM $0)',
  'xmlexists/2': 'XMLEXISTS(($0) PASSING ($1))',
  'system_user/0': 'SYSTEM_USER',
};

function templateOf(printer: Printer, { routine, args, written }: ExpressionOf<'call'>): string | undefined {
  const { name } = printer.catalog.get('routine', routine);
  const takesPattern = name === 'substring' && args[1].type === args[0].type;
  if (takesPattern) return args.length === 3 ? 'SUBSTRING($0 SIMILAR $1 ESCAPE $2)' : undefined;
  return TEMPLATES[`${name}/${(written ?? args).length}`];
}

/** False if the function has no such syntax. */
export function printSqlSyntax(printer: Printer, call: ExpressionOf<'call'>): boolean {
  const template = templateOf(printer, call);
  for (const piece of template?.split(/([$%#@]\d)/) ?? []) {
    const arg = /^[$%#@]/.test(piece) ? call.args[Number(piece[1])] : undefined;
    if (!arg) printer.write(piece);
    else if (piece[0] === '#' && arg.kind === 'constant') printer.write(String(arg.value));
    else if (piece[0] === '@' && arg.kind === 'constant') printer.write(quoteIdentifier(String(arg.value)));
    else if (piece[0] === '%') printOperand(printer, arg, call, false);
    else printer.expression(arg, false);
  }
  return template !== undefined;
}
