/** CASE, COALESCE, GREATEST and LEAST. */
import type { CaseExpr, CoalesceExpr, MinMaxExpr } from 'libpg-query';
import { nodesOf } from '../../sql/index.ts';
import { constant, placeholder } from '../bound/build.ts';
import type { Expression } from '../bound/expression.ts';
import { PgError } from '../errors.ts';
import { TYPE } from '../facts/oids.ts';
import { defaultOperators } from '../schema/type-info.ts';
import { formatType } from '../types/format-type.ts';
import { coerceArgument, withKnownType } from './coerce.ts';
import { unifyValues } from './common-type.ts';
import { bindOperator } from './operator.ts';
import type { Scope } from './scope.ts';

/** A set would be computed whether or not its branch is taken. */
function refusingSets(scope: Scope, construct: string, bind: () => Expression): Expression {
  const before = scope.lastSetCall;
  const bound = bind();
  if (scope.lastSetCall === before) return bound;
  throw new PgError('feature_not_supported', `set-returning functions are not allowed in ${construct}`, {
    hint: 'You might be able to move the set-returning function into a LATERAL FROM item.',
    location: scope.lastSetCall?.location,
  });
}

export function bindCase(scope: Scope, { arg, args, defresult, location }: CaseExpr): Expression {
  const { session } = scope;
  return refusingSets(scope, 'CASE', () => {
    const operand = arg && withKnownType(session, scope.bind(arg));
    const written = nodesOf(args, 'CaseWhen').map((branch) => {
      const value = scope.bind(branch.expr);
      const test = operand ? bindOperator(session, ['='], [placeholder(operand), value], branch.location) : value;
      return { when: coerceArgument(session, test, TYPE.bool, 'CASE/WHEN'), result: scope.bind(branch.result) };
    });
    // ELSE comes first in the choice of the result's type.
    const results = [
      defresult ? scope.bind(defresult) : constant(null, TYPE.unknown),
      ...written.map(({ result }) => result),
    ];
    const { values, result } = unifyValues(session, results, 'CASE');
    const branches = written.map(({ when }, index) => ({ when, result: values[index + 1] }));
    return { kind: 'case', operand, branches, otherwise: values[0], location, ...result };
  });
}

export function bindCoalesce(scope: Scope, { args = [], location }: CoalesceExpr): Expression {
  return refusingSets(scope, 'COALESCE', () => {
    const written = args.map((arg) => scope.bind(arg));
    const { values, result } = unifyValues(scope.session, written, 'COALESCE');
    return { kind: 'coalesce', args: values, location, ...result };
  });
}

export function bindExtremum(scope: Scope, { op, args = [], location }: MinMaxExpr): Expression {
  const which = op === 'IS_LEAST' ? 'least' : 'greatest';
  const written = args.map((arg) => scope.bind(arg));
  const { values, result } = unifyValues(scope.session, written, which.toUpperCase());
  if (defaultOperators(scope.catalog, result.type).less === undefined) {
    const type = formatType(scope.session, result.type);
    throw new PgError('undefined_function', `could not identify a comparison function for type ${type}`);
  }
  return { kind: 'extremum', which, args: values, location, ...result };
}
