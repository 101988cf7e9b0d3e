/** Checks WITH RECURSIVE on the parse tree: which items refer to which, and where a self-reference may stand. */
import type { CommonTableExpr, JoinExpr, RangeVar, SelectStmt, WithClause } from 'libpg-query';
import { nodesOf } from '../../sql/index.ts';
import { PgError } from '../errors.ts';
import { startOfNode } from './location.ts';

interface Reference {
  readonly name: string;
  readonly location: number | undefined;
  /** The innermost construct around it in which recursion has no meaning. */
  readonly within: string | undefined;
}

interface Surroundings {
  readonly within?: string;
  /** Names that an inner WITH has taken. */
  readonly hidden: readonly string[];
}

const nameOf = (item: CommonTableExpr): string => item.ctename ?? '';

/** The construct that each field of a node opens, if it is one that bars recursion. */
function barrierOf(tag: string, body: JoinExpr & SelectStmt, field: string): string | undefined {
  if (tag === 'SubLink') return field === 'subselect' ? 'a subquery' : undefined;
  if (field !== 'larg' && field !== 'rarg') return undefined;
  if (tag === 'JoinExpr') {
    const nullableSides = { JOIN_LEFT: 'rarg', JOIN_RIGHT: 'larg', JOIN_FULL: field }[String(body.jointype)];
    return nullableSides === field ? 'an outer join' : undefined;
  }
  if (body.op === 'SETOP_INTERSECT') return body.all ? 'INTERSECT' : undefined;
  return body.op === 'SETOP_EXCEPT' && (body.all || field === 'rarg') ? 'EXCEPT' : undefined;
}

function referencesIn(tree: unknown, tag: string, surroundings: Surroundings): Reference[] {
  if (typeof tree !== 'object' || tree === null || tag === 'LockingClause') return [];
  if (tag === 'RangeVar') {
    const { relname: name = '', schemaname, location }: RangeVar = tree;
    return schemaname || surroundings.hidden.includes(name) ? [] : [{ name, location, within: surroundings.within }];
  }
  const { withClause, ...fields }: { withClause?: WithClause } = tree;
  const items = nodesOf(withClause?.ctes, 'CommonTableExpr');
  const hiding = (count: number) => [...surroundings.hidden, ...items.slice(0, count).map(nameOf)];
  const inItems = items.flatMap((item, index) =>
    referencesIn(item.ctequery, '', { ...surroundings, hidden: hiding(withClause?.recursive ? items.length : index) }),
  );
  const inFields = Object.entries(fields).flatMap(([field, value]) => {
    const within = surroundings.within ?? barrierOf(tag, tree, field);
    return referencesIn(value, field, { within, hidden: hiding(items.length) });
  });
  return [...inItems, ...inFields];
}

const selfReferences = (item: CommonTableExpr, tree: unknown, within?: string): Reference[] =>
  referencesIn(tree, '', { within, hidden: [] }).filter(({ name }) => name === item.ctename);

export const isRecursive = (item: CommonTableExpr): boolean => selfReferences(item, item.ctequery).length > 0;

/** Each item after those that it refers to. */
export function inDependencyOrder(items: readonly CommonTableExpr[]): CommonTableExpr[] {
  const ordered: CommonTableExpr[] = [];
  const waiting = [...items];
  while (waiting.length > 0) {
    const ready = waiting.findIndex((item) => {
      const names = referencesIn(item.ctequery, '', { hidden: [] }).map(({ name }) => name);
      return !waiting.some((other) => other !== item && names.includes(nameOf(other)));
    });
    if (ready < 0) {
      throw new PgError('feature_not_supported', 'mutual recursion between WITH items is not implemented', {
        location: waiting[0].location,
      });
    }
    ordered.push(...waiting.splice(ready, 1));
  }
  return ordered;
}

export function requireWellFormedRecursion(item: CommonTableExpr): void {
  const { ctename: name, ctequery } = item;
  const invalid = (message: string, location = item.location) =>
    new PgError('invalid_recursion', message, { location });
  if (!ctequery || !('SelectStmt' in ctequery))
    throw invalid(`recursive query "${name}" must not contain data-modifying statements`);
  const { op, larg, rarg, withClause, sortClause, limitOffset, limitCount, lockingClause } = ctequery.SelectStmt;
  if (op !== 'SETOP_UNION') {
    throw invalid(`recursive query "${name}" does not have the form non-recursive-term UNION [ALL] recursive-term`);
  }
  const clauses = {
    'ORDER BY': sortClause?.[0],
    OFFSET: limitOffset,
    LIMIT: limitCount,
    'FOR UPDATE/SHARE': lockingClause?.[0],
  };
  const inWith = selfReferences(item, { withClause }, 'a subquery');
  for (const [clause, node] of inWith.length > 0 ? [] : Object.entries(clauses)) {
    if (!node) continue;
    throw new PgError('feature_not_supported', `${clause} in a recursive query is not implemented`, {
      location: startOfNode(node),
    });
  }
  const references = [
    ...inWith,
    ...selfReferences(item, larg, 'its non-recursive term'),
    ...selfReferences(item, rarg),
  ];
  for (const [index, { within, location }] of references.entries()) {
    if (within) throw invalid(`recursive reference to query "${name}" must not appear within ${within}`, location);
    if (index > 0) throw invalid(`recursive reference to query "${name}" must not appear more than once`, location);
  }
}
