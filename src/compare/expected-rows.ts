// Turns the reference's rows into what the candidate's must meet: each cell is either exact, or loose for a reason.
import { FIRST_ASSIGNED_OID, FIRST_USER_OID, holdsOids, type Table } from '../replay/cell-text.ts';
import { readsCatalog } from '../replay/parse-leniently.ts';
import { typeNameOf } from '../suite/type-names.ts';
import type { ColumnDescription } from '../wire/messages.ts';
import { type ColumnRule, columnRules } from './loose-columns.ts';
import type { ExpectedTable } from './match-rows.ts';
import type { Query } from './query-index.ts';
import type { SessionContext } from './session-context.ts';
import { type Expected, isLoose, type Loose, volatileCell, withVolatileCells } from './volatility.ts';

const NUMBERS = /(-?\d+(?:\.\d+)?(?:e[+-]?\d+)?)/i;

function toleranceRule(tolerance: number): ColumnRule {
  const isClose = (a: number, b: number) => Math.abs(a - b) <= tolerance * Math.max(Math.abs(a), Math.abs(b));
  return (cell) => {
    if (cell === null) return undefined;
    const parts = cell.split(NUMBERS);
    const agrees = (other: string, index: number) =>
      other === parts[index] || (index % 2 === 1 && isClose(Number(other), Number(parts[index])));
    return {
      reason: 'floats within the tolerance',
      accepts(other) {
        const others = other?.split(NUMBERS) ?? [];
        return others.length === parts.length && others.every(agrees);
      },
    };
  };
}

/** The OIDs of the login role and of what initdb made are the same in every play, yet another server has others. */
function earlyOidRule({ reference, candidate, pairing }: SessionContext): ColumnRule {
  const reason = 'OIDs that were assigned before the session';
  const isOfInitdb = (oid: string) => Number(oid) >= FIRST_ASSIGNED_OID && Number(oid) < FIRST_USER_OID;
  return (cell) => {
    if (cell === null) return undefined;
    if (cell === reference.userOid && cell !== candidate.userOid)
      return { reason, accepts: (other) => other === cell || other === candidate.userOid };
    const renumbered = cell.replace(/\d+/g, (oid) => (isOfInitdb(oid) ? '0' : oid));
    return renumbered === cell ? undefined : { ...volatileCell([cell, renumbered], pairing, true), reason };
  };
}

function rulesByType(column: ColumnDescription | undefined, query: Query, context: SessionContext): ColumnRule[] {
  if (!column) return [];
  const { floatTolerance } = context.options;
  const type = typeNameOf(column.typeOid) ?? '';
  if (floatTolerance && /^(float[48]|point)/.test(type)) return [toleranceRule(floatTolerance)];
  const mayHoldOids = holdsOids(column.typeOid) || (type === 'int8' && column.name.endsWith('id'));
  return mayHoldOids && readsCatalog(query.text) ? [earlyOidRule(context)] : [];
}

/** A rule widens a volatile cell, unless it is itself about identities, where the evidence of a repeat is better. */
function widened(expected: Expected, byRule: Loose | undefined): Expected {
  if (!byRule) return expected;
  if (!isLoose(expected)) return byRule;
  return byRule.pairs
    ? expected
    : { reason: byRule.reason, accepts: (cell) => byRule.accepts(cell) || expected.accepts(cell) };
}

export function expectedRows(
  reference: Table,
  repeats: readonly Table[],
  query: Query,
  context: SessionContext,
): ExpectedTable {
  const { columns = [] } = query.source;
  const { pairing, usesRandom, details } = context;
  const isOidColumn = (column: number) => holdsOids(columns[column]?.typeOid ?? 0);
  const rows = withVolatileCells(reference, repeats, { pairing, usesRandom, isOidColumn });
  for (const [column, byTree] of columnRules(query, reference[0]?.length ?? 0, details, context).entries()) {
    const rules = [...byTree, ...rulesByType(columns[column], query, context)];
    if (rules.length === 0) continue;
    for (const [index, row] of reference.entries()) {
      const byRule = rules.map((rule) => rule(row[column] ?? null, row)).find(Boolean);
      rows[index][column] = widened(rows[index][column], byRule);
    }
  }
  return rows;
}
