/** The loop over a table's chunks. A column is read from its typed array where the row first needs it. */
import { type Expression, SYSTEM_ATTNUMS } from '../bound/expression.ts';
import { TYPE } from '../facts/oids.ts';
import type { Column } from '../plan/columns.ts';
import { type ComparisonName, comparisonOf, mirrored, unlabelled } from '../plan/equality.ts';
import { isDeclaredNotNull } from '../plan/nulls.ts';
import type { Scan, SourceColumn } from '../plan/operators.ts';
import { baseType } from '../schema/type-info.ts';
import { type ColumnEncoding, encodingOf } from '../storage/encoding.ts';
import type { Oid } from '../types/datum.ts';
import type { Section } from './code.ts';
import type { Compiler } from './compiler.ts';
import { fixedConstant } from './inline-operators.ts';
import { type Binding, notNull, type Scope, type Value } from './scope.ts';
import { comparesNatively } from './values.ts';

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
  code.block(`for (let ${chunk} of ${table.heap}.scan(execution.snapshot))`, () => {
    code.line(`if (${chunk} instanceof Promise) ${chunk} = yield ${chunk};`);
    code.line('else if (session.shouldYield()) yield;');
    const vectorOf = (attnum: number) => `${chunk}.columns[${table.source}.positions[${attnum - 1}]]`;
    for (const restriction of scan.restrictions) skipByBounds(compiler, scan, restriction, vectorOf, scope);
    const perChunk = code.section();
    const offsets = code.constant(`${chunk}.offsets`, 'offsets');
    const count = code.constant(`${offsets} === undefined ? ${chunk}.count : ${offsets}.length`, 'count');
    code.block(`for (let ${position} = 0; ${position} < ${count}; ${position}++)`, () => {
      code.line(`const ${offset} = ${offsets} === undefined ? ${position} : ${offsets}[${position}];`);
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

const MISSES: Readonly<Record<ComparisonName, (vector: string, value: string) => string>> = {
  '=': (vector, value) => `${vector}.minimum > ${value} || ${vector}.maximum < ${value}`,
  '<': (vector, value) => `${vector}.minimum >= ${value}`,
  '<=': (vector, value) => `${vector}.minimum > ${value}`,
  '>': (vector, value) => `${vector}.maximum <= ${value}`,
  '>=': (vector, value) => `${vector}.maximum < ${value}`,
};

/** Skips a chunk whose least and greatest values show that no row can pass a comparison with a constant or a parameter. */
function skipByBounds(
  compiler: Compiler,
  scan: Scan,
  restriction: Expression,
  vectorOf: (attnum: number) => string,
  scope: Scope,
): void {
  const { catalog, code } = compiler;
  const comparison = comparisonOf(catalog, restriction);
  for (const { name, left, right, domain } of comparison ? [comparison, mirrored(comparison)] : []) {
    const attnum = scan.columns.find(({ column }) => column === unlabelled(catalog, left))?.attnum ?? 0;
    if (attnum <= 0 || (right.kind !== 'constant' && right.kind !== 'parameter')) continue;
    const { scale } = encodingOf(catalog, scan.relation.columns[attnum - 1]);
    const fixed = scale === undefined ? undefined : fixedConstant(compiler, right);
    const limit =
      fixed && scale !== undefined && fixed.scale <= scale ? `${fixed.code} * 1e${scale - fixed.scale}` : undefined;
    if (!limit && !comparesNatively(compiler, domain)) continue;
    const vector = code.constant(vectorOf(attnum), 'vector');
    const isBounded = `Number.isFinite(${vector}.maximum - ${vector}.minimum)`;
    code.line(`if (${isBounded} && (${MISSES[name](vector, limit ?? compiler.value(right, scope).code)})) continue;`);
  }
}
