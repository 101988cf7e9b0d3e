/**
 * How SQL values look in memory. All are immutable plain data that survive structured cloning, so they can be logged
 * and sent to workers. A value does not know its type; the plan does.
 *
 *   boolean                                        boolean
 *   int2, int4, oid, reg*, xid, float4, float8     number
 *   an enum                                        number: the OID of its label
 *   int8, money, xid8, pg_lsn                      Int64
 *   date                                           number: days since 2000-01-01, or ±Infinity
 *   timestamp, timestamptz                         Int64: microseconds since 2000-01-01, or ±Infinity
 *   time                                           number: microseconds since midnight
 *   text, varchar, bpchar, name, "char", unknown   string (bpchar keeps its padding)
 *   json, uuid (lower case), bit (0s and 1s)       string
 *   void                                           the empty string
 *   tid                                            number: block × 65,536 + offset
 *   bytea                                          Uint8Array
 *   a domain                                       as its base type
 *   pg_node_tree                                   string: a serialised bound tree, for pg_get_expr to print
 *   others                                         an object, declared here or beside its type
 */
export type Datum = null | boolean | number | bigint | string | object;

export type Oid = number;

/** A table's row holds column `attnum` at `attnum - 1`, with null for a dropped column. */
export type Row = Datum[];

/** A number whenever it is a safe integer, a bigint only beyond. So `===` and `<` are exact on two of them. */
export type Int64 = number | bigint;

/** `digits / 10^scale`, with `scale >= 0` the displayed scale. `digits` is canonical like Int64, or NaN or ±Infinity. */
export interface Numeric {
  readonly digits: number | bigint;
  readonly scale: number;
}

export interface Interval {
  readonly months: number;
  readonly days: number;
  readonly microseconds: Int64;
}

/** Also int2vector and oidvector, whose lower bound is 0. An empty array has no dimensions. */
export interface ArrayValue {
  readonly elementType: Oid;
  readonly dimensions: readonly { readonly lower: number; readonly length: number }[];
  /** In row-major order. */
  readonly elements: readonly Datum[];
}

export interface RecordField {
  readonly name: string;
  readonly type: Oid;
  readonly typmod: number;
  readonly collation: Oid;
}

/**
 * A value of a composite type is indexed like a table's row, and may be shorter if the type has since grown.
 * A value of the anonymous type `record` describes itself in `fields`.
 */
export interface RecordValue {
  readonly type: Oid;
  readonly values: readonly Datum[];
  readonly fields?: readonly RecordField[];
}

export function listToArray(elementType: Oid, elements: readonly Datum[], lower = 1): ArrayValue {
  return { elementType, dimensions: elements.length > 0 ? [{ lower, length: elements.length }] : [], elements };
}
