/** Puts the body of a one-expression SQL function in the place of its call, where the optimizer can work on it. */
import type { Expression, ExpressionOf } from '../bound/expression.ts';
import { volatilityOf } from '../bound/volatility.ts';
import { findOperand, replaceExpressions, visitExpression } from '../bound/walk.ts';
import { LANGUAGE } from '../facts/oids.ts';
import type { Session } from '../runtime/session.ts';
import type { Catalog } from '../schema/catalog.ts';
import { FIRST_USER_OID } from '../schema/object-base.ts';
import type { Routine } from '../schema/signature.ts';
import { siteOf } from './invoke.ts';
import { SqlSource } from './sql-source.ts';

type Call = ExpressionOf<'call' | 'operator'>;

/** The functions whose bodies are being worked on. One that calls itself keeps the inner call. */
const open = new Set<Routine>();

const runsAsItsCaller = ({ securityDefiner, settings, acl }: Routine): boolean => !securityDefiner && !settings && !acl;

function isStrict(catalog: Catalog, node: Expression): boolean {
  if (node.kind === 'call' || node.kind === 'operator') return catalog.get('routine', node.routine).strict;
  return ['constant', 'parameter', 'relabel', 'textCast', 'not', 'collate'].includes(node.kind);
}

function usesOf(body: Expression, args: readonly Expression[]): number[] {
  const uses = args.map(() => 0);
  visitExpression(body, {
    expression(node) {
      if (node.kind === 'parameter') uses[node.index]++;
    },
  });
  return uses;
}

function meansTheSame(catalog: Catalog, routine: Routine, body: Expression, args: readonly Expression[]): boolean {
  if (volatilityOf(catalog, body) > routine.volatility) return false;
  const uses = usesOf(body, args);
  if (routine.strict && (uses.includes(0) || findOperand(body, (node) => !isStrict(catalog, node)))) return false;
  const isCostly = (node: Expression) =>
    node.kind === 'subquery' || ('routine' in node && node.routine >= FIRST_USER_OID);
  // Inside the body, a placeholder could come to mean another value.
  if (args.some((argument) => findOperand(argument, ({ kind }) => kind === 'placeholder'))) return false;
  return args.every(
    (argument, index) =>
      uses[index] < 2 || (!findOperand(argument, isCostly) && volatilityOf(catalog, argument) !== 'v'),
  );
}

/** Gives the body, after `simplify`; or undefined if the call must stay. */
export function inlineCall(
  session: Session,
  call: Call,
  simplify: (body: Expression) => Expression,
): Expression | undefined {
  const { catalog } = session;
  const { args, type, inputCollation: collation } = call;
  const routine = catalog.get('routine', call.routine);
  if (
    routine.oid < FIRST_USER_OID ||
    routine.language !== LANGUAGE.sql ||
    !runsAsItsCaller(routine) ||
    open.has(routine)
  )
    return undefined;
  const site = siteOf(session, routine, {
    argumentTypes: args.map((argument) => argument.type),
    resultType: type,
    collation,
  });
  const body = new SqlSource(routine, site).asExpression();
  if (body?.type !== type || body.collation !== call.collation || !meansTheSame(catalog, routine, body, args))
    return undefined;
  open.add(routine);
  try {
    return simplify(replaceExpressions(body, (node) => (node.kind === 'parameter' ? args[node.index] : undefined)));
  } finally {
    open.delete(routine);
  }
}
