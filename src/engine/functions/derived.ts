/**
 * Most built-in routines need no code of their own. The catalog says which ones are a type's input and output, which
 * are the members of a B-tree family, and which aggregates keep the first value in some order. Those follow from the
 * type's behaviour, or from the family's comparison function where one is written.
 */

import { PgError } from '../errors.ts';
import { ACCESS_METHOD, TYPE } from '../facts/oids.ts';
import { builtinObjects } from '../schema/builtin-objects.ts';
import type { ObjectKind, ObjectOf } from '../schema/object.ts';
import type { OperatorFamily, Routine } from '../schema/signature.ts';
import type { TypeBehaviour } from '../types/behaviour.ts';
import { asBuffer } from '../types/binary-form.ts';
import type { ArrayValue, Datum, Oid } from '../types/datum.ts';
import { formatType } from '../types/format-type.ts';
import { modifierOfSymbol, packModifier } from '../types/modifiers.ts';
import { behaviourOf } from '../types/registry.ts';
import { hasCollationConflict, refuseComparison } from '../types/text/collation.ts';
import { aggregate, atSite, type CallSite, type FunctionFamily, type Implementation } from './implementation.ts';

type Compare = (left: Datum, right: Datum) => number;
type Resolve = (routine: Routine) => Implementation | undefined;

/** By B-tree strategy number; 0 stands for `<>`. */
const STRATEGIES: readonly ((compare: Compare) => (left: Datum, right: Datum) => boolean)[] = [
  (compare) => (left, right) => compare(left, right) !== 0,
  (compare) => (left, right) => compare(left, right) < 0,
  (compare) => (left, right) => compare(left, right) <= 0,
  (compare) => (left, right) => compare(left, right) === 0,
  (compare) => (left, right) => compare(left, right) >= 0,
  (compare) => (left, right) => compare(left, right) > 0,
];
const STRATEGY_NAMES = ['ne', 'lt', 'le', 'eq', 'ge', 'gt'];
const [NOT_EQUAL, LESS, EQUAL] = [0, 1, 3];

type Role =
  | { readonly kind: 'support' | 'input' | 'output' | 'send' }
  | { readonly kind: 'comparison'; readonly strategy: number; readonly support: Oid };

const builtin = <Kind extends ObjectKind>(kind: Kind, oid: Oid): ObjectOf<Kind> | undefined =>
  builtinObjects(kind).byOid.get(oid) as ObjectOf<Kind> | undefined;

function addFamily(roles: Map<Oid, Role>, family: OperatorFamily): void {
  for (const { number, routine: support, left, right } of family.routines) {
    if (number !== 1) continue;
    roles.set(support, { kind: 'support' });
    for (const member of family.operators) {
      const operator = member.left === left && member.right === right && builtin('operator', member.operator);
      // An equality is also in the family for patterns, which comes later and ignores collations.
      if (!operator || roles.has(operator.routine)) continue;
      roles.set(operator.routine, { kind: 'comparison', strategy: member.strategy, support });
      const negator = member.strategy === EQUAL && builtin('operator', operator.negator);
      if (negator) roles.set(negator.routine, { kind: 'comparison', strategy: NOT_EQUAL, support });
    }
  }
}

function findRoles(): Map<Oid, Role> {
  const roles = new Map<Oid, Role>();
  for (const family of builtinObjects('operatorFamily').byOid.values()) {
    if (family.kind === 'operatorFamily' && family.accessMethod === ACCESS_METHOD.btree) addFamily(roles, family);
  }
  for (const type of builtinObjects('type').byOid.values()) {
    if (type.kind !== 'type' || type.unlisted) continue;
    roles.set(type.input, { kind: 'input' }).set(type.output, { kind: 'output' }).set(type.send, { kind: 'send' });
  }
  return roles;
}

let roles: Map<Oid, Role> | undefined;

function roleOf(routine: Oid): Role | undefined {
  roles ??= findRoles();
  return roles.get(routine);
}

/** A call may pass a varchar for a text, so the declared type decides unless it is polymorphic. */
function firstArgumentType(routine: Routine, site: CallSite): Oid {
  const [declared] = routine.argumentTypes;
  return builtin('type', declared)?.form === 'pseudo' ? (site.argumentTypes[0] ?? declared) : declared;
}

const argumentBehaviour = (routine: Routine, site: CallSite): TypeBehaviour =>
  behaviourOf(site.session, firstArgumentType(routine, site), site.collation);

