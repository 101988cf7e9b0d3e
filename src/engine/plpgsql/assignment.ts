/** `target := expression`, where the target may be a part of a variable, such as `a[i].f`. */

import { nodeAs, nodesOf } from '../../sql/index.ts';
import { partDestination } from '../binder/assignment.ts';
import { newScope } from '../binder/bind.ts';
import { stepsOf } from '../binder/indirection.ts';
import { typeOf } from '../bound/build.ts';
import type { Typed } from '../bound/expression.ts';
import { pointInto } from '../routines/body.ts';
import { compileOverParameters } from '../routines/parameter-function.ts';
import type { Task } from '../runtime/task.ts';
import { quoteIdentifier } from '../schema/names.ts';
import { elementTypeOf } from '../schema/type-info.ts';
import { appendingAssignment, elementAssignment } from './array-elements.ts';
import { type Fragment, Replanned, type VariableBinder } from './fragment.ts';
import type { Action, Frame } from './frame.ts';
import type { Compiled, Parser } from './parser.ts';
import { assign, isAlready, type Place, put } from './values.ts';

const PART_PREFIX = 'UPDATE t SET x';

/** `path` is the text that leads from the place to the part. The SQL grammar reads it as it would in an UPDATE. */
function partAssignment(parser: Parser, place: Place, path: string, start: number, source: Fragment): Action {
  const { session, program } = parser;
  const text = `${PART_PREFIX}${path} = NULL`;
  const [{ indirection = [] }] = nodesOf(
    nodeAs(parser.parse(text, start - PART_PREFIX.length), 'UpdateStmt')?.targetList,
    'ResTarget',
  );
  const compile = (binder: VariableBinder, given: Typed) => {
    try {
      const old = binder.reference(place.variable, place.field);
      const name = place.field ?? place.variable.name;
      const part = partDestination(
        newScope(session, binder.environment),
        name,
        old,
        stepsOf(indirection, undefined),
        'plpgsql',
      );
      const updated = part.store(
        old,
        part.convert({ kind: 'parameter', index: program.variables.length, ...typeOf(given) }),
      );
      return { given, as: typeOf(updated), compute: compileOverParameters(session, updated) };
    } catch (error) {
      throw pointInto(error, text);
    }
  };
  const plans = new Replanned<{ binder: VariableBinder; update?: ReturnType<typeof compile> }>(
    program,
    parser.names,
    (binder) => ({ binder }),
  );
  return function* (frame) {
    const value = yield* source.evaluate(frame);
    const plan = plans.for(frame);
    if (!plan.update || !isAlready(value.as, plan.update.given)) plan.update = compile(plan.binder, value.as);
    const { as, compute } = plan.update;
    const [datum] = yield* compute([...frame.values, value.datum]);
    yield* assign(frame, place, { datum, as });
    return undefined;
  };
}

function wholeAssignment(place: Place, source: Fragment): Action {
  const { variable, field } = place;
  function* waiting(frame: Frame): Task<undefined> {
    if (field === undefined) put(frame, variable, yield* source.evaluateAs(frame, variable));
    else yield* assign(frame, place, yield* source.evaluate(frame));
  }
  if (field !== undefined) return waiting;
  return (frame) => {
    const datum = source.evaluateAtOnce(frame, variable);
    return datum === undefined ? waiting(frame) : void put(frame, variable, datum);
  };
}

/** Reads `[subscript]` if that is all that stands between an array variable and the assignment's sign. */
function readOnlySubscript(parser: Parser): Fragment | undefined {
  const { tokens } = parser;
  const { position } = tokens;
  if (!tokens.accept('[')) return undefined;
  tokens.skipTo([']', ':']);
  const isOnly = tokens.peek() === ']' && [':=', '='].includes(tokens.peek(1));
  tokens.position = isOnly ? position + 1 : position;
  if (!isOnly) return undefined;
  const subscript = parser.expression(']');
  tokens.next();
  return subscript;
}

export function readAssignment(parser: Parser): Compiled {
  const { tokens } = parser;
  const { current: first, position: start } = tokens;
  const { variable, rest } = parser.variable();
  parser.requireAssignable(variable, first);
  const { current: afterName, position: pathStart } = tokens;
  const elementType = elementTypeOf(parser.session.catalog, variable.type);
  const subscript = elementType === undefined ? undefined : readOnlySubscript(parser);
  tokens.skipTo([':=', '=']);
  const path =
    rest
      .slice(1)
      .map((name) => `.${quoteIdentifier(name)}`)
      .join('') + tokens.textFrom(pathStart);
  tokens.next();
  const { current, position } = tokens;
  tokens.skipTo([';']);
  if (tokens.position === position) throw tokens.syntaxError();
  const source = parser.expressionOf(
    tokens.textFrom(position),
    current,
    `PL/pgSQL assignment "${tokens.textFrom(start)}"`,
  );
  const place = { variable, field: rest[0] };
  const name = 'assignment';
  if (subscript && elementType) return { name, run: elementAssignment(variable, elementType, subscript, source) };
  if (path === '') {
    const run = wholeAssignment(place, source);
    return { name, run: elementType === undefined ? run : appendingAssignment(variable, source, run) };
  }
  return { name, run: partAssignment(parser, place, path, afterName.start, source) };
}
