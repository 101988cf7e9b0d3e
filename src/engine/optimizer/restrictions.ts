/** A scan's restrictions, as bounds on the keys of an index or of a partitioned table. */
import { constant, typed } from '../bound/build.ts';
import { sameExpression } from '../bound/equal.ts';
import { type Expression, OWN_ROW, type Typed } from '../bound/expression.ts';
import { replaceColumns } from '../bound/walk.ts';
import { TYPE } from '../facts/oids.ts';
import { overlaps } from '../plan/columns.ts';
import {
  type ComparisonName,
  comparisonName,
  comparisonOf,
  keyDomain,
  mirrored,
  unlabelled,
} from '../plan/equality.ts';
import type { Scan } from '../plan/operators.ts';
import { columnsOf, isVolatile, outputsOf } from '../plan/properties.ts';
import { hasSubplan } from '../plan/traverse.ts';
import type { Session } from '../runtime/session.ts';
import type { Catalog } from '../schema/catalog.ts';
import { FIRST_USER_OID } from '../schema/object-base.ts';
import type { KeyPart, Relation } from '../schema/relation.ts';
import { baseType, elementTypeOf } from '../schema/type-info.ts';
import { collatorOf } from '../types/text/collation.ts';
import { asInQueries } from './constant-folding.ts';

/** `subject` reads the scan's row, and `value` does not. For `in`, the value is an array. */
export interface Bound {
  readonly name: ComparisonName | 'in';
  readonly subject: Expression;
  readonly value: Expression;
  readonly domain: Typed;
  readonly condition: Expression;
}

/** By operator: the patterns that match one text only. Tools look tables up by name with these. */
const LITERAL_PATTERNS: Readonly<Record<string, (pattern: string) => string | undefined>> = {
  '~': (pattern) => /^\^(?:\((\w+)\)|(\w+))\$$/.exec(pattern)?.slice(1).join(''),
  '~~': (pattern) => (/^(?:[^%_\\]|\\.)*$/s.test(pattern) ? pattern.replace(/\\(.)/gs, '$1') : undefined),
};

function literalMatchOf(catalog: Catalog, condition: Expression): Omit<Bound, 'condition'>[] {
  if (condition.kind !== 'operator' || condition.operator >= FIRST_USER_OID || condition.args.length !== 2) return [];
  const [subject, pattern] = [condition.args[0], unlabelled(catalog, condition.args[1])];
  if (keyDomain(catalog, subject.type) !== TYPE.text || pattern.kind !== 'constant') return [];
  const { name } = catalog.get('operator', condition.operator);
  const text = typeof pattern.value === 'string' ? LITERAL_PATTERNS[name]?.(pattern.value) : undefined;
  if (text === undefined) return [];
  return [
    { name: '=', subject, value: constant(text, TYPE.text), domain: typed(TYPE.text, -1, condition.inputCollation) },
  ];
}

function candidatesOf(catalog: Catalog, condition: Expression): Omit<Bound, 'condition'>[] {
  if (condition.kind === 'arrayComparison' && condition.quantifier === 'any') {
    const [subject, value] = condition.args;
    const element = elementTypeOf(catalog, baseType(catalog, value.type));
    const domain = keyDomain(catalog, subject.type);
    const isMembership =
      element && keyDomain(catalog, element) === domain && comparisonName(catalog, condition.operator, domain) === '=';
    return isMembership ? [{ name: 'in', subject, value, domain: typed(domain, -1, condition.inputCollation) }] : [];
  }
  const comparison = comparisonOf(catalog, condition);
  if (!comparison) return literalMatchOf(catalog, condition);
  const both = [comparison, mirrored(comparison)];
  return both.map(({ name, left, right, domain }) => ({ name, subject: left, value: right, domain }));
}

export function boundsOf(catalog: Catalog, scan: Scan): Bound[] {
  const own = outputsOf(scan);
  return scan.restrictions.flatMap((condition) => {
    const bound = candidatesOf(catalog, condition).find(
      ({ subject, value }) => overlaps(columnsOf(subject), own) && !overlaps(columnsOf(value), own),
    );
    if (!bound || hasSubplan(bound.subject) || isVolatile(catalog, condition)) return [];
    return { ...bound, subject: unlabelled(catalog, bound.subject), condition };
  });
}

/** An expression over a row of `table`, which is the scan's relation or a descendant, as one over the scan's columns. */
export function overScan(scan: Scan, table: Relation, expression: Expression): Expression {
  return replaceColumns(expression, OWN_ROW, ({ attnum }) => {
    const name = table.columns[attnum - 1]?.name;
    const source = scan.columns.find(
      (candidate) => candidate.attnum > 0 && scan.relation.columns[candidate.attnum - 1].name === name,
    );
    return source?.column ?? constant(null, TYPE.unknown);
  });
}

/** Equality is the same in all deterministic collations, but an order holds only in its own. */
function agrees(session: Session, { name, domain }: Bound, collation: number): boolean {
  if (domain.collation === collation || collation === 0) return true;
  const isEquality = name === '=' || name === 'in';
  return (
    isEquality && collatorOf(session, collation).deterministic && collatorOf(session, domain.collation).deterministic
  );
}

export function boundsOnKey(
  session: Session,
  scan: Scan,
  table: Relation,
  key: KeyPart,
  bounds: readonly Bound[],
): Bound[] {
  const subject = unlabelled(session.catalog, overScan(scan, table, asInQueries(session, key.expression)));
  return bounds.filter(
    (bound) =>
      (bound.subject === subject || sameExpression(bound.subject, subject)) && agrees(session, bound, key.collation),
  );
}
