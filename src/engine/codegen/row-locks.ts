import type { Column } from '../plan/columns.ts';
import type { OperatorOf } from '../plan/operators.ts';
import { columnsOfAll, freeColumnsOf } from '../plan/properties.ts';
import { expressionsOf } from '../plan/traverse.ts';
import type { Compiler, Consume, Request } from './compiler.ts';
import { bindRow } from './funnel.ts';
import { type Binding, boundTo, nullable } from './scope.ts';
import { rowOf } from './values.ts';

/** Locks each row's versions. If one was replaced meanwhile, the result is what the recheck gives for the new one. */
export function produceLock(compiler: Compiler, plan: OperatorOf<'lock'>, request: Request, consume: Consume): void {
  const { code } = compiler;
  const { source, recheck } = plan;
  const needed = columnsOfAll(expressionsOf(plan), new Set(freeColumnsOf(recheck.plan)));
  compiler.produce(source.plan, { ...request, needed, exhaustive: false }, (scope) => {
    const result = code.variable(rowOf(compiler, source.outputs, scope), 'row');
    code.escapable((skip) => {
      const moved = code.variable('false', 'moved');
      const locked = plan.ranges.map(({ tables, table, row, lockedRow, strength, policy }): [Column, Binding] => {
        const [oid, version] = [scope.read(table).code, code.variable(scope.read(row).code, 'version')];
        code.when(`${version} !== null`, () => {
          const heap = `session.storage.heap(${code.slot(new Map(tables.map((each) => [each.oid, each])))}.get(${oid}))`;
          const outcome = code.constant(
            `yield* ${heap}.lock(${version}, '${strength}', '${policy}', execution.snapshot)`,
          );
          code.line(`if (${outcome}.kind !== 'locked') ${skip}`);
          code.line(`${moved} ||= ${outcome}.row !== ${version}; ${version} = ${outcome}.row;`);
        });
        return [lockedRow, boundTo(nullable(version))];
      });
      code.block(`if (${moved})`, () =>
        code.escapable((found) => {
          const again = { scope: scope.with(locked), needed: columnsOfAll(recheck.outputs), exhaustive: false };
          compiler.produce(recheck.plan, again, (row) =>
            code.line(`${result} = ${rowOf(compiler, recheck.outputs, row)}; ${found}`),
          );
          code.line(skip);
        }),
      );
      consume(bindRow(compiler, result, plan.columns, request.scope));
    });
  });
}
