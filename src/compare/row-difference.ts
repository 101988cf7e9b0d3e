// Words and lays out a difference in rows.
import type { Cell, Table } from '../replay/cell-text.ts';
import { findNodes, lastName } from '../sql/walk.ts';
import { typeNameOf } from '../suite/type-names.ts';
import { type Difference, MAX_SHOWN_ROWS, shorten } from './difference.ts';
import { type ExpectedTable, type Matching, meets } from './match-rows.ts';
import type { Query } from './query-index.ts';
import { outputTargets } from './query-order.ts';

const MAX_CONSIDERED_FOR_DISPLAY = 500;

type Sides = Pick<Difference, 'expected' | 'actual'>;

export function rowDifference({ source }: Query, cause: string, sides: Sides, detail?: string): Difference {
  const width = Math.max(sides.expected[0]?.length ?? 0, sides.actual[0]?.length ?? 0);
  const columns =
    source.columns?.map(({ name }) => name) ?? Array.from({ length: width }, (_, index) => String(index + 1));
  return { kind: 'rows', cause, detail, columns, ...sides };
}

export function unmatchedRows(
  query: Query,
  reference: Table,
  expected: ExpectedTable,
  candidate: Table,
  matching: Matching,
): Difference {
  const sides = showUnmatched(reference, expected, candidate, matching);
  if (reference.length !== candidate.length) {
    const cause = `${candidate.length < reference.length ? 'fewer' : 'more'} rows${subjectOf(query)}`;
    return rowDifference(query, cause, sides, `${candidate.length} in place of ${reference.length}`);
  }
  const column = sides.expected[0].findIndex((cell, index) => cell !== sides.actual[0][index]);
  const detail = reference.length > 1 ? `in ${matching.missing.length} of ${reference.length} rows` : undefined;
  return rowDifference(query, `other values${subjectOf(query, column)}`, sides, detail);
}

/** The function, catalog or type that a fix would start from. */
function subjectOf({ node, source }: Query, column = -1): string {
  const [call] = findNodes(outputTargets(node)[column], 'FuncCall');
  if (call) return ` from ${lastName(call.funcname)}()`;
  const catalog = findNodes(node, 'RangeVar').find(
    ({ relname, schemaname }) => relname?.startsWith('pg_') || schemaname === 'information_schema',
  );
  const described = source.columns?.[column];
  if (catalog) return described ? ` in ${described.name} from ${catalog.relname}` : ` from ${catalog.relname}`;
  const type = described && typeNameOf(described.typeOid);
  return type ? ` of type ${type}` : '';
}

/** The unmatched rows side by side, each beside the one most like it. A cell that was excused shows as equal. */
function showUnmatched(reference: Table, expected: ExpectedTable, actual: Table, { missing, surplus }: Matching) {
  const free = surplus.slice(0, MAX_CONSIDERED_FOR_DISPLAY);
  const [left, right, alone]: Cell[][][] = [[], [], []];
  for (const row of missing.slice(0, MAX_SHOWN_ROWS)) {
    const likeness = free.map(
      (other) => expected[row].filter((cell, column) => meets(cell, actual[other][column])).length,
    );
    const [partner] = free.splice(likeness.indexOf(Math.max(...likeness)), 1);
    if (partner === undefined) alone.push([...reference[row]]);
    else {
      left.push(
        reference[row].map((cell, column) =>
          meets(expected[row][column], actual[partner][column]) ? actual[partner][column] : cell,
        ),
      );
      right.push([...actual[partner]]);
    }
  }
  right.push(...free.slice(0, MAX_SHOWN_ROWS - right.length).map((row) => [...actual[row]]));
  return sideBySide([...left, ...alone], right);
}

/** Long values are cut, keeping the place where the two sides part. */
export function sideBySide(expected: Table, actual: Table): Sides {
  const cut = (rows: Table, others: Table) =>
    rows
      .slice(0, MAX_SHOWN_ROWS)
      .map((row, index) => row.map((cell, column) => cell && excerpt(cell, others[index]?.[column] ?? cell)));
  return { expected: cut(expected, actual), actual: cut(actual, expected) };
}

function excerpt(text: string, other: string): string {
  if (text === other) return shorten(text, 200);
  let common = 0;
  while (text[common] === other[common]) common++;
  return common < 800 ? shorten(text) : `…${shorten(text.slice(common - 200))}`;
}
