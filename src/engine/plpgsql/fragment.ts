/**
 * A piece of SQL in a body. Its variables become parameters, numbered by their slots, so a frame's values are the
 * parameter list as they stand. It is bound when first reached. What a `record` variable holds is known only then, so
 * a plan notes the shape of each record that it reads, and is made again when one has another.
 */

import type { Node } from '../../sql/index.ts';
import { bindQuery } from '../binder/bind.ts';
import type { BindEnvironment } from '../binder/environment.ts';
import { fieldOf } from '../binder/record-fields.ts';
import { BOOLEAN, typed, typeOf } from '../bound/build.ts';
import type { Expression, Typed } from '../bound/expression.ts';
import { someExpression } from '../bound/walk.ts';
import { compileDirectRowFunction } from '../codegen/compile.ts';
import { atLocation, PgError } from '../errors.ts';
import { TYPE } from '../facts/oids.ts';
import { Bound, pointInto, refuseInStableFunction, soleExpression, writingCommand } from '../routines/body.ts';
import { compileOverParameters, overParameters } from '../routines/parameter-function.ts';
import type { Session } from '../runtime/session.ts';
import type { PreparedStatement, StatementResult } from '../runtime/statement.ts';
import type { Task } from '../runtime/task.ts';
import { FIRST_USER_OID } from '../schema/object-base.ts';
import type { Datum, RecordValue, Row } from '../types/datum.ts';
import type { Frame, Program } from './frame.ts';
import { type Names, resolveName, type Variable } from './names.ts';
import { convert, findField, isAlready, type Value } from './values.ts';

/** An expression is parsed as the rest of a SELECT. */
export const EXPRESSION_PREFIX = 'SELECT ';

export interface FragmentSource {
  readonly names: Names | undefined;
  readonly node: Node;
  /** What was parsed. */
  readonly text: string;
  /** Its line in an error's CONTEXT. */
  readonly activity: string;
}

type Shape = Pick<RecordValue, 'type' | 'fields'> | null;

function sameShape(left: Shape, right: Shape): boolean {
  if (!left || !right || left.type !== right.type) return left === right;
  if (left.type !== TYPE.record || left.fields === right.fields) return true;
  const [one = [], other = []] = [left.fields, right.fields];
  return (
    one.length === other.length &&
    one.every(
      ({ name, type, typmod }, at) => name === other[at].name && type === other[at].type && typmod === other[at].typmod,
    )
  );
}

/** Resolves the variables of one binding, against whichever frame is running it. */
export class VariableBinder {
  readonly environment: BindEnvironment;
  /** The variables that have been named, and for records, their shapes then. */
  readonly used = new Set<Variable>();
  private readonly shapes: { readonly slot: number; readonly shape: Shape }[] = [];

  constructor(
    public frame: Frame,
    private readonly names: Names | undefined,
  ) {
    const { onConflict, rowSets } = frame.program;
    const resolve = (parts: readonly string[], star: boolean, location: number | undefined) =>
      atLocation(location, () => this.resolve(parts, star, location));
    this.environment = {
      rowSets,
      variables: { onConflict, resolve, positional: (number, location) => resolve([`$${number}`], false, location) },
    };
  }

  fits({ values }: Frame): boolean {
    for (const { slot, shape } of this.shapes) if (!sameShape(shape, values[slot] as Shape)) return false;
    return true;
  }

  /** Stops the frame from changing in place the arrays that have been named. */
  shareArrays(except?: number): void {
    const { ownArrays } = this.frame;
    if (ownArrays) for (const { slot } of this.used) if (slot !== except) ownArrays.delete(slot);
  }

  reference(variable: Variable, field: string | undefined, location?: number): Expression {
    const record = variable.type === TYPE.record ? (this.frame.values[variable.slot] as RecordValue | null) : undefined;
    const shape = record && { type: record.type, fields: record.fields };
    if (shape !== undefined && !this.used.has(variable)) this.shapes.push({ slot: variable.slot, shape });
    this.used.add(variable);
    this.frame.ownArrays?.delete(variable.slot);
    const as = shape ? { ...typed(shape.type), fields: shape.fields } : typeOf(variable);
    const whole: Expression = { kind: 'parameter', index: variable.slot, name: variable.name, location, ...as };
    if (field === undefined) return whole;
    const { column, position } = findField(this.frame, variable, field);
    return fieldOf(whole, column, position + 1, location);
  }

