/** Which conditions are comparisons that a hash table or an index can answer. */
import { typed } from '../bound/build.ts';
import type { Expression, Typed } from '../bound/expression.ts';
import { TYPE } from '../facts/oids.ts';
import type { Catalog } from '../schema/catalog.ts';
import { FIRST_USER_OID } from '../schema/object-base.ts';
import { baseType, defaultOperators } from '../schema/type-info.ts';
import type { Oid } from '../types/datum.ts';
import { type Columns, isSubset, overlaps } from './columns.ts';
import type { JoinKey } from './operators.ts';
import { columnsOf, isVolatile } from './properties.ts';

const sameAs = (domain: Oid, types: readonly Oid[]) => types.map((type): [Oid, Oid] => [type, domain]);

const KEY_DOMAINS = new Map([
  ...sameAs(TYPE.int8, [TYPE.int2, TYPE.int4]),
  ...sameAs(TYPE.float8, [TYPE.float4]),
  ...sameAs(TYPE.text, [TYPE.varchar, TYPE.name]),
  ...sameAs(TYPE.inet, [TYPE.cidr]),
  ...sameAs(TYPE.oid, [TYPE.regclass, TYPE.regtype, TYPE.regproc, TYPE.regprocedure, TYPE.regnamespace, TYPE.regrole]),
  ...sameAs(TYPE.oid, [TYPE.regoper, TYPE.regoperator, TYPE.regcollation, TYPE.regconfig, TYPE.regdictionary]),
]);

/** Types of one domain look alike in memory and compare alike, so a value of one can be looked up among another's. */
export function keyDomain(catalog: Catalog, type: Oid): Oid {
  const base = baseType(catalog, type);
  return KEY_DOMAINS.get(base) ?? base;
}

export type ComparisonName = '=' | '<' | '<=' | '>' | '>=';

export interface Comparison {
  readonly name: ComparisonName;
  readonly left: Expression;
  readonly right: Expression;
  readonly domain: Typed;
}

const MIRRORED = { '=': '=', '<': '>', '<=': '>=', '>': '<', '>=': '<=' } as const;

export const mirrored = ({ name, left, right, domain }: Comparison): Comparison => ({
  name: MIRRORED[name],
  left: right,
  right: left,
  domain,
});

/** The operator's name, if it means that in the default ordering of the domain. */
export function comparisonName(catalog: Catalog, oid: Oid, domain: Oid): ComparisonName | undefined {
  return catalog.derive(`comparison ${oid} ${domain}`, () => {
    const operator = catalog.get('operator', oid);
    if (!Object.hasOwn(MIRRORED, operator.name)) return undefined;
    const { equal, less } = defaultOperators(catalog, domain);
    if (equal === undefined || (less === undefined && operator.name !== '=')) return undefined;
    if (oid >= FIRST_USER_OID) return oid === equal ? '=' : undefined;
    const usual = catalog.get('operator', equal);
    const takes = (type: Oid) => type === usual.left || keyDomain(catalog, type) === domain;
    return takes(operator.left) && takes(operator.right) ? (operator.name as ComparisonName) : undefined;
  });
}

export function comparisonOf(catalog: Catalog, condition: Expression): Comparison | undefined {
  if (condition.kind !== 'operator' || condition.args.length !== 2) return undefined;
  const [left, right] = condition.args;
  const domain = keyDomain(catalog, left.type);
  if (domain !== keyDomain(catalog, right.type)) return undefined;
  const name = comparisonName(catalog, condition.operator, domain);
  return name && { name, left, right, domain: typed(domain, -1, condition.inputCollation) };
}

/** Without the casts that change no value and no meaning of a comparison. */
export function unlabelled(catalog: Catalog, expression: Expression): Expression {
  if (expression.kind !== 'relabel' && expression.kind !== 'collate') return expression;
  const same = keyDomain(catalog, expression.type) === keyDomain(catalog, expression.operand.type);
  return same ? unlabelled(catalog, expression.operand) : expression;
}

/** An equality between a value that reads `right` alone and one that does not read it. */
export function joinKeyOf(catalog: Catalog, condition: Expression, right: Columns): JoinKey | undefined {
  const distinct = condition.kind === 'not' && condition.operand.kind === 'distinct' ? condition.operand : undefined;
  const comparison = comparisonOf(catalog, distinct ? { ...distinct, kind: 'operator' } : condition);
  if (comparison?.name !== '=' || isVolatile(catalog, condition)) return undefined;
  for (const sides of [comparison, mirrored(comparison)]) {
    const read = columnsOf(sides.right);
    if (read.size === 0 || !isSubset(read, right) || overlaps(columnsOf(sides.left), right)) continue;
    return { left: sides.left, right: sides.right, domain: sides.domain, nullsMatch: distinct !== undefined };
  }
  return undefined;
}
