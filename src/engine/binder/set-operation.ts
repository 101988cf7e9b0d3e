import type { SelectStmt } from 'libpg-query';
import { columnOf, outputColumns, selectOf, targetsOf, visibleTargets } from '../bound/build.ts';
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

function combine(scope: Scope, statement: SelectStmt, first: Select, second: Select): SetOperationRange {
  const { session } = scope;
  const { all = false } = statement;
  const operator = OPERATORS[statement.op ?? ''] ?? 'union';
  const construct = operator.toUpperCase();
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
  return {
    kind: 'setOperation',
    id: scope.binding.newId(),
    name: '*SELECT*',
    columns,
    operator,
    all,
    left,
    right,
  };
}

/** The UNIONs of one kind down the left side, innermost first, as far as they have no clauses of their own. */
function chainOf(statement: SelectStmt): SelectStmt[] {
  const chain = [statement];
  for (let inner = statement.larg; inner?.op === 'SETOP_UNION' && statement.op === inner.op; inner = inner.larg) {
    const { withClause, sortClause, limitCount, limitOffset, lockingClause, intoClause } = inner;
    if (
      inner.all !== statement.all ||
      withClause ||
      sortClause ||
      limitCount ||
      limitOffset ||
      lockingClause ||
      intoClause
    )
      break;
    chain.push(inner);
  }
  return chain.reverse();
}

/** Types are resolved pair by pair, so an operand joins the chain only if it leaves the types as they are. */
function extend(scope: Scope, chain: SetOperationRange, statement: SelectStmt): SetOperationRange {
  const sofar = selectOf(scope.binding.newId(), [chain], targetsOf(chain));
  const nested = combine(scope, statement, sofar, bindOperand(scope, statement.rarg));
  if (nested.columns.some(({ type }, index) => type !== chain.columns[index].type)) return nested;
  return { ...chain, columns: nested.columns, further: [...(chain.further ?? []), nested.right] };
}

export function bindSetOperation(scope: Scope, statement: SelectStmt, options: QueryOptions): SetOperationRange {
  // A recursive query is its last UNION's two halves.
  const [innermost, ...outer] = options.afterFirstOperand ? [statement] : chainOf(statement);
  const first = bindOperand(scope, innermost.larg);
  options.afterFirstOperand?.(outputColumns(first.targets));
  const pair = combine(scope, innermost, first, bindOperand(scope, innermost.rarg));
  return scope.addRange(outer.reduce((chain, next) => extend(scope, chain, next), pair));
}
