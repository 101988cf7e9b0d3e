import { required } from '../errors.ts';
import type { Column } from '../plan/columns.ts';
import type { Section } from './code.ts';

/** A value in generated code. `code` is a name or a literal, so it can be repeated. */
export interface Value {
  readonly code: string;
  readonly nullable: boolean;
  /** Present for a numeric in its fixed-scale form. */
  readonly scale?: number;
}

export const NULL: Value = { code: 'null', nullable: true };
export const nullable = (code: string): Value => ({ code, nullable: true });
export const notNull = (code: string): Value => ({ code, nullable: false });

/** A test that one of the values is null; empty if none can be. */
export function anyNull(values: readonly Value[]): string {
  return values.flatMap((value) => (value.nullable ? `${value.code} === null` : [])).join(' || ');
}

/** A string column of the chunk being scanned, by its codes. What is computed for a code holds for the whole chunk. */
export interface Dictionary {
  /** The current row's code, below `size()`. Null has its own. */
  code(): string;
  size(): string;
  readonly perChunk: Section;
}

export interface Binding {
  read(): Value;
  readonly dictionary?: Dictionary;
  /** The same throughout one run of the query. */
  readonly invariant?: boolean;
}

export const boundTo = (value: Value): Binding => ({ read: () => value });

/** How the code at some point reaches each column. */
export class Scope {
  constructor(
    private readonly bindings: ReadonlyMap<Column, Binding> = new Map(),
    private readonly outer?: Scope,
    readonly placeholder?: Value,
  ) {}

  with(bindings: Iterable<readonly [Column, Binding]>): Scope {
    return new Scope(new Map(bindings), this, this.placeholder);
  }

  withPlaceholder(value: Value): Scope {
    return new Scope(this.bindings, this.outer, value);
  }

  find(column: Column): Binding | undefined {
    return this.bindings.get(column) ?? this.outer?.find(column);
  }

  read(column: Column): Value {
    return required(this.find(column), `the plan's column ${column.name}`).read();
  }
}
