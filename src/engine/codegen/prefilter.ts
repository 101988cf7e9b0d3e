/** Which of a scan's restrictions and early probes can be tried a column at a time. */
import type { Expression } from '../bound/expression.ts';
import { TYPE } from '../facts/oids.ts';
import { isColumn } from '../plan/columns.ts';
import { type Comparison, comparisonOf, mirrored, unlabelled } from '../plan/equality.ts';
import type { EarlyProbe, Scan } from '../plan/operators.ts';
import { columnsOf, isPlainComputation } from '../plan/properties.ts';
import { amongKeys, byDictionary, inOrder, Prefilter, withinLimits } from '../runtime/operators/prefilter.ts';
import { type ColumnEncoding, encodingOf } from '../storage/encoding.ts';
import type { Compiler } from './compiler.ts';
import { boundTo, nullable, type Scope } from './scope.ts';
import { comparesNatively, datumOf } from './values.ts';

type StoredColumn = ColumnEncoding & { readonly attnum: number };

function storedColumn({ catalog }: Compiler, scan: Scan, expression: Expression): StoredColumn | undefined {
  const column = unlabelled(catalog, expression);
  const attnum = scan.columns.find((source) => source.column === column)?.attnum ?? 0;
  return attnum > 0 ? { ...encodingOf(catalog, scan.relation.columns[attnum - 1]), attnum } : undefined;
}

/** Emits the scan's Prefilter, and gives its name. */
export function emitPrefilter(compiler: Compiler, scan: Scan, scope: Scope): string {
  const comparisons = scan.restrictions.flatMap((restriction) => {
    const comparison = comparisonOf(compiler.catalog, restriction);
    return comparison ? [comparison, mirrored(comparison)] : [];
  });
  const narrowings = [
    ...rangeNarrowings(compiler, scan, comparisons, scope),
    ...scan.restrictions.flatMap((restriction) => dictionaryNarrowing(compiler, scan, restriction, scope) ?? []),
    ...(scan.earlyProbes ?? []).flatMap((probe) => keyNarrowings(compiler, scan, probe)),
    ...comparisons.flatMap((comparison) => orderNarrowing(compiler, scan, comparison) ?? []),
  ];
  return compiler.code.constant(`new ${compiler.code.slot(Prefilter)}([${narrowings.join(', ')}])`, 'prefilter');
}

/** One for each column that is compared with values which are at hand. */
function rangeNarrowings(compiler: Compiler, scan: Scan, comparisons: readonly Comparison[], scope: Scope): string[] {
  const ranges = new Map<number, { scale: number | undefined; limits: string[] }>();
  for (const { name, left, right, domain } of comparisons) {
    const column = storedColumn(compiler, scan, left);
    const isAtHand = right.kind === 'constant' || right.kind === 'parameter' || (isColumn(right) && scope.find(right));
    if (!column || !isAtHand) continue;
    const isWhole = column.scale !== undefined || comparesNatively(compiler, domain);
    if (!isWhole && domain.type !== TYPE.float8) continue;
    const range = ranges.get(column.attnum) ?? { scale: column.scale, limits: [] };
    const rest = `value: ${datumOf(compiler, right, scope).code}, strict: ${isWhole && !name.endsWith('=')}`;
    if (!name.startsWith('<')) range.limits.push(`{ side: 'low', ${rest} }`);
    if (!name.startsWith('>')) range.limits.push(`{ side: 'high', ${rest} }`);
    ranges.set(column.attnum, range);
  }
  return [...ranges].map(
    ([attnum, { scale, limits }]) => `${compiler.code.slot(withinLimits)}(${attnum}, ${scale}, [${limits.join(', ')}])`,
  );
}

function orderNarrowing(compiler: Compiler, scan: Scan, { name, left, right, domain }: Comparison): string | undefined {
  const [lower, upper] = [left, right].map((side) => storedColumn(compiler, scan, side));
  if (!lower || !upper || !name.startsWith('<') || !comparesNatively(compiler, domain)) return undefined;
  return `${compiler.code.slot(inOrder)}(${lower.attnum}, ${upper.attnum}, ${name === '<'})`;
}

function dictionaryNarrowing(
  compiler: Compiler,
  scan: Scan,
  restriction: Expression,
  scope: Scope,
): string | undefined {
  const { code } = compiler;
  const [column, ...others] = columnsOf(restriction);
  const stored = column && others.length === 0 ? storedColumn(compiler, scan, column) : undefined;
  if (stored?.encoding !== 'dictionary' || !isPlainComputation(compiler.catalog, restriction)) return undefined;
  const test = code.name('test');
  const entry = scope.with([[column, boundTo(nullable('entry'))]]);
  code.block(
    `const ${test} = function* (entry)`,
    () => code.line(`return ${compiler.value(restriction, entry).code};`),
    ';',
  );
  return `${code.slot(byDictionary)}(${stored.attnum}, ${test})`;
}

/** The key columns of whole numbers. */
export function filteredKeys(
  compiler: Compiler,
  scan: Scan,
  { keys }: EarlyProbe,
): { position: number; attnum: number }[] {
  return keys.flatMap((key, position) => {
    const attnum = comparesNatively(compiler, key) && storedColumn(compiler, scan, key)?.attnum;
    return attnum ? { position, attnum } : [];
  });
}

function keyNarrowings(compiler: Compiler, scan: Scan, probe: EarlyProbe): string[] {
  const built = compiler.builtTables.get(probe.join);
  return (built ? filteredKeys(compiler, scan, probe) : []).map(
    ({ position, attnum }) => `${compiler.code.slot(amongKeys)}(${attnum}, ${built?.table}.filterOf(${position}))`,
  );
}