  private resolve(parts: readonly string[], star: boolean, location: number | undefined): Expression | undefined {
    const found = resolveName(this.names, parts, star);
    if (!found || found.rest.length > (star ? 0 : 1)) return undefined;
    return this.reference(found.variable, found.rest[0], location);
  }
}

interface SimpleExpression {
  readonly expression: Expression;
  readonly as: Typed;
  /** Exactly one of these two is present. */
  readonly direct?: (values: Row) => Row;
  readonly task?: (values: Row) => Task<Row>;
  /** Whether its result, or a function that it calls, could keep hold of an array that it reads. */
  readonly mayKeepArrays: boolean;
}

/** Booleans, numbers, strings, dates and intervals. */
const SCALAR_CATEGORIES = 'BNSDT';

function compileSimple(session: Session, expression: Expression): SimpleExpression {
  const direct = compileDirectRowFunction(session, [overParameters(expression)]);
  const isScalar = SCALAR_CATEGORIES.includes(session.catalog.get('type', expression.type).category);
  const task = direct ? undefined : compileOverParameters(session, expression);
  const isElement =
    expression.kind === 'subscript' &&
    !expression.lower &&
    !expression.assigned &&
    expression.container.kind === 'parameter';
  return { expression, as: typeOf(expression), direct, task, mayKeepArrays: !direct || !(isScalar || isElement) };
}

/** The value, if the expression appends to the variable one that does not depend on it. */
function appendedValue({ catalog }: Session, expression: Expression, variable: Variable): Expression | undefined {
  if ((expression.kind !== 'call' && expression.kind !== 'operator') || !isAlready(expression, variable))
    return undefined;
  const isVariable = (part: Expression) => part.kind === 'parameter' && part.index === variable.slot;
  const [array, value] = expression.args;
  const appends =
    expression.routine < FIRST_USER_OID && catalog.get('routine', expression.routine).name === 'array_append';
  return appends && isVariable(array) && !someExpression(value, isVariable) ? value : undefined;
}

function* compute({ direct, task }: SimpleExpression, values: Row): Task<Datum> {
  return (task ? yield* task(values) : direct?.(values))?.[0] ?? null;
}

interface Plan {
  readonly binder: VariableBinder;
  /** Present if the fragment is an expression that needs no executor. */
  readonly simple?: SimpleExpression;
  statement?: PreparedStatement;
  /** What `appendedTo` has found; null if it does not append. */
  appended?: SimpleExpression | null;
}

/** Something bound with variables in sight, which is bound again whenever it no longer fits. */
export class Replanned<P extends { readonly binder: VariableBinder }> {
  private readonly kept: Bound<{ plan?: P }>;

  constructor(
    program: Program,
    private readonly names: Names | undefined,
    private readonly make: (binder: VariableBinder) => P,
  ) {
    this.kept = new Bound(program.session, () => ({}));
  }

  for(frame: Frame): P {
    const kept = this.kept.get();
    if (!kept.plan?.binder.fits(frame)) kept.plan = this.make(new VariableBinder(frame, this.names));
    kept.plan.binder.frame = frame;
    return kept.plan;
  }
}

export class Fragment {
  private readonly plans: Replanned<Plan>;

  constructor(
    private readonly program: Program,
    readonly source: FragmentSource,
    isExpression: boolean,
  ) {
    this.plans = new Replanned(program, source.names, (binder) => ({
      binder,
      simple: isExpression ? this.simplify(binder) : undefined,
    }));
  }

  /** The value of an expression. */
  *evaluate(frame: Frame): Task<Value> {
    const { simple, binder } = this.plans.for(frame);
    if (!simple) return yield* this.evaluateAsQuery(frame);
    if (simple.mayKeepArrays) binder.shareArrays();
    const row = simple.task ? yield* simple.task(frame.values) : simple.direct?.(frame.values);
    return { datum: row?.[0] ?? null, as: simple.as };
  }

