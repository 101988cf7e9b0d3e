/** The loop over a table's chunks. A column is read from its typed array where the row first needs it. */

import { SYSTEM_ATTNUMS } from '../bound/expression.ts';
import { TYPE } from '../facts/oids.ts';
import type { Column } from '../plan/columns.ts';
import { isDeclaredNotNull } from '../plan/nulls.ts';
import type { Scan, SourceColumn } from '../plan/operators.ts';
import { baseType } from '../schema/type-info.ts';
import { type ColumnEncoding, encodingOf } from '../storage/encoding.ts';
import { everyOffset } from '../storage/vectors.ts';
import type { Oid } from '../types/datum.ts';
import type { Section } from './code.ts';
import type { Compiler } from './compiler.ts';
import { emitPrefilter } from './prefilter.ts';
import { type Binding, notNull, type Scope, type Value } from './scope.ts';

/** The names, in generated code, of one of a scan's tables (a ScannedTable) and its heap. */
export interface OpenTable {
  readonly source: string;
  readonly heap: string;
}

export type RowConsumer = (scope: Scope, row: () => string) => void;

const MAY_OVERFLOW: ReadonlySet<Oid> = new Set([
  TYPE.int8,
  TYPE.numeric,
  TYPE.money,
  TYPE.timestamp,
  TYPE.timestamptz,
  TYPE.xid8,
  TYPE.pg_lsn,
]);

export function systemColumn(
  { code }: Compiler,
  { source, heap }: OpenTable,
  attnum: number,
  row: () => string,
): Binding {
  const read = () => {
    if (attnum === SYSTEM_ATTNUMS.tableoid) return `${source}.table.oid`;
    return attnum === SYSTEM_ATTNUMS.ctid ? row() : `${heap}.readSystemColumn(${row()}, ${attnum})`;
  };
  return { read: code.onDemand(() => notNull(code.constant(read()))) };
}

export function produceChunks(
  compiler: Compiler,
  scan: Scan,
  table: OpenTable,
  scope: Scope,
  consume: RowConsumer,
): void {
  const { code } = compiler;
  const [chunk, position, offset] = [code.name('chunk'), code.name('at'), code.name('offset')];
  const prefilter = scan.prefiltered && emitPrefilter(compiler, scan, scope);
  code.block(`for (let ${chunk} of ${table.heap}.scan(execution.snapshot))`, () => {
    code.line(`if (${chunk} instanceof Promise) ${chunk} = yield ${chunk};`);
    code.line('else if (session.shouldYield()) yield;');
    const vectorOf = (attnum: number) => `${chunk}.columns[${table.source}.positions[${attnum - 1}]]`;
    const [listed, all] = [`${chunk}.offsets`, `${code.slot(everyOffset)}()`];
    const count = code.constant(
      prefilter ? `${prefilter}.select(${chunk}, ${table.source}.positions)` : `${listed}?.length ?? ${chunk}.count`,
      'count',
    );
    const offsets = code.constant(prefilter ? `${prefilter}.offsets` : `${listed} ?? ${all}`, 'offsets');
    code.line(`if (${count} === 0) continue;`);
    const perChunk = code.section();
    code.block(`for (let ${position} = 0; ${position} < ${count}; ${position}++)`, () => {
      code.line(`const ${offset} = ${offsets}[${position}];`);
      const row = () => `${chunk}.firstRowId + ${offset}`;
      const bind = (source: SourceColumn): [Column, Binding] => [
        source.column,
        source.attnum < 0
          ? systemColumn(compiler, table, source.attnum, row)
          : vectorBinding(compiler, scan, source.attnum, { vector: vectorOf(source.attnum), offset, perChunk }),
      ];
      consume(scope.with(scan.columns.map(bind)), row);
    });
  });
}

interface VectorPlace {
  readonly vector: string;
  readonly offset: string;
  readonly perChunk: Section;
}

function vectorBinding(
  compiler: Compiler,
  scan: Scan,
  attnum: number,
  { vector, offset, perChunk }: VectorPlace,
): Binding {
  const { code, catalog } = compiler;
  const column = scan.relation.columns[attnum - 1];
  const encoding: ColumnEncoding = encodingOf(catalog, column);
  const isNullable = !isDeclaredNotNull(catalog, scan, attnum);
  const parts = new Map<string, string>();
  const part = (name: string) => {
    if (!parts.has(name))
      parts.set(
        name,
        perChunk(() => code.constant(`${vector}.${name}`, 'vector')),
      );
    return parts.get(name);
  };
  const orElse = (value: string, ifNull: string) =>
    isNullable ? `${part('nulls')} !== undefined && ${part('nulls')}[${offset}] === 1 ? ${ifNull} : ${value}` : value;
  const read = (): Value => {
    const stored =
      encoding.encoding === 'dictionary'
        ? `${part('entries')}[${part('codes')}[${offset}]]`
        : `${part('values')}[${offset}]`;
    const value = code.variable(orElse(encoding.boolean ? `${stored} === 1` : stored, 'null'));
    if (encoding.encoding === 'float64' && MAY_OVERFLOW.has(baseType(catalog, column.type))) {
      code.line(`if (${value} !== ${value}) ${value} = ${vector}.overflow.get(${offset});`);
    }
    return { code: value, nullable: isNullable, scale: encoding.scale };
  };
  if (encoding.encoding !== 'dictionary') return { read: code.onDemand(read) };
  const dictionary = {
    code: code.onDemand(() =>
      code.constant(orElse(`${part('codes')}[${offset}]`, `${part('entries.length')}`), 'code'),
    ),
    size: () => `(${part('entries.length')} + 1)`,
    perChunk,
  };
  return { read: code.onDemand(read), dictionary };
}
