import { type AlterOperatorStmt, type DefElem, type DefineStmt, stringsOf } from '../../sql/index.ts';
import { resolveTypeName } from '../binder/type-name.ts';
import { PgError } from '../errors.ts';
import { TYPE } from '../facts/oids.ts';
import type { Session } from '../runtime/session.ts';
import { requireOwner, requirePrivilege } from '../schema/privileges.ts';
import type { Operator } from '../schema/signature.ts';
import type { Oid } from '../types/datum.ts';
import { placeOfNewObject } from './lookup.ts';
import { findRival } from './name-conflicts.ts';
import { lastOptionsByName, optional, optionFlag, optionNames, optionTypeName } from './parse-nodes.ts';
import { findOperator, findRoutine, lookupFunction, lookupOperator } from './routine-lookup.ts';
import type { SchemaChange } from './schema-change.ts';

type GivenOptions = ReadonlyMap<string, DefElem>;

const ALTERABLE = ['restrict', 'join', 'commutator', 'negator', 'hashes', 'merges'];
const FIXED = ['leftarg', 'rightarg', 'function', 'procedure'];
/** Obsolete ways to say MERGES. */
const SORT_OPERATORS = ['sort1', 'sort2', 'ltcmp', 'gtcmp'];

const ESTIMATOR_ARGUMENTS = {
  restrict: [[TYPE.internal, TYPE.oid, TYPE.internal, TYPE.int4]],
  join: [
    [TYPE.internal, TYPE.oid, TYPE.internal, TYPE.int2, TYPE.internal],
    [TYPE.internal, TYPE.oid, TYPE.internal, TYPE.int2],
  ],
};

const invalid = (message: string, detail?: string) => new PgError('invalid_function_definition', message, { detail });

