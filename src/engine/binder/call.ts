import type { FuncCall } from 'libpg-query';
import { nodesOf, stringsOf } from '../../sql/index.ts';
import type { Expression, ExpressionOf } from '../bound/expression.ts';
import { PgError } from '../errors.ts';
import { TYPE } from '../facts/oids.ts';
import { findInPath } from '../schema/search-path.ts';
import { isRowType } from '../schema/type-info.ts';
import { bindAggregateCall } from './aggregate-call.ts';
import { applyArguments } from './call-arguments.ts';
import { findCastPath } from './cast-path.ts';
import { coerce, coerceArgument } from './coerce.ts';
import { startOfNode } from './location.ts';
import { requireAllowed } from './place.ts';
import { selectField } from './record-fields.ts';
import {
  type CallShape,
  callSignature,
  exactMatches,
  matchRoutines,
  noSingleRoutine,
  type RoutineMatch,
  routineCandidates,
} from './routine-match.ts';
import type { Scope } from './scope.ts';
import { bindWindowCall } from './window-call.ts';

const MAXIMUM_ARGUMENTS = 100;

/** JDBC marks the place of an OUT parameter in a call with a parameter of the type void. */
const isOutputSlot = ({ kind, type }: Expression): boolean => kind === 'parameter' && type === TYPE.void;

function argumentNamesOf(node: FuncCall): (string | undefined)[] {
  const names = node.args?.map((arg) => ('NamedArgExpr' in arg ? arg.NamedArgExpr.name : undefined)) ?? [];
  for (const [index, name] of names.entries()) {
    const refusal = (message: string) =>
      new PgError('syntax_error', message, { location: startOfNode(node.args?.[index]) });
    if (name !== undefined && names.indexOf(name) < index) throw refusal(`argument name "${name}" used more than once`);
    if (name === undefined && names[index - 1] !== undefined)
      throw refusal('positional argument cannot follow named argument');
  }
  return names;
}

/** The first thing in the call that only an aggregate or a window function can have. */
function aggregateSyntaxOf(node: FuncCall): string | undefined {
  if (node.agg_star) return `${stringsOf(node.funcname).join('.')}(*)`;
  if (node.agg_distinct) return 'DISTINCT';
  if (node.agg_within_group) return 'WITHIN GROUP';
  if (node.agg_order) return 'ORDER BY';
  if (node.agg_filter) return 'FILTER';
  return node.over && 'OVER';
}

/** `text(x)` is a cast if the cast needs no function of its own. */
function bindAsCast(scope: Scope, call: CallShape, operand: Expression): Expression | undefined {
  const { session, catalog } = scope;
  const type = findInPath(session, 'type', call.names, { missingOk: true });
  if (!type?.defined || type.form === 'composite') return undefined;
  if (call.names.length === 1 && type.namespace === session.temporaryNamespace()) return undefined;
  const path = findCastPath(catalog, operand.type, type.oid, 'explicit');
  const isLiteral = operand.type === TYPE.unknown && operand.kind === 'constant';
  const printsRow = isRowType(catalog, operand.type) && type.category === 'S';
  if (!isLiteral && path?.kind !== 'binary' && (path?.kind !== 'text' || printsRow)) return undefined;
  return coerce(session, operand, type.oid, -1, 'explicit', call.location);
}

function requireCallable(scope: Scope, node: FuncCall, call: CallShape, { routine }: RoutineMatch): void {
  const { location } = call;
  const misuse = (message: string, hint?: string) => new PgError('wrong_object_type', message, { hint, location });
  if ((routine.form === 'procedure') !== (call.procedure ?? false)) {
    const signature = callSignature(scope.session, call);
    if (call.procedure) throw misuse(`${signature} is not a procedure`, 'To call a function, use SELECT.');
    throw misuse(`${signature} is a procedure`, 'To call a procedure, use CALL.');
  }
  const syntax = routine.form === 'function' || routine.form === 'procedure' ? aggregateSyntaxOf(node) : undefined;
  if (!syntax) return;
  const lacking = syntax === 'OVER' ? 'a window function nor an aggregate function' : 'an aggregate function';
  throw misuse(`${syntax} specified, but ${call.names.join('.')} is not ${lacking}`);
}

