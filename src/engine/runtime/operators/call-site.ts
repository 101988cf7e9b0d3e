/** From a call in a plan to the function that computes it. */
import type { Expression, Invocation, Typed } from '../../bound/expression.ts';
import { PgError, unsupported } from '../../errors.ts';
import type { Aggregator, CallSite, Implementation } from '../../functions/implementation.ts';
import { intrinsicImplementation } from '../../functions/registry.ts';
import type { Datum, Oid, RecordField } from '../../types/datum.ts';
import type { Session } from '../session.ts';
import { runNow, type Task } from '../task.ts';

export interface BoundCall {
  readonly kind: 'scalar' | 'set' | 'task' | 'setTask';
  readonly strict: boolean;
  readonly call: (...args: Datum[]) => unknown;
}

type Call = Invocation & Typed & { readonly variadicArray?: boolean; readonly resultFields?: readonly RecordField[] };

function siteOf(session: Session, call: Call, resultFields?: readonly RecordField[]): CallSite {
  return {
    session,
    argumentTypes: call.args.map(({ type }) => type),
    resultType: call.type,
    resultTypmod: call.typmod,
    collation: call.inputCollation,
    variadicArray: call.variadicArray ?? false,
    resultFields: resultFields ?? call.resultFields,
  };
}

function bindImplementation(implementation: Implementation, strict: boolean, site: () => CallSite): BoundCall {
  if (typeof implementation === 'function')
    return { kind: 'scalar', strict, call: implementation as BoundCall['call'] };
  if (implementation.kind === 'aggregate') throw new Error('an aggregate was called as a function');
  return { kind: implementation.kind, strict, call: implementation.bind(site()) as BoundCall['call'] };
}

export function bindCall(session: Session, call: Call, resultFields?: readonly RecordField[]): BoundCall {
  const routine = session.catalog.get('routine', call.routine);
  return bindImplementation(session.implementationOf(routine), routine.strict, () =>
    siteOf(session, call, resultFields),
  );
}

export function bindIntrinsic(session: Session, call: Extract<Expression, { kind: 'intrinsic' }>): BoundCall {
  const implementation = intrinsicImplementation(call.name);
  if (!implementation) throw unsupported(call.name.toUpperCase(), call.location);
  return bindImplementation(implementation, false, () => ({
    session,
    argumentTypes: call.args.map(({ type }) => type),
    resultType: call.type,
    resultTypmod: call.typmod,
    collation: call.collation,
    variadicArray: false,
    options: call.options,
  }));
}

/** For a place where nothing can wait, such as a comparator. The arguments must not be null. */
export function bindNow(
  session: Session,
  routine: Oid,
  types: readonly Oid[],
  collation: Oid,
): (...args: Datum[]) => Datum {
  const args = types.map((type): Expression => ({ kind: 'placeholder', type, typmod: -1, collation }));
  const type = session.catalog.get('routine', routine).resultType;
  const { kind, call } = bindCall(session, {
    routine,
    args,
    inputCollation: collation,
    type,
    typmod: -1,
    collation: 0,
  });
  return kind === 'task'
    ? (...values) => runNow(call(...values) as Task<Datum>)
    : (call as (...args: Datum[]) => Datum);
}

export function bindAggregate(
  session: Session,
  call: Extract<Expression, { kind: 'aggregate' | 'window' }>,
): Aggregator {
  const routine = session.catalog.get('routine', call.routine);
  const implementation = session.implementationOf(routine);
  if (typeof implementation === 'function' || implementation.kind !== 'aggregate') {
    throw new PgError('wrong_object_type', `function ${routine.name} is not an aggregate`);
  }
  const directArgs = call.kind === 'aggregate' ? call.directArgs : undefined;
  const withinGroup = call.kind === 'aggregate' && directArgs ? call.orderBy : [];
  return implementation.bind({
    ...siteOf(session, { ...call, args: [...(directArgs ?? []), ...call.args] }),
    withinGroup,
  });
}
