// The binary layouts of arrays and records. Both name their members' types, so they can be read without a catalog.
import { BodyReader } from '../wire/body-reader.ts';
import { MessageWriter } from '../wire/message-writer.ts';
import type { WireValue } from '../wire/messages.ts';
import { ProtocolError } from '../wire/protocol-error.ts';

const MAX_DIMENSIONS = 6;

export interface BinaryArray {
  readonly elementType: number;
  readonly bounds: readonly { readonly length: number; readonly lower: number }[];
  readonly elements: readonly WireValue[];
}

export interface BinaryField {
  readonly type: number;
  readonly value: WireValue;
}

/** Undefined unless the layout accounts for every byte. */
function readWhole<Result>(bytes: Buffer, read: (reader: BodyReader) => Result | undefined): Result | undefined {
  if (bytes.length < 12 || bytes[0] !== 0) return undefined;
  try {
    const reader = new BodyReader(bytes);
    const result = read(reader);
    if (result !== undefined) reader.expectEnd();
    return result;
  } catch (error) {
    if (error instanceof ProtocolError) return undefined;
    throw error;
  }
}

export function readArray(bytes: Buffer): BinaryArray | undefined {
  return readWhole(bytes, (reader) => {
    const [dimensions, hasNulls, elementType] = [reader.int32(), reader.int32(), reader.int32() >>> 0];
    if (dimensions > MAX_DIMENSIONS || hasNulls >>> 1 !== 0 || elementType === 0) return undefined;
    const bounds = Array.from({ length: dimensions }, () => ({ length: reader.int32(), lower: reader.int32() }));
    const count = bounds.reduce((product, { length }) => product * length, Math.sign(dimensions));
    if (count < 0 || count > bytes.length) return undefined;
    return { elementType, bounds, elements: Array.from({ length: count }, () => reader.value()) };
  });
}

export function writeArray({ elementType, bounds, elements }: BinaryArray): Buffer {
  const writer = new MessageWriter(0)
    .int32(bounds.length)
    .int32(Number(elements.includes(null)))
    .int32(elementType);
  for (const { length, lower } of bounds) writer.int32(length).int32(lower);
  for (const element of elements) writer.value(element);
  return writer.take();
}

export function readRecord(bytes: Buffer): BinaryField[] | undefined {
  return readWhole(bytes, (reader) => {
    const length = reader.int32();
    return length > bytes.length
      ? undefined
      : Array.from({ length }, () => ({ type: reader.int32() >>> 0, value: reader.value() }));
  });
}

export function writeRecord(fields: readonly BinaryField[]): Buffer {
  const writer = new MessageWriter(0).int32(fields.length);
  for (const { type, value } of fields) writer.int32(type).value(value);
  return writer.take();
}
