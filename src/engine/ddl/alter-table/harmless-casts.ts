/** Which changes of a column's type leave every stored value as it is, and so need no rewrite. */
import { isDeepStrictEqual } from 'node:util';
import type { Expression, ExpressionOf } from '../../bound/expression.ts';
import { TYPE } from '../../facts/oids.ts';
import type { Session } from '../../runtime/session.ts';
import type { Column } from '../../schema/relation.ts';
import { encodingOf } from '../../storage/encoding.ts';
import { isConstrainedDomain } from './add-column.ts';

const HEADER = 4;
const MAXIMUM_PRECISION = 6;

const scaleOf = (typmod: number) => (typmod - HEADER) & 0xffff;
const widensLength = (from: number, to: number) => from >= 0 && to >= from;
const widensPrecision = (from: number, to: number) => to >= (from < 0 ? MAXIMUM_PRECISION : from);

/** By type: whether every value under the first modifier fits the second unchanged. */
const WIDENS = new Map<number, (from: number, to: number) => boolean>([
  [TYPE.varchar, widensLength],
  [TYPE.varbit, widensLength],
  [TYPE.numeric, (from, to) => widensLength(from, to) && scaleOf(from) === scaleOf(to)],
  [TYPE.time, widensPrecision],
  [TYPE.timetz, widensPrecision],
  [TYPE.timestamp, widensPrecision],
  [TYPE.timestamptz, widensPrecision],
]);

const TIMESTAMPS: readonly number[] = [TYPE.timestamp, TYPE.timestamptz];

function isHarmlessCall(session: Session, call: ExpressionOf<'call'>): boolean {
  const [operand] = call.args;
  if (call.syntax !== 'implicitCast' && call.syntax !== 'explicitCast') return false;
  if (operand.type === call.type) return WIDENS.get(call.type)?.(operand.typmod, call.typmod) ?? false;
  const isUniversal = /^(Etc\/)?(UTC|UCT|GMT|Universal|Zulu)$/i.test(session.settings.get('TimeZone'));
  return isUniversal && TIMESTAMPS.includes(operand.type) && TIMESTAMPS.includes(call.type);
}

function isIdentity(session: Session, expression: Expression, attnum: number): boolean {
  switch (expression.kind) {
    case 'column':
      return expression.attnum === attnum;
    case 'relabel':
    case 'collate':
      return isIdentity(session, expression.operand, attnum);
    case 'domainCast':
      return !isConstrainedDomain(session.catalog, expression.type) && isIdentity(session, expression.operand, attnum);
    case 'call':
      return isHarmlessCall(session, expression) && isIdentity(session, expression.args[0], attnum);
    default:
      return false;
  }
}

export function keepsStoredValues(session: Session, conversion: Expression, from: Column, to: Column): boolean {
  const { catalog } = session;
  return (
    isIdentity(session, conversion, from.attnum) &&
    isDeepStrictEqual(encodingOf(catalog, from), encodingOf(catalog, to))
  );
}