function bindPlainCall(
  scope: Scope,
  match: RoutineMatch,
  call: CallShape,
  args: readonly Expression[],
  isSqlSyntax = false,
) {
  const { result, ...applied } = applyArguments(scope, match, call, args);
  const { returnsSet } = match.routine;
  const { location } = call;
  const syntax = isSqlSyntax ? 'sql' : 'call';
  const bound: ExpressionOf<'call'> = { kind: 'call', ...applied, returnsSet, syntax, location, ...result };
  if (returnsSet) {
    requireAllowed(scope.place, 'set', location);
    scope.lastSetCall = bound;
  }
  return bound;
}

/** `f(x)` on a value that is already bound, which is also what `x.f` can mean. Undefined if there is no such function. */
export function bindAttributeCall(
  scope: Scope,
  name: string,
  operand: Expression,
  location?: number,
): Expression | undefined {
  const call = { names: [name], types: [operand.type], location };
  const candidates = routineCandidates(scope.session, call);
  const cast = exactMatches(candidates, call).length === 0 && bindAsCast(scope, call, operand);
  if (cast) return cast;
  const [match, rival] = matchRoutines(scope.session, call, candidates);
  if (!match || rival) return undefined;
  if (match.routine.form === 'aggregate')
    return bindAggregateCall(scope, { location }, match, call, [operand], undefined);
  return match.routine.form === 'function' ? bindPlainCall(scope, match, call, [operand]) : undefined;
}

export function bindCall(scope: Scope, node: FuncCall, procedure = false): Expression {
  const { session } = scope;
  const { location } = node;
  const setCallBefore = scope.lastSetCall;
  const written = node.args?.map((arg) => ('NamedArgExpr' in arg ? arg.NamedArgExpr.arg : arg)) ?? [];
  const ordered = node.agg_within_group ? nodesOf(node.agg_order, 'SortBy').map((key) => key.node) : [];
  const args = [...written, ...ordered].map((arg) => scope.bind(arg)).filter((arg) => procedure || !isOutputSlot(arg));
  const filter =
    node.agg_filter && coerceArgument(session, scope.bindAt('filter', node.agg_filter), TYPE.bool, 'FILTER');
  if (args.length > MAXIMUM_ARGUMENTS) {
    throw new PgError('too_many_arguments', `cannot pass more than ${MAXIMUM_ARGUMENTS} arguments to a function`, {
      location,
    });
  }
  const argumentNames = argumentNamesOf(node);
  const types = args.map((arg) => arg.type);
  const call = {
    names: stringsOf(node.funcname),
    types,
    argumentNames,
    variadic: node.func_variadic,
    procedure,
    location,
  };

  const candidates = routineCandidates(session, call);
  const isSimple = args.length === 1 && !procedure && !argumentNames[0] && !call.variadic && !aggregateSyntaxOf(node);
  const cast = isSimple && exactMatches(candidates, call).length === 0 && bindAsCast(scope, call, args[0]);
  if (cast) return cast;
  const matches = matchRoutines(session, call, candidates);
  if (matches.length !== 1) {
    const field = isSimple && call.names.length === 1 && selectField(scope, args[0], call.names[0], location);
    if (field) return field;
    throw noSingleRoutine(session, call, matches.length);
  }

  const [match] = matches;
  requireCallable(scope, node, call, match);
  if (node.over || match.routine.form === 'window') return bindWindowCall(scope, node, match, call, args, filter);
  if (match.routine.form === 'aggregate') return bindAggregateCall(scope, node, match, call, args, filter);
  if (scope.place === 'fromFunction' && match.routine.returnsSet) requireNoNestedSet(scope, setCallBefore);
  return bindPlainCall(scope, match, call, args, node.funcformat === 'COERCE_SQL_SYNTAX');
}

/** Fails if a call that returns a set has been bound since `before` was the latest. */
export function requireNoNestedSet(scope: Scope, before: Expression | undefined): void {
  if (scope.lastSetCall === before) return;
  throw new PgError('feature_not_supported', 'set-returning functions must appear at top level of FROM', {
    location: scope.lastSetCall?.location,
  });
}
