import { type Cell, tableOf } from '../replay/cell-text.ts';
import type { Answer } from '../replay/moves.ts';
import { rowText } from '../replay/pair-rows.ts';
import type { Expectation } from '../suite/session.ts';
import { answerParts, outline } from './answer-parts.ts';
import { lossDifference } from './compare-answers.ts';
import { unexpectedError } from './compare-errors.ts';
import { type Difference, textDifference } from './difference.ts';
import type { Query } from './query-index.ts';
import { orderOf } from './query-order.ts';
import { sideBySide } from './row-difference.ts';

const BOOLEAN_TYPE = 16;

/** Holds the candidate to what a case states. `query` is the one behind the candidate's last result. */
export function compareExpectation(
  expect: Expectation,
  answer: Answer,
  query: Query | undefined,
): Difference | undefined {
  const parts = answerParts(answer.messages, true);
  const stated = [expect.error ? `ERROR ${expect.error}` : 'success'];
  if (answer.loss && !(parts.error && parts.error.C === expect.error))
    return lossDifference(answer.loss, stated, parts);
  if (parts.error)
    return parts.error.C === expect.error ? undefined : unexpectedError(parts.error, expect.error, stated);
  if (expect.error) return textDifference('missing-error', `no ${expect.error}`, stated, outline(parts));
  const tag = parts.sequence.findLast((message) => message.kind === 'CommandComplete')?.tag ?? '';
  if (expect.tag !== undefined && tag !== expect.tag)
    return textDifference('protocol', 'another tag than the case states', [expect.tag], [tag]);
  const columns = query?.source.columns?.map(({ name }) => name) ?? [];
  if (expect.columns && rowText(columns) !== rowText(expect.columns)) {
    return textDifference(
      'types',
      'other columns than the case states',
      [expect.columns.join(', ')],
      [columns.join(', ')],
    );
  }
  const rows = query ? tableOf(parts.results.at(-1)?.rows ?? [], query.source) : [];
  const text = rows.map((row) => row.join('\t')).join('\n');
  const unmet = [
    ...(expect.matches ?? [])
      .filter((pattern) => !new RegExp(pattern, 'm').test(text))
      .map((pattern) => `text that matches /${pattern}/`),
    ...(expect.lacks ?? [])
      .filter((pattern) => new RegExp(pattern, 'm').test(text))
      .map((pattern) => `text that does not match /${pattern}/`),
  ];
  if (unmet.length > 0) return textDifference('rows', 'other text than the case states', unmet, text.split('\n'));
  if (!expect.rows) return undefined;
  const asSent = (cell: Cell, column: number) =>
    query?.source.columns?.[column]?.typeOid === BOOLEAN_TYPE && /^(true|false)$/.test(cell ?? '')
      ? (cell?.[0] ?? null)
      : cell;
  const isOrdered = query !== undefined && orderOf(query).keys.length > 0;
  const [expected, actual] = [expect.rows.map((row) => row.map(asSent)), rows].map((table) =>
    isOrdered ? table : table.toSorted((a, b) => (rowText(a) < rowText(b) ? -1 : 1)),
  );
  if (JSON.stringify(expected) === JSON.stringify(actual)) return undefined;
  return { kind: 'rows', cause: 'other rows than the case states', columns, ...sideBySide(expected, actual) };
}
