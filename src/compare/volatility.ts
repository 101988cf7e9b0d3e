// A value is excused only on evidence: the reference, asked again, answered something else. And then only as far as
// that evidence goes. In `{"id": 7, "at": "2030-01-01T10:00:00"}` the timestamp is excused, and the 7 is not.
import type { Cell, Table } from '../replay/cell-text.ts';
import { tokenKey, UUID } from '../replay/identities.ts';
import { pairRows, rowText } from '../replay/pair-rows.ts';
import type { Identity, Pairing } from './pairing.ts';

/** Stands for an expected value that need not be met exactly. */
export interface Loose {
  readonly reason: string;
  accepts(cell: Cell): boolean;
  /** Like `accepts`, whatever the identities in the cell are. */
  resembles?(cell: Cell): boolean;
  readonly identities?: readonly Identity[];
  /** The identities in an accepted cell, each with the candidate's value. */
  pairs?(cell: Cell): [Identity, string][];
}

export type Expected = Cell | Loose;

const VOLATILE = 'values that change from play to play';
const TIME = '\\d\\d:\\d\\d:\\d\\d(?:\\.\\d+)?';
const TOKEN = new RegExp(
  `(\\d{4}-\\d\\d-\\d\\d[ T]${TIME}|${UUID.source}|${TIME}|(?:(?<![\\w-])-)?\\d+(?:\\.\\d+)?(?:e[+-]\\d+)?(?![a-z\\d])|[a-z\\d]+)`,
  'i',
);
const DIGEST = /^([\da-f]{32}|[\da-f]{40}|[\da-f]{64}|[\da-f]{128})$/;
/** If a quarter of a column changes at random, the rest may have stayed the same by luck. */
const CHANCY_SHARE = 0.25;

export function isLoose(expected: Expected): expected is Loose {
  return typeof expected === 'object' && expected !== null;
}

function classOf(token: string): string {
  if (/^\d{4}-\d\d-\d\d[ T]/.test(token)) return `timestamp${token[10]}`;
  if (token.length === 36 && token[8] === '-') return 'uuid';
  if (token[2] === ':') return 'time';
  return /^-?\d+(\.\d+)?(e[+-]\d+)?$/i.test(token) ? 'number' : 'word';
}

/** Whether two plays could well have made the same such token by chance. */
function isChancy(token: string): boolean {
  return token.length < (classOf(token) === 'number' ? 5 : 8);
}

function identityOf(value: string, repeats: readonly string[], isOid: boolean): Identity | undefined {
  const repeated = repeats.map(tokenKey).join();
  const tokenClass = classOf(value);
  if (tokenClass === 'uuid') return { kind: 'uuid', value, repeated };
  if (/^\d{5,}$/.test(value)) return { kind: isOid ? 'oid' : 'number', value, repeated };
  const isFine = tokenClass.startsWith('timestamp') && /\.\d{3}/.test(value);
  return isFine ? { kind: 'instant', value: tokenKey(value), repeated } : undefined;
}

function anyValue(allowsNull: boolean): Loose {
  return { reason: VOLATILE, accepts: (cell) => cell !== null || allowsNull };
}

