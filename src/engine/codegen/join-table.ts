import type { Expression } from '../bound/expression.ts';
import type { Columns } from '../plan/columns.ts';
import type { JoinKey, Operator } from '../plan/operators.ts';
import { columnsOfAll } from '../plan/properties.ts';
import { JoinTable } from '../runtime/operators/join-table.ts';
import type { Compiler } from './compiler.ts';
import { tableCall } from './hash-keys.ts';
import { RowStore } from './row-store.ts';
import { anyNull, type Scope, type Value } from './scope.ts';

export interface BuildSide {
  readonly plan: Operator;
  readonly scope: Scope;
  readonly keys: readonly JoinKey[];
  readonly side: 'left' | 'right';
  readonly needed: Columns;
  /** Rows with a null key match nothing, but are stored if they must be given as unmatched, or `onNullKey` wants them. */
  readonly keepsUnmatched: boolean;
  readonly onNullKey?: (entry: string) => void;
}

export interface BuiltTable {
  readonly table: string;
  readonly rows: RowStore;
  /** The first entry for these key values, or -1. */
  find(values: readonly Value[]): string;
}

export const keyValues = (compiler: Compiler, keys: readonly Expression[], scope: Scope): Value[] =>
  keys.map((key) => compiler.value(key, scope));

/** Emits the pipeline that stores a plan's rows under their keys. */
export function buildJoinTable(compiler: Compiler, build: BuildSide, prepare?: () => void): BuiltTable {
  const { code } = compiler;
  const { plan, scope, keys } = build;
  const domains = keys.map(({ domain }) => domain);
  const expressions = keys.map((key) => key[build.side]);
  const nullTest = (values: readonly Value[]) => anyNull(values.filter((_, position) => !keys[position].nullsMatch));
  const emitBuild = () => {
    prepare?.();
    const table = compiler.state(`new ${code.slot(JoinTable)}(${compiler.workspace()}, ${keys.length})`, 'table');
    const rows = new RowStore(compiler, plan, build.needed);
    const store = (row: Scope) => {
      const values = keyValues(compiler, expressions, row);
      const hasNull = nullTest(values);
      code.block(hasNull && !build.keepsUnmatched ? `if (!(${hasNull}))` : '', () => {
        const entry = code.constant(tableCall(compiler, table, 'add', values, domains), 'entry');
        rows.write(entry, row);
        if (hasNull && build.onNullKey) code.when(hasNull, () => build.onNullKey?.(entry));
        compiler.reportGrowth(entry, rows.width + keys.length, rows.lists);
      });
    };
    const needed = columnsOfAll(expressions, new Set(build.needed));
    compiler.pipeline(() => compiler.produce(plan, { scope, needed, exhaustive: true }, store));
    code.line(`yield* ${table}.seal(session);`);
    return { table, rows };
  };
  const { table, rows } = compiler.materialize(plan, scope, emitBuild);
  const find = (values: readonly Value[]) => {
    const [hasNull, lookup] = [nullTest(values), tableCall(compiler, table, 'find', values, domains)];
    return hasNull ? `(${hasNull} ? -1 : ${lookup})` : lookup;
  };
  return { table, rows, find };
}
