/** One column of one chunk, in each of the encodings that scans read directly. */
import type { Datum, Numeric } from '../types/datum.ts';
import type { ColumnEncoding } from './encoding.ts';
import type { BoxedVector, DictionaryVector, NumberVector } from './storage.ts';

export const CHUNK_ROWS = 8192;

type NumberArray = Int32Array | Float64Array | Uint32Array | Uint16Array | Uint8Array;
interface ArrayKind<Values> {
  readonly BYTES_PER_ELEMENT: number;
  new (buffer: ArrayBufferLike): Values;
  new (length: number): Values;
}

/** A full-sized array lies on memory that worker threads can share; smaller ones are cheaper without. */
function allocate<Values extends NumberArray>(kind: ArrayKind<Values>, capacity: number, old?: NumberArray): Values {
  const values =
    capacity === CHUNK_ROWS ? new kind(new SharedArrayBuffer(capacity * kind.BYTES_PER_ELEMENT)) : new kind(capacity);
  if (old) values.set(old);
  return values;
}

abstract class NullableVector {
  nulls: Uint8Array | undefined = undefined;

  constructor(
    readonly form: ColumnEncoding,
    protected capacity: number,
  ) {}

  grow(capacity: number): void {
    this.capacity = capacity;
    this.nulls &&= allocate<Uint8Array>(Uint8Array, capacity, this.nulls);
  }

  protected copyNulls(source: NullableVector): void {
    this.nulls = source.nulls && allocate<Uint8Array>(Uint8Array, this.capacity, source.nulls);
  }

  protected setNull(offset: number): void {
    this.nulls ??= allocate<Uint8Array>(Uint8Array, this.capacity);
    this.nulls[offset] = 1;
  }
}

class Numbers extends NullableVector implements NumberVector {
  readonly encoding: 'int32' | 'float64';
  values: Int32Array | Float64Array;
  overflow: Map<number, Datum> | undefined = undefined;
  minimum = Infinity;
  maximum = -Infinity;
  private readonly scale: number;
  private readonly isBoolean: boolean;

  constructor(form: ColumnEncoding, capacity: number) {
    super(form, capacity);
    this.encoding = form.encoding === 'int32' ? 'int32' : 'float64';
    this.values = this.allocateValues(capacity);
    this.scale = form.scale ?? -1;
    this.isBoolean = form.boolean === true;
  }

  override grow(capacity: number): void {
    super.grow(capacity);
    this.values = this.allocateValues(capacity, this.values);
  }

  get(offset: number): Datum {
    if (this.nulls !== undefined && this.nulls[offset] === 1) return null;
    const value = this.values[offset];
    if (Number.isNaN(value)) return this.overflow?.get(offset) ?? value;
    if (this.scale >= 0) return { digits: value, scale: this.scale };
    return this.isBoolean ? value === 1 : value;
  }

  set(offset: number, datum: Datum): void {
    if (datum === null) {
      this.setNull(offset);
      return;
    }
    const value = typeof datum === 'number' ? datum : this.toDouble(offset, datum);
    this.values[offset] = value;
    if (this.nulls !== undefined) this.nulls[offset] = 0;
    if (value >= this.minimum && value <= this.maximum) return;
    this.minimum = Number.isNaN(value) ? -Infinity : Math.min(this.minimum, value);
    this.maximum = Number.isNaN(value) ? Infinity : Math.max(this.maximum, value);
  }

  release(offset: number): void {
    if (this.overflow?.delete(offset)) this.values[offset] = 0;
  }

  copy(): Numbers {
    const copy = new Numbers(this.form, this.capacity);
    copy.copyNulls(this);
    copy.values.set(this.values);
    copy.overflow = this.overflow && new Map(this.overflow);
    copy.minimum = this.minimum;
    copy.maximum = this.maximum;
    return copy;
  }

  private toDouble(offset: number, datum: Datum): number {
    if (typeof datum === 'boolean') return datum ? 1 : 0;
    if (typeof datum === 'object') {
      const { digits, scale } = datum as Numeric;
      if (scale === this.scale && typeof digits === 'number' && Number.isFinite(digits)) return digits;
    }
    this.overflow ??= new Map();
    this.overflow.set(offset, datum);
    return Number.NaN;
  }

  private allocateValues(capacity: number, old?: NumberArray): Int32Array | Float64Array {
    return allocate<Int32Array | Float64Array>(this.encoding === 'int32' ? Int32Array : Float64Array, capacity, old);
  }
}

const MAX_SHARED_ENTRIES = 1024;
const MAX_SHARED_CHARACTERS = 1 << 16;
let identity: Uint16Array | undefined;

/** 0, 1, 2 and so on, for a whole chunk. */
export function everyOffset(): Uint16Array {
  identity ??= allocate<Uint16Array>(Uint16Array, CHUNK_ROWS).map((_, offset) => offset);
  return identity;
}

/** Strings as one, with the start of each and the end of the last. */
interface PackedStrings {
  readonly text: string;
  readonly bounds: Uint32Array;
}

const MAX_PACKED_CHARACTERS = 1 << 22;

function packed(strings: readonly string[]): PackedStrings | undefined {
  const bounds = new Uint32Array(strings.length + 1);
  for (let index = 0; index < strings.length; index++) {
    bounds[index + 1] = bounds[index] + strings[index].length;
    if (bounds[index + 1] > MAX_PACKED_CHARACTERS) return undefined;
  }
  return { text: strings.join(''), bounds };
}

