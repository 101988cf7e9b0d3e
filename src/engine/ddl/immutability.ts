/**
 * Whether an expression may define an index, a partition key or a generated column. PostgreSQL asks after it has
 * inlined simple SQL functions, so such a function counts by its body, whatever it was declared to be.
 */
import { coerce } from '../binder/coerce.ts';
import type { Expression, Invocation } from '../bound/expression.ts';
import { operandsOf } from '../bound/operands.ts';
import { routinesOf } from '../bound/volatility.ts';
import { LANGUAGE, TYPE } from '../facts/oids.ts';
import { siteOf } from '../routines/invoke.ts';
import { SqlSource } from '../routines/sql-source.ts';
import type { Session } from '../runtime/session.ts';
import type { Routine } from '../schema/signature.ts';
import type { Oid } from '../types/datum.ts';

type Call = Expression & Invocation;

/** Built-ins whose bodies cast their arguments to text. */
const TEXT_WRAPPERS = ['anytextcat', 'textanycat', 'quote_literal', 'quote_nullable'];

/** What the call computes apart from its arguments; undefined if it cannot be inlined. */
function inlined(session: Session, routine: Routine, call: Call): readonly (Expression | undefined)[] {
  if (routine.language !== LANGUAGE.sql || routine.securityDefiner || routine.settings || routine.returnsSet)
    return [undefined];
  if (routine.source === '' && TEXT_WRAPPERS.includes(routine.name)) {
    return call.args.map((argument) => coerce(session, argument, TYPE.text, -1, 'explicit'));
  }
  const argumentTypes = call.args.map(({ type }) => type);
  const site = siteOf(session, routine, { argumentTypes, resultType: call.type, collation: call.inputCollation });
  return [new SqlSource(routine, site).asExpression()];
}

export function isImmutable(session: Session, expression: Expression, entered: readonly Oid[] = []): boolean {
  const { catalog } = session;
  if (expression.kind === 'subquery' || (expression.kind === 'intrinsic' && expression.volatility !== 'i'))
    return false;
  const isImmutableCall = (oid: Oid) => {
    const routine = catalog.get('routine', oid);
    if (routine.volatility === 'i') return true;
    if (!('routine' in expression) || entered.includes(oid)) return false;
    return inlined(session, routine, expression).every((part) => part && isImmutable(session, part, [...entered, oid]));
  };
  return (
    routinesOf(catalog, expression).every(isImmutableCall) &&
    operandsOf(expression).every((operand) => isImmutable(session, operand, entered))
  );
}
