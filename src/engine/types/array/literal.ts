/** Reads the text form of an array, such as `[0:1][1:2]={{a,"b c"},{NULL,d}}`. */
import { PgError } from '../../errors.ts';
import type { ArrayValue, Datum } from '../datum.ts';
import { skipSpace } from '../part.ts';
import { checkedSize, type Dimension, MAX_DIMENSIONS } from './shape.ts';

const BOUND = /[-+]?\d+/y;
const MAX_BOUND = 2 ** 31 - 1;

const isSpace = (character: string) => character === ' ' || (character >= '\t' && character <= '\r');
const overLimit = (message: string) => new PgError('program_limit_exceeded', message);
const tooDeep = () => overLimit(`number of array dimensions exceeds the maximum allowed (${MAX_DIMENSIONS})`);

class ArrayLiteral {
  private position = 0;
  private declared: Dimension[] = [];
  /** By depth, the length that every list there must have. */
  private lengths: number[] = [];
  /** The depth at which elements stand, once it is known. */
  private elementDepth: number | undefined;
  private deepest = 0;
  private readonly elements: Datum[] = [];

  constructor(
    private readonly text: string,
    private readonly delimiter: string,
    private readonly convert: (text: string | null) => Datum,
  ) {}

  read(): Omit<ArrayValue, 'elementType'> {
    while (this.take('[')) this.readDimension();
    if (this.declared.length > 0) {
      if (!this.take('=')) this.fail('Missing "=" after array dimensions.');
      if (this.peek() !== '{') this.fail('Array contents must start with "{".');
      this.lengths = this.declared.map(({ length }) => length);
      this.elementDepth = this.deepest = this.declared.length;
    }
    if (!this.take('{')) this.fail('Array value must start with "{" or dimension information.');
    this.readList(1);
    if (this.peek() !== undefined) this.fail('Junk after closing right brace.');
    const { elements, declared } = this;
    if (elements.length === 0) return { dimensions: [], elements };
    const dimensions = this.lengths.map((length, depth) => ({ lower: declared[depth]?.lower ?? 1, length }));
    checkedSize(dimensions);
    return { dimensions, elements };
  }

  private fail(detail: string): never {
    throw new PgError('invalid_text_representation', `malformed array literal: "${this.text}"`, { detail });
  }

  private failOnNext(): never {
    const next = this.text[this.position];
    return this.fail(next === undefined ? 'Unexpected end of input.' : `Unexpected "${next}" character.`);
  }

  private failOnShape(): never {
    return this.fail(
      this.declared.length > 0
        ? 'Specified array dimensions do not match array contents.'
        : 'Multidimensional arrays must have sub-arrays with matching dimensions.',
    );
  }

  private peek(): string | undefined {
    if (isSpace(this.text[this.position])) this.position = skipSpace(this.text, this.position);
    return this.text[this.position];
  }

  private take(character: string): boolean {
    if (this.peek() !== character) return false;
    this.position++;
    return true;
  }

  private readBound(detailIfMissing: string): number {
    BOUND.lastIndex = this.position;
    const [digits] = BOUND.exec(this.text) ?? this.fail(detailIfMissing);
    this.position += digits.length;
    const bound = Number(digits) + 0;
    if (bound > MAX_BOUND || bound < -MAX_BOUND - 1) throw overLimit('array bound is out of integer range');
    return bound;
  }

  private readDimension(): void {
    if (this.declared.length === MAX_DIMENSIONS) throw tooDeep();
    let lower = 1;
    let upper = this.readBound('"[" must introduce explicitly-specified array dimensions.');
    if (this.text[this.position] === ':') {
      this.position++;
      [lower, upper] = [upper, this.readBound('Missing array dimension value.')];
    }
    if (this.text[this.position++] !== ']') this.fail('Missing "]" after array dimensions.');
    if (upper < lower) throw new PgError('array_subscript_error', 'upper bound cannot be less than lower bound');
    if (upper === MAX_BOUND) throw overLimit(`array upper bound is too large: ${upper}`);
    if (upper - lower >= MAX_BOUND) checkedSize([{ lower, length: upper - lower + 1 }]);
    this.declared.push({ lower, length: upper - lower + 1 });
  }

  private readList(depth: number): void {
    if (depth > MAX_DIMENSIONS) throw tooDeep();
    if (depth > (this.elementDepth ?? depth)) this.failOnShape();
    this.deepest = Math.max(this.deepest, depth);
    let length = 0;
    if (this.peek() !== '}') {
      do {
        if (this.take('{')) this.readList(depth + 1);
        else this.readElement(depth);
        length++;
      } while (this.take(this.delimiter));
    }
    if (!this.take('}')) {
      const next = this.peek();
      if (next === undefined || next === '{') this.failOnNext();
      this.fail('Unexpected array element.');
    }
    this.lengths[depth - 1] ??= length;
    if (this.lengths[depth - 1] !== length) this.failOnShape();
  }

  private readElement(depth: number): void {
    const next = this.peek();
    if (next === undefined || next === '}' || next === this.delimiter) this.failOnNext();
    this.elements.push(this.convert(next === '"' ? this.readQuoted() : this.readBare()));
    this.elementDepth = this.deepest;
    if (depth !== this.deepest) this.failOnShape();
  }

  private readQuoted(): string {
    const { text } = this;
    let value = '';
    for (this.position++; text[this.position] !== '"'; this.position++) {
      if (text[this.position] === '\\') this.position++;
      value += text[this.position] ?? this.failOnNext();
    }
    this.position++;
    const next = this.peek() ?? this.failOnNext();
    if (next !== this.delimiter && next !== '}' && next !== '{') this.fail('Incorrectly quoted array element.');
    return value;
  }

  private readBare(): string | null {
    const { text } = this;
    let value = '';
    let significant = 0;
    let escaped = false;
    for (; text[this.position] !== this.delimiter && text[this.position] !== '}'; this.position++) {
      const character = text[this.position];
      if (character === undefined || character === '{') this.failOnNext();
      if (character === '"') this.fail('Incorrectly quoted array element.');
      if (character === '\\') {
        escaped = true;
        value += text[++this.position] ?? this.failOnNext();
      } else value += character;
      if (!isSpace(character)) significant = value.length;
    }
    value = value.slice(0, significant);
    return !escaped && value.length === 4 && value.toUpperCase() === 'NULL' ? null : value;
  }
}

export function readArrayLiteral(
  text: string,
  delimiter: string,
  convert: (text: string | null) => Datum,
): Omit<ArrayValue, 'elementType'> {
  return new ArrayLiteral(text, delimiter, convert).read();
}
