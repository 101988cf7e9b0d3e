/**
 * The generator's only source of chance. Every choice is written to a tape, nested as the query's parts are, and 0
 * always picks the simplest form. So a query shrinks by blanking parts of its tape and generating again, and whatever
 * comes out is still well typed.
 */
export type Tape = readonly (number | Tape)[];

export type Weighted<Result> = readonly [weight: number, make: () => Result];

export class Choices {
  private written: (number | Tape)[] = [];

  private constructor(
    private readonly draw: (() => number) | undefined,
    private replayed: Tape,
  ) {}

  static seeded(seed: number, stream: number): Choices {
    let state = mix(mix(seed) + stream);
    return new Choices(() => {
      state = (state + 0x9e3779b9) | 0;
      return mix(state);
    }, []);
  }

  static replaying(tape: Tape): Choices {
    return new Choices(undefined, tape);
  }

  get tape(): Tape {
    return this.written;
  }

  below(limit: number): number {
    const stored = this.draw?.() ?? this.replayed[this.written.length];
    const value = typeof stored === 'number' ? stored % limit : 0;
    this.written.push(value);
    return value;
  }

  chance(percent: number): boolean {
    return this.below(100) >= 100 - percent;
  }

  pick<Item>(items: readonly Item[]): Item {
    return items[this.below(items.length)];
  }

  /** Makes a part that shrinks without disturbing the choices after it. */
  part<Result>(make: () => Result): Result {
    const { written, replayed } = this;
    const stored = replayed[written.length];
    this.replayed = typeof stored === 'object' ? stored : [];
    this.written = [];
    const result = make();
    written.push(this.written);
    this.written = written;
    this.replayed = replayed;
    return result;
  }

  maybe(percent: number, make: () => string): string {
    return this.part(() => (this.chance(percent) ? make() : ''));
  }

  list<Item>(least: number, most: number, make: () => Item): Item[] {
    return this.part(() => Array.from({ length: least + this.below(most - least + 1) }, () => this.part(make)));
  }

  oneOf<Result>(...forms: readonly Weighted<Result>[]): Result {
    return this.part(() => {
      let rest = this.below(forms.reduce((sum, [weight]) => sum + weight, 0));
      let position = 0;
      while (rest >= forms[position][0]) rest -= forms[position++][0];
      return forms[position][1]();
    });
  }
}

function mix(value: number): number {
  const once = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
  const twice = Math.imul(once ^ (once >>> 13), 0xc2b2ae35);
  return (twice ^ (twice >>> 16)) >>> 0;
}

/** Copies of a tape with one part blanked or replaced by a part of its own, the boldest first. */
export function* simplerTapes(tape: Tape): Generator<Tape> {
  for (const [position, item] of tape.entries()) {
    if (item === 0) continue;
    yield tape.with(position, typeof item === 'number' ? 0 : []);
    if (typeof item === 'number') continue;
    for (const inner of item) if (typeof inner === 'object') yield tape.with(position, inner);
  }
  for (const [position, item] of tape.entries()) {
    if (typeof item === 'object') for (const simpler of simplerTapes(item)) yield tape.with(position, simpler);
  }
}
