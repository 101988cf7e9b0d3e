/** Where rows come from: tables, indexes, system relations, VALUES, and rows that the caller supplies. */

import { SYSTEM_ATTNUMS } from '../bound/expression.ts';
import { scanSystemRelation } from '../pg-catalog/scan.ts';
import type { Column } from '../plan/columns.ts';
import { isDeclaredNotNull } from '../plan/nulls.ts';
import {
  type Access,
  type IndexLookup,
  isSingleRow,
  type KeyLimit,
  type OperatorOf,
  type Scan,
  type SourceColumn,
} from '../plan/operators.ts';
import { compareOf } from '../runtime/operators/comparators.ts';
import { unboxFixed } from '../runtime/operators/fixed-scale.ts';
import {
  chooserAmong,
  rowsAmong,
  rowsBetween,
  rowsInAny,
  sampler,
  scannedTables,
  sequenceRows,
} from '../runtime/operators/table-access.ts';
import { encodingOf } from '../storage/encoding.ts';
import { type OpenTable, produceChunks, type RowConsumer, systemColumn } from './chunk-scan.ts';
import type { Compiler, Consume, Request } from './compiler.ts';
import { whenAll } from './conditions.ts';
import { columnOfRow } from './expression.ts';
import { bindRow } from './funnel.ts';
import { keyValues } from './join-table.ts';
import { filteredKeys } from './prefilter.ts';
import { type Binding, boundTo, notNull, nullable, type Scope } from './scope.ts';
import { datumOf, rowOf } from './values.ts';

export function produceScan(compiler: Compiler, scan: Scan, { scope }: Request, consume: Consume): void {
  const { code } = compiler;
  const { relation } = scan;
  const probes = (scan.earlyProbes ?? []).filter(
    (probe) => probe.testsRows && !(scan.prefiltered && filteredKeys(compiler, scan, probe).length > 0),
  );
  const probeFrom = (position: number, row: Scope): void => {
    const probe = probes[position];
    const first = probe && compiler.builtTables.get(probe.join)?.find(keyValues(compiler, probe.keys, row));
    if (first) code.when(`${first} >= 0`, () => probeFrom(position + 1, row));
    else consume(row);
  };
  const restrict: Consume = (row) => whenAll(compiler, scan.restrictions, row, () => probeFrom(0, row));
  compiler.timed(scan, () => {
    if (relation.form === 'system') produceSystemRows(compiler, scan, scope, restrict);
    else if (relation.form !== 'sequence') produceTableRows(compiler, scan, scope, restrict);
    else
      produceRows(
        compiler,
        `${code.slot(sequenceRows)}(session, ${code.slot(relation)})`,
        scan.columns,
        scope,
        restrict,
        relation.oid,
      );
  });
}

function produceRows(
  compiler: Compiler,
  rows: string,
  columns: readonly SourceColumn[],
  scope: Scope,
  consume: Consume,
  tableOid?: number,
): void {
  const { code } = compiler;
  const row = code.name('row');
  const bind = ({ column, attnum }: SourceColumn): [Column, Binding] => {
    if (attnum === SYSTEM_ATTNUMS.tableoid && tableOid) return [column, boundTo(notNull(code.slot(tableOid)))];
    return [column, { read: code.onDemand(() => nullable(code.constant(columnOfRow(row, attnum)))) }];
  };
  code.block(`for (const ${row} of ${rows})`, () => {
    compiler.tick();
    consume(scope.with(columns.map(bind)));
  });
}

function produceSystemRows(compiler: Compiler, scan: Scan, scope: Scope, consume: Consume): void {
  const { code } = compiler;
  const keys = scan.access?.kind === 'systemKeys' ? scan.access.equal : [];
  const values = keys.map(({ value }) => datumOf(compiler, value, scope).code);
  const equal = `new Map([${keys.map(({ attnum }, position) => `[${attnum}, ${values[position]}]`).join(', ')}])`;
  const attnums = code.slot(scan.columns.map(({ attnum }) => attnum));
  const rows = `${code.slot(scanSystemRelation)}(session, ${code.slot(scan.relation)}, { attnums: ${attnums}, equal: ${equal} })`;
  const guards = values.map((value) => `${value} === null ? [] : `).join('');
  produceRows(compiler, `${guards}${rows}`, scan.columns, scope, consume, scan.relation.oid);
}

function produceTableRows(compiler: Compiler, scan: Scan, scope: Scope, consume: Consume): void {
  const { code } = compiler;
  const { access, pinned, sample, pruning } = scan;
  const sampleArguments =
    sample &&
    [sample.percent, ...(sample.seed ? [sample.seed] : [])].map((part) => datumOf(compiler, part, scope).code);
  const isSampled =
    sampleArguments &&
    code.constant(`${code.slot(sampler)}(${code.slot(sample.method)}, ${sampleArguments.join(', ')})`);
  const consumeRow: RowConsumer = (row, id) =>
    isSampled && !pinned ? code.when(`${isSampled}(${id()})`, () => consume(row)) : consume(row);
  const tables = scannedTables(scan.relation, scan.tables, access?.kind === 'index' ? access.indexes : undefined);
  const source = code.name('source');
  const chosen = pruning
    ? `${code.slot(chooserAmong(tables, pruning.choose))}(${rowOf(compiler, pruning.values, scope)})`
    : code.slot(tables);
  code.block(`for (const ${source} of ${chosen})`, () => {
    const table = { source, heap: code.constant(`session.storage.heap(${source}.table)`, 'heap') };
    if (pinned) {
      const [oid, row] = [pinned.table, pinned.row].map((part) => compiler.value(part, scope).code);
      code.when(`${source}.table.oid === ${oid}`, () => consume(bindStoredRow(compiler, scan, table, row, scope)));
    } else if (access && access.kind !== 'systemKeys') {
      const row = code.name('rowId');
      code.block(`for (const ${row} of ${candidatesOf(compiler, access, source, scope)})`, () => {
        compiler.tick();
        code.line(`if (!${table.heap}.isVisible(${row}, execution.snapshot)) continue;`);
        if (scan.tables.some(({ server }) => server !== undefined)) {
          code.line(`{ const fetching = ${table.heap}.fetch(${row}); if (fetching) yield fetching; }`);
        }
        consumeRow(bindStoredRow(compiler, scan, table, row, scope), () => row);
      });
    } else {
      produceChunks(compiler, scan, table, scope, consumeRow);
    }
  });
}