function defaultOrder(routine: Routine, site: CallSite): Compare {
  if (hasCollationConflict(site.session, firstArgumentType(routine, site), site.collation)) return refuseComparison;
  const { compare } = argumentBehaviour(routine, site);
  if (compare) return compare;
  return () => {
    const name = formatType(site.session, firstArgumentType(routine, site));
    throw new PgError('undefined_function', `could not identify a comparison function for type ${name}`);
  };
}

function supportOrder(implementation: Implementation, site: CallSite): Compare {
  const callable =
    typeof implementation === 'function' ? implementation : implementation.bind({ ...site, withinGroup: [] });
  return callable as Compare;
}

function fromRole(routine: Routine, role: Role, resolve: Resolve): Implementation | undefined {
  switch (role.kind) {
    case 'support':
      return atSite((site) => defaultOrder(routine, site));
    case 'comparison': {
      const support = builtin('routine', role.support);
      const compare = support && resolve(support);
      return compare && atSite((site) => STRATEGIES[role.strategy](supportOrder(compare, site)));
    }
    case 'input':
      return atSite(({ session, resultType }) => (text: string, given: Oid = resultType, typmod = -1) => {
        const generic = builtin('type', routine.resultType)?.form === 'pseudo';
        const type = routine.resultType === TYPE.anyarray ? session.catalog.get('type', given).array : given;
        return behaviourOf(session, generic ? type : resultType).parse(text, typmod);
      });
    case 'output':
      return atSite((site) => argumentBehaviour(routine, site).format);
    case 'send':
      return atSite((site) => {
        const { send } = argumentBehaviour(routine, site);
        return (value: Datum) => asBuffer(send(value));
      });
  }
}

/** The later of two equal values wins, which shows in the scale of a numeric. Of two padded strings, the earlier does. */
function chooser(compare: Compare, smaller: boolean, type?: Oid): (kept: Datum, next: Datum) => Datum {
  if (type === TYPE.bpchar) {
    const choose = chooser(compare, smaller);
    return (kept, next) => choose(next, kept);
  }
  if (smaller) return (kept, next) => (compare(kept, next) < 0 ? kept : next);
  return (kept, next) => (compare(kept, next) > 0 ? kept : next);
}

/** The functions of an ordering that the built-in catalog does not describe: `${prefix}eq`, `${prefix}cmp` and the rest. */
export function comparisonFunctions<Value extends Datum>(
  prefix: string,
  orderAt: (site: CallSite) => (left: Value, right: Value) => number,
): FunctionFamily {
  const compareAt = orderAt as (site: CallSite) => Compare;
  return {
    ...Object.fromEntries(
      STRATEGY_NAMES.map((name, strategy) => [prefix + name, atSite((site) => STRATEGIES[strategy](compareAt(site)))]),
    ),
    [`${prefix}cmp`]: atSite(compareAt),
    [`${prefix}smaller`]: atSite((site) => chooser(compareAt(site), true)),
    [`${prefix}larger`]: atSite((site) => chooser(compareAt(site), false)),
  };
}

function extremeAggregate(routine: Routine, sortOperator: Oid): Implementation {
  const role = roleOf(builtin('operator', sortOperator)?.routine ?? 0);
  const smaller = role?.kind === 'comparison' && role.strategy === LESS;
  return aggregate<Datum>((site) => {
    const choose = chooser(defaultOrder(routine, site), smaller, routine.resultType);
    return {
      skipsNulls: true,
      start: () => null,
      add: (kept, next: Datum) => (kept === null ? next : choose(kept, next)),
      finish: (kept) => kept,
    };
  });
}

function modifierFunction({ source }: Routine): Implementation | undefined {
  const modifier = modifierOfSymbol(source);
  if (!modifier || source.endsWith('out')) return modifier?.format;
  return atSite(
    ({ session }) =>
      (args: ArrayValue) =>
        packModifier(session, modifier, args.elements.map(String)),
  );
}

export function derivedImplementation(routine: Routine, resolve: Resolve): Implementation | undefined {
  const role = roleOf(routine.oid);
  if (role) return fromRole(routine, role, resolve);
  if (routine.aggregate?.sortOperator) return extremeAggregate(routine, routine.aggregate.sortOperator);
  if (/(?:larger|smaller)$/.test(routine.name)) {
    return atSite((site) => chooser(defaultOrder(routine, site), routine.name.endsWith('smaller'), routine.resultType));
  }
  return modifierFunction(routine);
}
