import type { Node, SubLink } from 'libpg-query';
import { stringsOf } from '../../sql/index.ts';
import { BOOLEAN, outputColumns, targetsOf, typeOf } from '../bound/build.ts';
import type { Expression } from '../bound/expression.ts';
import type { Select } from '../bound/query.ts';
import { PgError } from '../errors.ts';
import { TYPE } from '../facts/oids.ts';
import { elementTypeOf } from '../schema/type-info.ts';
import { requireAllowed } from './place.ts';
import { arrayTypeOf } from './polymorphism.ts';
import { bindRowComparison } from './row-comparison.ts';
import type { QueryOptions, Scope } from './scope.ts';

/** For places where the grammar allows only a SELECT. */
export function bindSelectSubquery(scope: Scope, node: Node | undefined, options?: QueryOptions): Select {
  const query = scope.bindSubquery(node, options);
  if (query.kind !== 'select') throw new Error('a subquery is not a SELECT');
  return query;
}

function bindValueSubquery(
  scope: Scope,
  query: Select,
  form: 'scalar' | 'array',
  location: number | undefined,
): Expression {
  const columns = outputColumns(query.targets);
  if (columns.length !== 1) throw new PgError('syntax_error', 'subquery must return only one column', { location });
  const column = typeOf(columns[0]);
  const isArray =
    elementTypeOf(scope.catalog, column.type) !== undefined &&
    column.type !== TYPE.int2vector &&
    column.type !== TYPE.oidvector;
  const type = form === 'scalar' || isArray ? column.type : arrayTypeOf(scope.session, column.type);
  return { kind: 'subquery', form, query, location, ...column, type };
}

function bindComparedSubquery(
  scope: Scope,
  query: Select,
  { subLinkType, testexpr, operName, location }: SubLink,
): Expression {
  const tested = scope.bind(testexpr);
  const left = tested.kind === 'row' ? tested.args : [tested];
  const right = targetsOf({ id: query.id, columns: outputColumns(query.targets) }).map((target) => target.expression);
  if (left.length !== right.length) {
    throw new PgError('syntax_error', `subquery has too ${left.length < right.length ? 'many' : 'few'} columns`, {
      location,
    });
  }
  const test = bindRowComparison(scope.session, operName ? stringsOf(operName) : ['='], left, right, location);
  const form = subLinkType === 'ROWCOMPARE_SUBLINK' ? 'compare' : subLinkType === 'ALL_SUBLINK' ? 'all' : 'any';
  return { kind: 'subquery', form, query, test, location, ...BOOLEAN };
}

export function bindSubqueryExpression(scope: Scope, link: SubLink): Expression {
  const { location } = link;
  requireAllowed(scope.place, 'subquery', location);
  const query = bindSelectSubquery(scope, link.subselect);
  switch (link.subLinkType) {
    case 'EXISTS_SUBLINK':
      return { kind: 'subquery', form: 'exists', query, location, ...BOOLEAN };
    case 'EXPR_SUBLINK':
      return bindValueSubquery(scope, query, 'scalar', location);
    case 'ARRAY_SUBLINK':
      return bindValueSubquery(scope, query, 'array', location);
    default:
      return bindComparedSubquery(scope, query, link);
  }
}