function candidatesOf(
  compiler: Compiler,
  access: Exclude<Access, { kind: 'systemKeys' }>,
  source: string,
  scope: Scope,
): string {
  const { code } = compiler;
  if (access.kind === 'rowId') {
    const row = compiler.value(access.row, scope).code;
    return `${row} === null ? [] : [${row}]`;
  }
  if (access.kind === 'index') return lookUp(compiler, access, `${source}.index`, scope);
  const arms = access.arms.map((arm) => lookUp(compiler, arm, code.slot(arm.indexes[0]), scope));
  return `${code.slot(rowsInAny)}([${arms.join(', ')}])`;
}

function lookUp(compiler: Compiler, access: IndexLookup, index: string, scope: Scope): string {
  const { code } = compiler;
  const entries = `session.storage.index(${index}).scanned()`;
  const prefix = code.constant(rowOf(compiler, access.equal, scope), 'prefix');
  const { anyOf, lower, upper, order } = access;
  if (anyOf) {
    const key = access.indexes[0].keys[access.equal.length];
    const compare = code.slot(compareOf(compiler.session, { ...key.expression, collation: key.collation }));
    return `${code.slot(rowsAmong)}(${entries}, ${prefix}, ${datumOf(compiler, anyOf, scope).code}, ${compare})`;
  }
  if (!lower && !upper && !order) return `${prefix}.includes(null) ? [] : ${entries}.equal(${prefix})`;
  const limitOf = (limit?: KeyLimit) =>
    limit ? `{ value: ${datumOf(compiler, limit.value, scope).code}, inclusive: ${limit.inclusive} }` : 'undefined';
  return `${code.slot(rowsBetween)}(${entries}, ${prefix}, ${limitOf(lower)}, ${limitOf(upper)}, ${order === 'backward'})`;
}

function bindStoredRow(compiler: Compiler, scan: Scan, table: OpenTable, row: string, scope: Scope): Scope {
  const { code, catalog } = compiler;
  const bind = ({ column, attnum }: SourceColumn): [Column, Binding] => {
    if (attnum < 0) return [column, systemColumn(compiler, table, attnum, () => row)];
    const read = () => {
      const datum = `${table.heap}.readColumn(${row}, ${table.source}.positions[${attnum - 1}] + 1)`;
      const { scale } = encodingOf(catalog, scan.relation.columns[attnum - 1]);
      const value = code.constant(scale === undefined ? datum : `${code.slot(unboxFixed)}(${datum}, ${scale})`);
      return { code: value, nullable: !isDeclaredNotNull(catalog, scan, attnum), scale };
    };
    return [column, { read: code.onDemand(read) }];
  };
  return scope.with(scan.columns.map(bind));
}

export function produceSuppliedRows(
  compiler: Compiler,
  plan: OperatorOf<'suppliedRows'>,
  { scope }: Request,
  consume: Consume,
): void {
  const rows = `execution.${typeof plan.source === 'string' ? 'rowSets' : 'computed'}.get(${compiler.code.slot(plan.source)}) ?? []`;
  produceRows(compiler, rows, plan.columns, scope, consume);
}

export function produceValues(
  compiler: Compiler,
  plan: OperatorOf<'values'>,
  { scope }: Request,
  consume: Consume,
): void {
  const { code } = compiler;
  const { columns, rows } = plan;
  if (rows.length === 1) {
    const values = rows[0].map((expression) => boundTo(compiler.value(expression, scope)));
    consume(isSingleRow(plan) ? scope : scope.with(columns.map((column, position) => [column, values[position]])));
    return;
  }
  const row = code.name('row');
  const consumeRow = () => {
    compiler.tick();
    consume(bindRow(compiler, row, columns, scope));
  };
  if (rows.every((values) => values.every(({ kind }) => kind === 'constant'))) {
    const constants = rows.map((values) => values.map((value) => (value.kind === 'constant' ? value.value : null)));
    code.block(`for (const ${row} of ${code.slot(constants)})`, consumeRow);
    return;
  }
  // A row is computed only when the one before it has been consumed, as a volatile function would notice.
  const position = code.name('at');
  code.block(`for (let ${position} = 0, ${row}; ${position} < ${rows.length}; ${position}++)`, () => {
    code.block(`switch (${position})`, () => {
      for (const [at, values] of rows.entries())
        code.block(`case ${at}:`, () => code.line(`${row} = ${rowOf(compiler, values, scope)}; break;`));
    });
    consumeRow();
  });
}
