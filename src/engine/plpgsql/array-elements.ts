/**
 * `a[i] := value` and `a := a || value`. Values are immutable, so each copies the array, and filling one in a loop would take quadratic time.
 * But a frame remembers the copy that it made, and changes it in place for as long as no SQL can have kept hold of it.
 */
import { coerce } from '../binder/coerce.ts';
import { placeholder, typed } from '../bound/build.ts';
import { PgError } from '../errors.ts';
import { TYPE } from '../facts/oids.ts';
import type { Task } from '../runtime/task.ts';
import { assignElement } from '../types/array-subscript.ts';
import type { ArrayValue, Datum, Oid } from '../types/datum.ts';
import type { Fragment } from './fragment.ts';
import type { Action, Frame } from './frame.ts';
import type { Variable } from './names.ts';
import { convert } from './values.ts';

interface OwnArray {
  dimensions: ArrayValue['dimensions'];
  readonly elements: Datum[];
  readonly elementType: Oid;
}

const SUBSCRIPT = typed(TYPE.int4);

/** False unless the element exists, or comes just after the last one. */
function setInPlace(array: OwnArray, subscript: number, value: Datum): boolean {
  const [{ lower, length }] = array.dimensions;
  const offset = subscript - lower;
  if (offset < 0 || offset > length || subscript === 2 ** 31 - 1) return false;
  array.elements[offset] = value;
  if (offset === length) array.dimensions = [{ lower, length: length + 1 }];
  return true;
}

/** As in SQL, a subscript needs an assignment cast. A string may be an untyped literal. */
function* subscriptOf(frame: Frame, index: Fragment): Task<Datum> {
  const { session } = frame.program;
  const value = yield* index.evaluate(frame);
  if (value.as.type !== TYPE.text && !coerce(session, placeholder(value.as), TYPE.int4, -1, 'assignment')) {
    throw new PgError('datatype_mismatch', 'array subscript must have type integer');
  }
  return yield* convert(session, value, SUBSCRIPT);
}

export function elementAssignment(variable: Variable, elementType: Oid, index: Fragment, source: Fragment): Action {
  const { slot, typmod } = variable;
  const element = typed(elementType, typmod);
  return function* (frame) {
    const position = index.evaluateAtOnce(frame, SUBSCRIPT);
    const subscript = (position === undefined ? yield* subscriptOf(frame, index) : position) as number | null;
    const known = source.evaluateAtOnce(frame, element);
    const value = known === undefined ? yield* source.evaluateAs(frame, element) : known;
    const array = frame.values[slot] as ArrayValue | null;
    const isOwn = array !== null && frame.ownArrays?.get(slot) === array;
    if (isOwn && subscript !== null && setInPlace(array as OwnArray, subscript, value)) return undefined;
    frame.values[slot] = assignElement(array, elementType, [subscript], value);
    frame.ownArrays ??= new Map();
    frame.ownArrays.set(slot, frame.values[slot]);
    return undefined;
  };
}

/** An assignment to a whole array, which `otherwise` makes unless it only appends to the frame's own copy. */
export function appendingAssignment(variable: Variable, source: Fragment, otherwise: Action): Action {
  const { slot } = variable;
  function* append(frame: Frame, compute: Task<Datum>): Task<undefined> {
    const value = yield* compute;
    const array = frame.values[slot] as OwnArray;
    const [{ lower, length }] = array.dimensions;
    if (frame.ownArrays?.get(slot) !== array) {
      frame.values[slot] = { ...array, elements: [...array.elements] };
      frame.ownArrays = (frame.ownArrays ?? new Map()).set(slot, frame.values[slot]);
    }
    if (!setInPlace(frame.values[slot] as OwnArray, lower + length, value))
      throw new PgError('program_limit_exceeded', `array upper bound is too large: ${lower + length}`);
  }
  return (frame) => {
    const isList = (frame.values[slot] as ArrayValue | null)?.dimensions.length === 1;
    const compute = isList ? source.appendedTo(frame, variable) : undefined;
    return compute ? append(frame, compute) : otherwise(frame);
  };
}