/**
 * Equal strings share an entry until there are too many; from then on each row has the entry at its own offset. When such
 * a chunk is full they are packed until a scan or a write needs them. That lets go of the input that they were cut from,
 * and spares the garbage collector an object for each row.
 */
class Strings extends NullableVector implements DictionaryVector {
  readonly encoding = 'dictionary';
  codes: Uint16Array;
  private loose: string[] = [];
  private packed: PackedStrings | undefined = undefined;
  private codeOf: Map<string, number> | undefined = new Map();
  private characters = 0;
  private used = 0;
  private lastCode = 0;

  constructor(form: ColumnEncoding, capacity: number) {
    super(form, capacity);
    this.codes = allocate<Uint16Array>(Uint16Array, capacity);
  }

  override grow(capacity: number): void {
    super.grow(capacity);
    if (this.codeOf) this.codes = allocate<Uint16Array>(Uint16Array, capacity, this.codes);
  }

  get entries(): readonly string[] {
    if (this.packed) this.unpack(this.packed);
    return this.loose;
  }

  get(offset: number): Datum {
    if (this.nulls !== undefined && this.nulls[offset] === 1) return null;
    const { packed } = this;
    return packed
      ? packed.text.slice(packed.bounds[offset], packed.bounds[offset + 1])
      : this.loose[this.codes[offset]];
  }

  set(offset: number, datum: Datum): void {
    if (this.packed) this.unpack(this.packed);
    if (datum === null) {
      this.setNull(offset);
      if (!this.codeOf) this.loose[offset] = '';
    } else {
      const code = this.codeOf && this.sharedCode(this.codeOf, datum as string);
      if (code === undefined) this.loose[offset] = datum as string;
      else this.codes[offset] = code;
      if (this.nulls !== undefined) this.nulls[offset] = 0;
    }
    if (offset < this.used) return;
    this.used = offset + 1;
    if (this.used < CHUNK_ROWS || this.codeOf) return;
    this.packed = packed(this.loose);
    if (this.packed) this.loose = [];
  }

  release(offset: number): void {
    if (!this.codeOf && !this.packed) this.loose[offset] = '';
  }

  copy(): Strings {
    const copy = new Strings(this.form, this.capacity);
    copy.copyNulls(this);
    if (this.codeOf) copy.codes.set(this.codes);
    else copy.codes = this.codes;
    copy.loose = this.loose.slice();
    copy.packed = this.packed;
    copy.codeOf = this.codeOf && new Map(this.codeOf);
    copy.characters = this.characters;
    copy.used = this.used;
    return copy;
  }

  private unpack({ text, bounds }: PackedStrings): void {
    for (let offset = 0; offset < CHUNK_ROWS; offset++) this.loose.push(text.slice(bounds[offset], bounds[offset + 1]));
    this.packed = undefined;
  }

  /** Values often come in runs, and comparing a new string is cheaper than hashing it. */
  private sharedCode(codeOf: Map<string, number>, text: string): number | undefined {
    if (this.loose.length > 0 && this.loose[this.lastCode] === text) return this.lastCode;
    const code = codeOf.get(text) ?? this.addEntry(text);
    this.lastCode = code ?? 0;
    return code;
  }

  private addEntry(text: string): number | undefined {
    this.characters += text.length;
    if (this.loose.length < MAX_SHARED_ENTRIES && this.characters <= MAX_SHARED_CHARACTERS) {
      const entry = detached(text);
      this.codeOf?.set(entry, this.loose.length);
      return this.loose.push(entry) - 1;
    }
    const entries: string[] = [];
    for (let offset = 0; offset < this.used; offset++) entries.push((this.get(offset) as string | null) ?? '');
    this.loose = entries;
    this.codes = everyOffset();
    this.codeOf = undefined;
    return undefined;
  }
}

/** V8 represents a substring of this length or more as a pointer into its source. */
const SHORTEST_SLICE = 13;

const detached = (text: string): string => (text.length < SHORTEST_SLICE ? text : ` ${text}`.slice(1));

class Boxes extends NullableVector implements BoxedVector {
  readonly encoding = 'boxed';
  values: Datum[] = [];

  get(offset: number): Datum {
    return this.values[offset];
  }

  set(offset: number, datum: Datum): void {
    this.values[offset] = datum;
    if (datum === null) this.setNull(offset);
    else if (this.nulls !== undefined) this.nulls[offset] = 0;
  }

  release(offset: number): void {
    this.values[offset] = null;
  }

  copy(): Boxes {
    const copy = new Boxes(this.form, this.capacity);
    copy.copyNulls(this);
    copy.values = this.values.slice();
    return copy;
  }
}

/** Offsets are first set in order. `release` frees what a dead row holds; its value must not be read again. */
export type Vector = Numbers | Strings | Boxes;

export function newVector(form: ColumnEncoding, capacity: number): Vector {
  switch (form.encoding) {
    case 'int32':
    case 'float64':
      return new Numbers(form, capacity);
    case 'dictionary':
      return new Strings(form, capacity);
    case 'boxed':
      return new Boxes(form, capacity);
  }
}

export function vectorOf(form: ColumnEncoding, capacity: number, count: number, at: (offset: number) => Datum): Vector {
  const vector = newVector(form, capacity);
  for (let offset = 0; offset < count; offset++) vector.set(offset, at(offset));
  return vector;
}
