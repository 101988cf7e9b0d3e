import type { SelectStmt } from 'libpg-query';
import { columnOf, outputColumns, visibleTargets } from '../bound/build.ts';
import type { Expression } from '../bound/expression.ts';
import type { Select, SetOperand, SetOperationRange } from '../bound/query.ts';
import { PgError } from '../errors.ts';
import { TYPE } from '../facts/oids.ts';
import { coerceImplicitly } from './coerce.ts';
import { commonCollation } from './collation.ts';
import { coerceToCommonType, commonType, unifyValues } from './common-type.ts';
import { startOf } from './location.ts';
import { requireEquality } from './ordering.ts';
import type { QueryOptions, Scope } from './scope.ts';
import { bindSelectSubquery } from './subquery.ts';

const OPERATORS: Readonly<Record<string, SetOperationRange['operator']>> = {
  SETOP_INTERSECT: 'intersect',
  SETOP_EXCEPT: 'except',
};

/** Types the untyped literals and parameters in a subquery's output, as the query around it wants them. */
export function typeUnknownTargets(query: Select, convert: (value: Expression, index: number) => Expression): Select {
  const targets = query.targets.map((target, index) =>
    target.expression.type === TYPE.unknown ? { ...target, expression: convert(target.expression, index) } : target,
  );
  return { ...query, targets };
}

function bindOperand(scope: Scope, statement: SelectStmt = {}): Select {
  if (statement.intoClause) {
    throw new PgError('syntax_error', 'INTO is only allowed on first SELECT of UNION/INTERSECT/EXCEPT', {
      location: statement.intoClause.rel?.location,
    });
  }
  if (statement.lockingClause) {
    throw new PgError('feature_not_supported', 'FOR UPDATE is not allowed with UNION/INTERSECT/EXCEPT');
  }
  return bindSelectSubquery(scope, { SelectStmt: statement }, { keepUnknown: true });
}

export function bindSetOperation(scope: Scope, statement: SelectStmt, options: QueryOptions): SetOperationRange {
  const { session } = scope;
  const { all = false } = statement;
  const operator = OPERATORS[statement.op ?? ''] ?? 'union';
  const construct = operator.toUpperCase();
  const first = bindOperand(scope, statement.larg);
  options.afterFirstOperand?.(outputColumns(first.targets));
  const second = bindOperand(scope, statement.rarg);
  const [leftValues, rightValues] = [first, second].map((query) =>
    visibleTargets(query).map((target) => target.expression),
  );
  if (leftValues.length !== rightValues.length) {
    throw new PgError('syntax_error', `each ${construct} query must have the same number of columns`, {
      location: startOf(rightValues[0]),
    });
  }
  const types = leftValues.map((value, index) => commonType(session, [value, rightValues[index]], construct));
  const [left, right] = [first, second].map((written): SetOperand => {
    const query = typeUnknownTargets(written, (value, index) => coerceImplicitly(session, value, types[index]));
    const outputs = visibleTargets(query).map(({ expression }, index) => {
      const column = { ...columnOf(query.id, index + 1, expression), location: startOf(expression) };
      return coerceToCommonType(session, column, types[index], construct);
    });
    return { query, outputs };
  });
  const comparesRows = operator !== 'union' || !all;
  const columns = visibleTargets(first).map(({ name }, index) => {
    const { result } = unifyValues(session, [left.outputs[index], right.outputs[index]], construct);
    const values = [left, right].map(({ query }) => query.targets[index].expression);
    const collation =
      result.collation === 0 || values.every((value) => value.type === result.type)
        ? commonCollation(scope.catalog, values, comparesRows ? 'fail' : undefined)
        : result.collation;
    if (comparesRows) requireEquality(session, result.type, startOf(values[0]));
    return { name, ...result, collation };
  });
  return scope.addRange({
    kind: 'setOperation',
    id: scope.binding.newId(),
    name: '*SELECT*',
    columns,
    operator,
    all,
    left,
    right,
  });
}
