import type { Session } from '../runtime/session.ts';
import type { Datum, Oid } from './datum.ts';

/** Equal values have keys that a Map takes for the same, and unequal values do not. */
export type HashKey = string | number | bigint | boolean;

/** What the engine does with the non-null values of one type. The members are safe to detach from the object. */
export interface TypeBehaviour<Value extends Datum = Datum> {
  /** The text input function. It applies `typmod` as an assignment would; -1 is none. */
  parse(text: string, typmod: number): Value;
  format(value: Value): string;
  /** The binary input function. It fails unless it uses all of `bytes`. */
  receive(bytes: Buffer, typmod: number): Value;
  send(value: Value): Uint8Array;
  /** The default ordering. Absent for types without one. */
  compare?(left: Value, right: Value): number;
  /** Present for every type with an equality. */
  hashKey?(value: Value): HashKey;
}

/** What a behaviour may depend on. It reads settings such as DateStyle from the session at each call. */
export interface TypeSite {
  readonly session: Session;
  readonly type: Oid;
  /** 0 for types without one, and for the database's default. */
  readonly collation: Oid;
  /** For the types that this one contains. */
  behaviourOf(type: Oid, collation?: Oid): TypeBehaviour;
}

/**
 * A family of types, by `typname`. The keys `anyarray`, `record`, `anyenum`, `anyrange` and `anymultirange` stand for
 * every type of that kind.
 */
export type TypeFamily = Readonly<Record<string, TypeBehaviour | ((site: TypeSite) => TypeBehaviour)>>;