/** `plays` are one cell's values in the reference's plays, which do not all agree. */
export function volatileCell(
  plays: readonly Cell[],
  pairing: Pairing,
  isOid = false,
): Loose & { readonly isChancy: boolean } {
  // Splitting on a capturing pattern puts the tokens at the odd positions, and what separates them at the even.
  const [first, ...others] = plays.map((cell) => cell?.split(TOKEN) ?? []);
  const varies = first.map((part, index) => others.some((parts) => parts[index] !== part));
  const hasOneForm =
    first.length > 0 &&
    others.every((parts) => parts.length === first.length) &&
    varies.every((does, index) => !does || index % 2 === 1);
  if (!hasOneForm)
    return { ...anyValue(plays.includes(null)), isChancy: plays.some((cell) => (cell?.length ?? 0) < 8) };
  const slots = [...first.keys()]
    .filter((index) => varies[index])
    .map((index) => {
      const isOneClass = others.every((parts) => classOf(parts[index]) === classOf(first[index]));
      const tokenClass = isOneClass ? classOf(first[index]) : 'word';
      return {
        index,
        tokenClass,
        identity: isOneClass
          ? identityOf(
              first[index],
              others.map((parts) => parts[index]),
              isOid,
            )
          : undefined,
      };
    });
  const pairs = (parts: readonly string[]) =>
    slots.flatMap(({ index, identity }): [Identity, string][] =>
      identity && parts[index] ? [[identity, tokenKey(parts[index])]] : [],
    );
  // Random text such as base64 has no fixed form, though two samples of it may.
  const isFormless =
    first.length <= 5 && slots.some(({ tokenClass }) => tokenClass === 'word') && !/[\s",]/.test(first.join(''));
  const isDigest = plays.every((cell) => cell?.length === plays[0]?.length && DIGEST.test(cell ?? ''));
  const mayBeEmpty = plays.some((cell) => isChancy(cell ?? ''));
  const hasLength = ({ length }: string) => (isDigest ? length === plays[0]?.length : length > 0 || mayBeEmpty);
  const hasForm = (parts: readonly string[]) =>
    parts.length === first.length &&
    parts.every((part, index) => varies[index] || part === first[index]) &&
    slots.every(({ index, tokenClass }) => tokenClass === 'word' || classOf(parts[index]) === tokenClass);
  return {
    reason: VOLATILE,
    isChancy: slots.some(({ index }) => isChancy(first[index])),
    pairs: (cell) => (isFormless ? [] : pairs(cell?.split(TOKEN) ?? [])),
    resembles: (cell) => cell !== null && (isFormless || hasForm(cell.split(TOKEN))),
    accepts(cell) {
      if (cell === null || isFormless) return cell !== null && hasLength(cell);
      const parts = cell.split(TOKEN);
      return hasForm(parts) && pairs(parts).every(([identity, value]) => pairing.admits(identity, value));
    },
    identities: slots.flatMap(({ identity }) => identity ?? []),
  };
}

function sortedColumn(table: Table, column: number): string {
  return rowText(table.map((row) => row[column]).sort());
}

/** A repeat's rows in the order of their partners in `table`. Both have the same number of rows. */
function alignedTo(table: Table, repeat: Table): Table {
  const stable = [...(table[0] ?? []).keys()].filter(
    (column) => sortedColumn(table, column) === sortedColumn(repeat, column),
  );
  const withoutNumbers = (row: readonly Cell[]) => rowText(row).replace(UUID, '').replace(/\d+/g, '');
  const stablePart = (row: readonly Cell[]) => rowText(stable.map((column) => row[column]));
  const aligned = [...repeat];
  for (const { left, right } of pairRows(table, repeat, [
    rowText,
    (row) => stablePart(row) + withoutNumbers(row),
    stablePart,
    () => '',
  ]))
    aligned[left] = repeat[right];
  return aligned;
}

export interface VolatilityContext {
  readonly pairing: Pairing;
  readonly isOidColumn: (column: number) => boolean;
  readonly usesRandom: boolean;
}

/** The reference's rows, with each cell that a repeat contradicts made loose. */
export function withVolatileCells(table: Table, repeats: readonly Table[], context: VolatilityContext): Expected[][] {
  const plays = [table, ...repeats.map((repeat) => alignedTo(table, repeat))];
  const chancy = new Map<number, number>();
  const expected = table.map((row, index) =>
    row.map((cell, column): Expected => {
      if (plays.every((play) => play[index][column] === cell)) return cell;
      const loose = volatileCell(
        plays.map((play) => play[index][column] ?? null),
        context.pairing,
        context.isOidColumn(column),
      );
      if (loose.isChancy) chancy.set(column, (chancy.get(column) ?? 0) + 1);
      return loose;
    }),
  );
  for (const [column, count] of chancy) {
    if (!context.usesRandom && count < CHANCY_SHARE * table.length) continue;
    const isWholeCell = table.every((row) => (row[column]?.split(TOKEN).length ?? 0) <= 3);
    const loose = anyValue(plays.some((play) => play.some((row) => row[column] === null)));
    for (const row of expected) if (isWholeCell || !isLoose(row[column])) row[column] = loose;
  }
  return expected;
}
