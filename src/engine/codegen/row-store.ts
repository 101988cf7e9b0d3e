import type { Column, Columns } from '../plan/columns.ts';
import type { Operator } from '../plan/operators.ts';
import { outputsOf } from '../plan/properties.ts';
import type { Section } from './code.ts';
import type { Compiler } from './compiler.ts';
import type { Binding, Scope, Value } from './scope.ts';
import { atScale } from './values.ts';

/** One stored value for each entry, in an array that V8 keeps unboxed while it holds only numbers. */
export class StoredValues {
  readonly array: string;
  private form: Omit<Value, 'code'> | undefined;

  constructor(
    private readonly compiler: Compiler,
    declarations: Section = (emit) => emit(),
  ) {
    this.array = declarations(() => compiler.state('[]', 'stored'));
  }

  write(entry: string, value: Value): void {
    const scale = this.form ? this.form.scale : value.scale;
    this.form = { scale, nullable: value.nullable || this.form?.nullable === true };
    this.compiler.code.line(`${this.array}[${entry}] = ${atScale(this.compiler, value, scale).code};`);
  }

  /** With `mayBeAbsent`, entry -1 reads as null. */
  read(entry: string, mayBeAbsent = false): Value {
    const element = `${this.array}[${entry}]`;
    const code = this.compiler.code.constant(mayBeAbsent ? `${entry} < 0 ? null : ${element}` : element);
    return { code, nullable: mayBeAbsent || (this.form?.nullable ?? true), scale: this.form?.scale };
  }

  binding(entry: string, mayBeAbsent = false): Binding {
    return { read: this.compiler.code.onDemand(() => this.read(entry, mayBeAbsent)) };
  }
}

/** The columns of a plan's rows that are read later, stored column by column. */
export class RowStore {
  private readonly columns: (readonly [Column, StoredValues])[];

  constructor(compiler: Compiler, plan: Operator, needed: Columns) {
    const kept = [...outputsOf(plan)].filter((column) => needed.has(column));
    this.columns = kept.map((column) => [column, new StoredValues(compiler)]);
  }

  get width(): number {
    return this.columns.length;
  }

  get lists(): string[] {
    return this.columns.map(([, { array }]) => array);
  }

  write(entry: string, scope: Scope): void {
    for (const [column, values] of this.columns) values.write(entry, scope.read(column));
  }

  bind(entry: string, scope: Scope, mayBeAbsent = false): Scope {
    return scope.with(this.columns.map(([column, values]) => [column, values.binding(entry, mayBeAbsent)]));
  }
}
