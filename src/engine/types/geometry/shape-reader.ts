import { FLOAT_PREFIX, floatOfToken } from '../numbers/float.ts';
import { invalidSyntax } from '../text-input.ts';
import type { Point } from './shapes.ts';

/** Reads the text of a geometric value, in which most parentheses are optional. */
export class ShapeReader {
  private rest: string;

  constructor(
    private readonly text: string,
    private readonly typeName: string,
  ) {
    this.rest = text.trimStart();
  }

  fail(): never {
    throw invalidSyntax(this.typeName, this.text);
  }

  sees(pattern: RegExp): boolean {
    return pattern.test(this.rest);
  }

  accept(symbol: string): boolean {
    const found = this.rest.startsWith(symbol);
    if (found) this.rest = this.rest.slice(symbol.length).trimStart();
    return found;
  }

  expect(symbol: string): void {
    if (!this.accept(symbol)) this.fail();
  }

  finish<Value>(value: Value): Value {
    return this.rest === '' ? value : this.fail();
  }

  number(): number {
    const token = FLOAT_PREFIX.exec(this.rest)?.[0] ?? this.fail();
    this.expect(token);
    return floatOfToken(token, 'double precision');
  }

  point(): Point {
    const enclosed = this.accept('(');
    const x = this.number();
    this.expect(',');
    const y = this.number();
    if (enclosed) this.expect(')');
    return { x, y };
  }

  /** The number of points in the whole text, going by its commas. */
  pointCount(): number {
    const coordinates = this.text.split(',').length;
    return coordinates % 2 === 0 ? coordinates / 2 : this.fail();
  }

  /** Square brackets mean an open path, where the type allows one. */
  points(count: number, mayBeOpen: boolean): { closed: boolean; points: Point[] } {
    const open = mayBeOpen && this.accept('[');
    const enclosed = open || (this.sees(/^\((?:\s*\(|[^(]*$)/) && this.accept('('));
    const points = Array.from({ length: count }, () => {
      const point = this.point();
      this.accept(',');
      return point;
    });
    if (enclosed && !(open && this.accept(']'))) this.expect(')');
    return { closed: !open, points };
  }
}
