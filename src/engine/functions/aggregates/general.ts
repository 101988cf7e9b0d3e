import { builtinCall } from '../../runtime/immediate-call.ts';
import type { Datum, Int64 } from '../../types/datum.ts';
import { addInt64, subtractInt64 } from '../../types/numbers/int64.ts';
import { type Aggregator, aggregate, type FunctionFamily, type Implementation } from '../implementation.ts';

export function folder<Value extends Datum>(combine: (kept: Value, next: Value) => Value): Aggregator<Value | null> {
  return {
    skipsNulls: true,
    start: () => null,
    add: (kept, next: Value) => (kept === null ? next : combine(kept, next)),
    finish: (kept) => kept,
  };
}

/** An aggregate whose state is its result so far, starting from the first value. */
export function folding<Value extends Datum>(combine: (kept: Value, next: Value) => Value): Implementation {
  return aggregate(() => folder(combine));
}

const counter: Aggregator<number> = {
  skipsNulls: true,
  start: () => 0,
  add: (total) => total + 1,
  remove: (total) => total - 1,
  finish: (total) => total,
};

const count = aggregate(() => ({ ...counter, moving: counter }));

/** Folds with the result type's own operator, as `bit_and(int8)` does with `int8and`. */
function bitwise(operation: string): Implementation {
  return aggregate(({ session, resultType }) =>
    folder(builtinCall(session, session.catalog.get('type', resultType).name + operation)),
  );
}

function appendText(joined: string | null, value: string | null, delimiter: string | null): string | null {
  if (value === null) return joined;
  return joined === null ? value : joined + (delimiter ?? '') + value;
}

function appendBytes(parts: Uint8Array[] | null, value: Uint8Array | null, delimiter: Uint8Array | null) {
  if (value === null) return parts;
  if (parts === null) return [value];
  if (delimiter) parts.push(delimiter);
  parts.push(value);
  return parts;
}

const joinBytes = (parts: Uint8Array[] | null): Datum => parts && Buffer.concat(parts);

const both = (left: boolean, right: boolean): boolean => left && right;
const either = (left: boolean, right: boolean): boolean => left || right;
const first = (kept: Datum): Datum => kept;
const increment = (total: Int64): Int64 => addInt64(total, 1);

export const generalAggregates: FunctionFamily = {
  count,
  regr_count: count,
  any_value: folding(first),
  bool_and: folding(both),
  every: folding(both),
  bool_or: folding(either),
  bit_and: bitwise('and'),
  bit_or: bitwise('or'),
  bit_xor: bitwise('xor'),
  'string_agg(text,text)': aggregate<string | null>(() => ({
    skipsNulls: false,
    start: () => null,
    add: appendText,
    finish: (joined) => joined,
  })),
  'string_agg(bytea,bytea)': aggregate<Uint8Array[] | null>(() => ({
    skipsNulls: false,
    start: () => null,
    add: appendBytes,
    finish: joinBytes,
  })),

  any_value_transfn: first,
  booland_statefunc: both,
  boolor_statefunc: either,
  int8inc_any: increment,
  int8inc_float8_float8: increment,
  int8dec_any: (total: Int64) => subtractInt64(total, 1),
  string_agg_transfn: appendText,
  string_agg_finalfn: first,
  bytea_string_agg_transfn: appendBytes,
  bytea_string_agg_finalfn: joinBytes,
};