function shellOf(session: Session, names: readonly string[], left: Oid, right: Oid): Operator {
  const place = placeOfNewObject(session, names);
  if (!/^[~!@#^&|`?+\-*/%<>=]+$/.test(place.name)) {
    throw new PgError('invalid_name', `"${place.name}" is not a valid operator name`);
  }
  return {
    ...{ kind: 'operator', oid: session.catalog.newOid(), ...place, owner: session.currentUser, left, right },
    ...{ resultType: 0, routine: 0, commutator: 0, negator: 0, restrictEstimator: 0, joinEstimator: 0 },
    ...{ canMerge: false, canHash: false },
  };
}

function estimatorOf(session: Session, option: DefElem | undefined, kind: 'restrict' | 'join', old: Oid): Oid {
  if (!option?.arg) return option ? 0 : old;
  const names = optionNames(option);
  const signatures = ESTIMATOR_ARGUMENTS[kind];
  const routine =
    signatures.map((types) => findRoutine(session, names, types)).find(Boolean) ??
    lookupFunction(session, names, signatures[0]);
  if (routine.resultType !== TYPE.float8) {
    throw new PgError('invalid_object_definition', `estimator function ${names.join('.')} must return type float8`);
  }
  requirePrivilege(session, routine, 'X');
  return routine.oid;
}

function checkAttributes(operator: Operator, options: GivenOptions): void {
  const needs = [
    [options.has('commutator'), 'have commutators', true, false],
    [options.has('negator'), 'have negators', false, true],
    [operator.restrictEstimator, 'have restriction selectivity', false, true],
    [operator.joinEstimator, 'have join selectivity', true, true],
    [operator.canMerge, 'merge join', true, true],
    [operator.canHash, 'hash', true, true],
  ] as const;
  for (const [applies, ability, needsBinary, needsBoolean] of needs) {
    if (applies && needsBinary && !operator.left) throw invalid(`only binary operators can ${ability}`);
    if (applies && needsBoolean && operator.resultType !== TYPE.bool)
      throw invalid(`only boolean operators can ${ability}`);
  }
}

/** Points two operators at each other. One that does not exist yet is created as a shell. */
function link(change: SchemaChange, operator: Operator, relation: 'commutator' | 'negator', option: DefElem): void {
  const { session, catalog } = change;
  const names = optionNames(option);
  const [left, right] = relation === 'commutator' ? [operator.right, operator.left] : [operator.left, operator.right];
  const other = findOperator(session, names, left, right) ?? catalog.put(shellOf(session, names, left, right));
  requireOwner(session, other);
  if (relation === 'negator' && other.oid === operator.oid) throw invalid('operator cannot be its own negator');
  if (operator[relation] && operator[relation] !== other.oid) {
    throw invalid(`operator attribute "${relation}" cannot be changed if it has already been set`);
  }
  if (other[relation] && other[relation] !== operator.oid) {
    const third = catalog.get('operator', other[relation]).name;
    throw invalid(`${relation} operator ${other.name} is already the ${relation} of operator ${third}`);
  }
  change.update(operator, { [relation]: other.oid });
  change.update(other, { [relation]: operator.oid });
}

function storeOperator(change: SchemaChange, old: Operator, options: GivenOptions): void {
  const { session, catalog } = change;
  const flagOf = (name: string, was: boolean) => {
    const value = optional(options.get(name), optionFlag) ?? was;
    if (was && !value) throw invalid(`operator attribute "${name}" cannot be changed if it has already been set`);
    return value;
  };
  const operator = catalog.put({
    ...old,
    restrictEstimator: estimatorOf(session, options.get('restrict'), 'restrict', old.restrictEstimator),
    joinEstimator: estimatorOf(session, options.get('join'), 'join', old.joinEstimator),
    canMerge: flagOf('merges', old.canMerge) || SORT_OPERATORS.some((name) => options.has(name)),
    canHash: flagOf('hashes', old.canHash),
  });
  checkAttributes(operator, options);
  for (const relation of ['commutator', 'negator'] as const) {
    const option = options.get(relation);
    if (option) link(change, operator, relation, option);
  }
}

function operandType(session: Session, option: DefElem): Oid {
  const typeName = optionTypeName(option);
  if (typeName.setof) throw invalid('SETOF type not allowed for operator argument');
  const { type } = resolveTypeName(session, typeName);
  requirePrivilege(session, session.catalog.get('type', type), 'U');
  return type;
}

export function createOperator(change: SchemaChange, statement: DefineStmt): void {
  const { session, catalog } = change;
  const options = lastOptionsByName(statement.definition);
  for (const name of options.keys()) {
    if ([...ALTERABLE, ...FIXED, ...SORT_OPERATORS].includes(name)) continue;
    session.notice(`operator attribute "${name}" not recognized`, { severity: 'WARNING', condition: 'syntax_error' });
  }
  const [left, right] = ['leftarg', 'rightarg'].map(
    (name) => optional(options.get(name), (option) => operandType(session, option)) ?? 0,
  );
  const shell = shellOf(session, stringsOf(statement.defnames), left, right);
  const functionName = optional(options.get('function') ?? options.get('procedure'), optionNames);
  if (!functionName) throw invalid('operator function must be specified');
  if (!right) throw invalid(`operator ${left ? 'right argument type' : 'argument types'} must be specified`);
  const routine = lookupFunction(session, functionName, left ? [left, right] : [right]);
  requirePrivilege(session, routine, 'X');
  requirePrivilege(session, catalog.get('type', routine.resultType), 'U');
  const existing = findRival(session, shell);
  if (existing?.routine) throw new PgError('duplicate_function', `operator ${shell.name} already exists`);
  if (existing) requireOwner(session, existing);
  storeOperator(change, { ...(existing ?? shell), routine: routine.oid, resultType: routine.resultType }, options);
}

export function alterOperator(change: SchemaChange, statement: AlterOperatorStmt): void {
  const operator = lookupOperator(change.session, statement.opername ?? {});
  const options = lastOptionsByName(statement.options);
  const refused = [...options.keys()].find((name) => !ALTERABLE.includes(name));
  if (refused) {
    throw new PgError(
      'syntax_error',
      `operator attribute "${refused}" ${FIXED.includes(refused) ? 'cannot be changed' : 'not recognized'}`,
    );
  }
  requireOwner(change.session, operator);
  storeOperator(change, operator, options);
}
