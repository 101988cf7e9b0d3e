/** For where several loops feed one consumer. */
import type { Column } from '../plan/columns.ts';
import { ENOUGH, GeneratedStream } from '../runtime/operators/generated-stream.ts';
import type { Compiler, Consume, Request } from './compiler.ts';
import { type Binding, nullable, type Scope } from './scope.ts';
import { rowOf } from './values.ts';

/** A consumer's code is repeated for each producer only up to this many copies, or the source would explode. */
const MAX_COPIES = 4;
const BATCH_SIZE = 512;

export const batchSize = ({ exhaustive }: Request): number => (exhaustive ? BATCH_SIZE : 1);

export function giveRow({ code }: Compiler, row: string): void {
  code.line(`if (sink.rows.push(${row}) >= sink.limit) yield ${code.slot(ENOUGH)};`);
}

/** Emits a RowStream of the rows that `body` gives with `giveRow`. */
export function emitStream(compiler: Compiler, body: () => void): string {
  const stream = compiler.code.name('stream');
  compiler.generator(`const ${stream} = new ${compiler.code.slot(GeneratedStream)}(function* (sink)`, ');', body);
  return stream;
}

export const elementBinding = ({ code }: Compiler, row: string, position: number): Binding => ({
  read: code.onDemand(() => nullable(code.constant(`${row}[${position}]`))),
});

export const bindRow = (compiler: Compiler, row: string, columns: readonly Column[], scope: Scope): Scope =>
  scope.with(columns.map((column, position) => [column, elementBinding(compiler, row, position)]));

/** `produce` calls the consumer that it gets `count` times. Too many, and the rows go through a stream to one copy. */
export function funnel(
  compiler: Compiler,
  request: Request,
  columns: Iterable<Column>,
  count: number,
  consume: Consume,
  produce: (consume: Consume) => void,
): void {
  const { code, copies } = compiler;
  if (copies * count <= MAX_COPIES) {
    produce((scope) => {
      const before = compiler.copies;
      compiler.copies = before * count;
      consume(scope);
      compiler.copies = before;
    });
    return;
  }
  const passed = [...columns].filter((column) => request.needed.has(column));
  const stream = emitStream(compiler, () => produce((scope) => giveRow(compiler, rowOf(compiler, passed, scope))));
  const [batch, row] = [code.name('batch'), code.name('row')];
  code.block(`for (let ${batch}; (${batch} = yield* ${stream}.read(${batchSize(request)})).length > 0; )`, () => {
    code.block(`for (const ${row} of ${batch})`, () => consume(bindRow(compiler, row, passed, request.scope)));
  });
}