  *evaluateAs(frame: Frame, wanted: Typed): Task<Datum> {
    const value = yield* this.evaluate(frame);
    return isAlready(value.as, wanted) ? value.datum : yield* convert(this.program.session, value, wanted);
  }

  /** The same without the cost of a task. Undefined, with nothing computed, if that needs one. */
  evaluateAtOnce(frame: Frame, wanted: Typed): Datum | undefined {
    const { simple, binder } = this.plans.for(frame);
    if (!simple?.direct || !isAlready(simple.as, wanted)) return undefined;
    if (simple.mayKeepArrays) binder.shareArrays();
    return simple.direct(frame.values)[0];
  }

  valueAtOnce(frame: Frame): Value | undefined {
    const { simple, binder } = this.plans.for(frame);
    if (!simple?.direct) return undefined;
    if (simple.mayKeepArrays) binder.shareArrays();
    return { datum: simple.direct(frame.values)[0], as: simple.as };
  }

  /** For `variable || value` and `array_append(variable, value)`, a task that computes the value alone. */
  appendedTo(frame: Frame, variable: Variable): Task<Datum> | undefined {
    const { session } = this.program;
    const plan = this.plans.for(frame);
    if (plan.appended === undefined) {
      const value = plan.simple && appendedValue(session, plan.simple.expression, variable);
      plan.appended = value ? compileSimple(session, value) : null;
    }
    if (!plan.appended) return undefined;
    if (plan.appended.mayKeepArrays) plan.binder.shareArrays(variable.slot);
    return compute(plan.appended, frame.values);
  }

  *test(frame: Frame): Task<boolean> {
    return (yield* this.evaluateAs(frame, BOOLEAN)) === true;
  }

  testAtOnce(frame: Frame): boolean | undefined {
    const value = this.evaluateAtOnce(frame, BOOLEAN);
    return value === undefined ? undefined : value === true;
  }

  /** The statement, ready for `frame.values`. It also puts it in the frame's CONTEXT, for the caller to clear. */
  prepare(frame: Frame): PreparedStatement {
    const { node, text, activity } = this.source;
    const plan = this.plans.for(frame);
    frame.activity = activity;
    plan.binder.shareArrays();
    if (!plan.statement) {
      if (this.program.readOnly) refuseInStableFunction(writingCommand(node));
      plan.statement = this.program.session.prepare({
        kind: 'parsed',
        node,
        text,
        environment: plan.binder.environment,
      });
    }
    return plan.statement;
  }

  start(frame: Frame): Task<StatementResult> {
    return this.prepare(frame).execute(frame.values.slice(), frame.executeOptions);
  }

  binderFor(frame: Frame): VariableBinder {
    return this.plans.for(frame).binder;
  }

  private simplify(binder: VariableBinder): Plan['simple'] {
    const { session } = this.program;
    const { node, text } = this.source;
    if (!('SelectStmt' in node) || node.SelectStmt.fromClause) return undefined;
    try {
      const expression = soleExpression(bindQuery(session, node, binder.environment).query);
      return expression && compileSimple(session, expression);
    } catch (error) {
      throw pointInto(error, text);
    }
  }

  private *evaluateAsQuery(frame: Frame): Task<Value> {
    const { output } = yield* this.start(frame);
    const rows = output ? yield* output.rows.read(2) : [];
    output?.rows.close();
    frame.activity = undefined;
    const where = `query: ${this.source.text.slice(EXPRESSION_PREFIX.length)}`;
    if (!output) throw new PgError('wrong_object_type', 'query did not return data', { where });
    if (output.columns.length !== 1)
      throw new PgError('syntax_error', `query returned ${output.columns.length} columns`, { where });
    if (rows.length > 1) throw new PgError('cardinality_violation', 'query returned more than one row', { where });
    return { datum: rows.at(0)?.[0] ?? null, as: output.columns[0] };
  }
}
