/** The clauses that CREATE FUNCTION and ALTER FUNCTION share. */

import { type DefElem, type Node, nodesOf } from '../../sql/index.ts';
import { optionFlag, optionNames, optionsByName, optionText, unwrap } from '../ddl/parse-nodes.ts';
import { lookupFunction } from '../ddl/routine-lookup.ts';
import { PgError } from '../errors.ts';
import { TYPE } from '../facts/oids.ts';
import type { Session } from '../runtime/session.ts';
import { requireSuperuser } from '../schema/privileges.ts';
import type { Routine } from '../schema/signature.ts';
import { applySetClause } from '../server/settings/set-clause.ts';
import type { Oid } from '../types/datum.ts';
import { badDefinition } from './parameters.ts';

export type Attributes = Pick<
  Routine,
  'strict' | 'volatility' | 'parallel' | 'leakproof' | 'securityDefiner' | 'cost' | 'rows' | 'support' | 'settings'
>;

export interface RoutineOptions {
  readonly byName: ReadonlyMap<string, DefElem>;
  readonly setClauses: readonly DefElem[];
}

const FOR_FUNCTIONS_ONLY = new Set([
  'window',
  'volatility',
  'strict',
  'leakproof',
  'cost',
  'rows',
  'support',
  'parallel',
]);

export function readRoutineOptions(nodes: readonly Node[] | undefined, isProcedure: boolean): RoutineOptions {
  const options = nodesOf(nodes, 'DefElem');
  const misplaced = isProcedure && options.find(({ defname = '' }) => FOR_FUNCTIONS_ONLY.has(defname));
  if (misplaced) throw badDefinition('invalid attribute in procedure definition', { location: misplaced.location });
  return {
    byName: optionsByName(options.filter(({ defname }) => defname !== 'set').map((option) => ({ DefElem: option }))),
    setClauses: options.filter(({ defname }) => defname === 'set'),
  };
}

export function parallelSafety(option: DefElem): Routine['parallel'] {
  const text = optionText(option);
  if (['safe', 'restricted', 'unsafe'].includes(text)) return text[0] as Routine['parallel'];
  throw new PgError('syntax_error', 'parameter "parallel" must be SAFE, RESTRICTED, or UNSAFE');
}

function positive(option: DefElem): number {
  const value = Math.fround(Number(optionText(option)));
  if (value > 0) return value;
  throw new PgError('invalid_parameter_value', `${option.defname?.toUpperCase()} must be positive`);
}

function supportFunction(session: Session, option: DefElem): Oid {
  const names = optionNames(option);
  const { oid, resultType } = lookupFunction(session, names, [TYPE.internal]);
  if (resultType !== TYPE.internal) {
    throw new PgError('invalid_object_definition', `support function ${names.join('.')} must return type internal`);
  }
  requireSuperuser(session, 'must be superuser to specify a support function');
  return oid;
}

export function applyAttributes(
  session: Session,
  before: Attributes,
  { byName, setClauses }: RoutineOptions,
  returnsSet: boolean,
): Attributes {
  const read = <T>(name: string, reader: (option: DefElem) => T): T | undefined => {
    const option = byName.get(name);
    return option && reader(option);
  };
  if (read('leakproof', optionFlag)) requireSuperuser(session, 'only superuser can define a leakproof function');
  const settings = setClauses.reduce(
    (values, { arg }) => applySetClause(session, values, unwrap(arg, 'VariableSetStmt')),
    before.settings,
  );
  const attributes: Attributes = {
    strict: read('strict', optionFlag) ?? before.strict,
    volatility: read('volatility', (option) => optionText(option)[0] as Routine['volatility']) ?? before.volatility,
    parallel: read('parallel', parallelSafety) ?? before.parallel,
    leakproof: read('leakproof', optionFlag) ?? before.leakproof,
    securityDefiner: read('security', optionFlag) ?? before.securityDefiner,
    cost: read('cost', positive) ?? before.cost,
    rows: read('rows', positive) ?? before.rows,
    support: read('support', (option) => supportFunction(session, option)) ?? before.support,
    settings: settings?.length ? settings : undefined,
  };
  if (byName.has('rows') && !returnsSet) {
    throw new PgError('invalid_parameter_value', 'ROWS is not applicable when function does not return a set');
  }
  return attributes;
}

/** What a routine has where its definition says nothing. */
export const PLAIN_ATTRIBUTES: Attributes = {
  strict: false,
  volatility: 'v',
  parallel: 'u',
  leakproof: false,
  securityDefiner: false,
  cost: 1,
  rows: 0,
  support: 0,
};
