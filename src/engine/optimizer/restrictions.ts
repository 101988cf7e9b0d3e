/** A scan's restrictions, as bounds on the keys of an index or of a partitioned table. */
import { constant, typed } from '../bound/build.ts';
import { sameExpression } from '../bound/equal.ts';
import { type Expression, type ExpressionOf, OWN_ROW, type Typed } from '../bound/expression.ts';
import { replaceColumns } from '../bound/walk.ts';
import { TYPE } from '../facts/oids.ts';
import { overlaps } from '../plan/columns.ts';
import {
  type Comparison,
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
import type { KeyPart, Relation } from '../schema/relation.ts';
import { baseType, elementTypeOf } from '../schema/type-info.ts';
import { collatorOf } from '../types/text/collation.ts';
import { asInQueries } from './constant-folding.ts';
import { patternComparisons } from './patterns.ts';

/** `subject` reads the scan's row, and `value` does not. For `in`, the value is an array. */
export interface Bound {
  readonly name: ComparisonName | 'in';
  readonly subject: Expression;
  readonly value: Expression;
  readonly domain: Typed;
  readonly condition: Expression;
}

type Candidate = Omit<Bound, 'condition'>;

/** `(a, b) > (x, y)`, as in paging by key, needs `a >= x`. */
function leadingBounds(catalog: Catalog, { steps, left, right }: ExpressionOf<'rowComparison'>): Candidate[] {
  const domain = keyDomain(catalog, left[0].type);
  const strict = domain === keyDomain(catalog, right[0].type) && comparisonName(catalog, steps[0].operator, domain);
  if (!strict || strict === '=') return [];
  const name = strict.startsWith('<') ? '<=' : '>=';
  return bothWays({ name, left: left[0], right: right[0], domain: typed(domain, -1, steps[0].inputCollation) });
}

const bothWays = (comparison: Comparison): Candidate[] =>
  [comparison, mirrored(comparison)].map(({ name, left, right, domain }) => ({
    name,
    subject: left,
    value: right,
    domain,
  }));

function candidatesOf(catalog: Catalog, condition: Expression): Candidate[] {
  if (condition.kind === 'arrayComparison' && condition.quantifier === 'any') {
    const [subject, value] = condition.args;
    const element = elementTypeOf(catalog, baseType(catalog, value.type));
    const domain = keyDomain(catalog, subject.type);
    const isMembership =
      element && keyDomain(catalog, element) === domain && comparisonName(catalog, condition.operator, domain) === '=';
    return isMembership ? [{ name: 'in', subject, value, domain: typed(domain, -1, condition.inputCollation) }] : [];
  }
  const comparison = comparisonOf(catalog, condition);
  if (!comparison)
    return condition.kind === 'rowComparison'
      ? leadingBounds(catalog, condition)
      : patternComparisons(catalog, condition).flatMap(bothWays);
  return bothWays(comparison);
}

export function boundsOf(catalog: Catalog, scan: Scan): Bound[] {
  const own = outputsOf(scan);
  return scan.restrictions.flatMap((condition) => {
    const bounds = candidatesOf(catalog, condition).filter(
      ({ subject, value }) => overlaps(columnsOf(subject), own) && !overlaps(columnsOf(value), own),
    );
    if (bounds.length === 0 || hasSubplan(bounds[0].subject) || isVolatile(catalog, condition)) return [];
    return bounds.map((bound) => ({ ...bound, subject: unlabelled(catalog, bound.subject), condition }));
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
  const [own, other] = [collatorOf(session, collation), collatorOf(session, domain.collation)];
  return own.compare === other.compare || ((name === '=' || name === 'in') && own.deterministic && other.deterministic);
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
