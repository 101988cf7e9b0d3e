import type { NoticeFields } from '../wire/messages.ts';
import { type AnswerParts, describeNotice, outline, severityOf } from './answer-parts.ts';
import { type Difference, type DifferenceKind, shorten, textDifference } from './difference.ts';
import { Pairing } from './pairing.ts';
import type { SessionContext } from './session-context.ts';
import { volatileCell } from './volatility.ts';

const OBJECT_FIELDS = { s: 'schema', t: 'table', c: 'column', n: 'constraint' };
const WORDING_FIELDS = { M: 'message', D: 'detail', H: 'hint', P: 'position', d: 'data type' };
/** In these errors the quoted name is the very thing that the server lacks. */
const NAMES_THE_GAP = /^(0A000|42601|42704|42883)$/;

/** A message without the particulars of one step. */
function generalised({ C: sqlstate = '', M: message = '' }: NoticeFields, keepsNames: boolean): string {
  const [line] = message.split('\n');
  if (keepsNames && NAMES_THE_GAP.test(sqlstate)) return line.replace(/^(function [^(]+)\(.*\)/, '$1');
  return line.replace(/"(?!pg_|information_schema)[^"]*"/g, '"…"').replace(/\b\d+\b/g, 'N');
}

export function unexpectedError(
  error: NoticeFields,
  expectedSqlstate: string | undefined,
  expected: readonly string[],
): Difference {
  const gap =
    error.C === '0A000'
      ? 'unsupported'
      : error.C === '42601' && /syntax/i.test(error.M ?? '')
        ? 'not-parsed'
        : undefined;
  const kind: DifferenceKind = gap ?? (expectedSqlstate === undefined ? 'unexpected-error' : 'wrong-sqlstate');
  const code = kind === 'wrong-sqlstate' ? `${error.C} in place of ${expectedSqlstate}` : error.C;
  return textDifference(kind, `${code}: ${generalised(error, true)}`, expected, [describeNotice(error)]);
}

/** Whether the two agree on failing, and on the SQLSTATE. */
export function compareOutcomes(reference: AnswerParts, candidate: AnswerParts): Difference | undefined {
  const [expected, actual] = [reference.error, candidate.error];
  if (expected && !actual) {
    return textDifference(
      'missing-error',
      `no ${expected.C}: ${generalised(expected, false)}`,
      [describeNotice(expected)],
      outline(candidate),
    );
  }
  if (!actual || actual.C === expected?.C) return undefined;
  return unexpectedError(
    actual,
    expected && (expected.C ?? ''),
    expected ? [describeNotice(expected)] : outline(reference),
  );
}

/** Whether text of the candidate's agrees with the reference's, as far as the reference's plays agree on it. */
export function textAgrees(
  plays: readonly (string | undefined)[],
  actual: string | undefined,
  context: SessionContext,
): boolean {
  const [candidate, ...cells] = [actual, ...plays].map((text) => (text === undefined ? null : context.neutral(text)));
  return (
    cells.includes(candidate) || (new Set(cells).size > 1 && volatileCell(cells, new Pairing()).accepts(candidate))
  );
}

/** `plays` is one error or notice in each of the reference's plays. */
export function compareFields(
  plays: readonly NoticeFields[],
  actual: NoticeFields,
  context: SessionContext,
): Difference | undefined {
  const [expected] = plays;
  const differing = (fields: Record<string, string>) =>
    Object.entries(fields).filter(
      ([code]) =>
        !textAgrees(
          plays.map((each) => each[code]),
          actual[code],
          context,
        ),
    );
  const show = (fields: [string, string][], side: NoticeFields) =>
    fields.map(([code, name]) => `${name}: ${side[code] ?? '(none)'}`);
  const objects = differing(OBJECT_FIELDS);
  if (severityOf(expected) !== severityOf(actual)) {
    return textDifference(
      'error-fields',
      `another severity for ${expected.C}`,
      [describeNotice(expected)],
      [describeNotice(actual)],
    );
  }
  if (objects.length > 0) {
    const cause = `another ${objects.map(([, name]) => name).join(', ')} in error ${expected.C}`;
    return textDifference(
      'error-fields',
      cause,
      [describeNotice(expected), ...show(objects, expected)],
      [describeNotice(actual), ...show(objects, actual)],
    );
  }
  const wording = differing(WORDING_FIELDS);
  if (wording.length > 0 && context.options.strict) {
    return textDifference(
      'wording',
      `another ${wording[0][1]} for ${expected.C}: ${generalised(expected, false)}`,
      show(wording, expected),
      show(wording, actual),
    );
  }
  for (const [code, name] of wording)
    context.notes.push(
      shorten(`${name}: ${actual[code] ?? '(none)'}; the reference has: ${expected[code] ?? '(none)'}`, 400),
    );
  return undefined;
}

export function compareNotices(
  plays: readonly AnswerParts[],
  { notices }: AnswerParts,
  context: SessionContext,
): Difference | undefined {
  const kinds = (list: readonly NoticeFields[]) => list.map((fields) => `${severityOf(fields)} ${fields.C}`);
  const [expected, ...repeated] = plays.map((play) => play.notices);
  if (repeated.some((list) => String(kinds(list)) !== String(kinds(expected)))) return undefined;
  const [wanted, got] = [kinds(expected), kinds(notices)];
  if (String(wanted) !== String(got)) {
    const lacking = expected.find(({ M }) => !notices.some((other) => other.M === M)) ?? expected[0];
    const extra = notices.find(({ M }) => !expected.some((other) => other.M === M)) ?? notices[0];
    const cause =
      got.length > wanted.length
        ? `an extra notice: ${generalised(extra, false)}`
        : `${got.length < wanted.length ? 'no' : 'another code for the'} notice: ${generalised(lacking, false)}`;
    return textDifference('notices', cause, expected.map(describeNotice), notices.map(describeNotice));
  }
  for (const [index, notice] of notices.entries()) {
    const difference = compareFields(
      plays.map((play) => play.notices[index]),
      notice,
      context,
    );
    if (difference) return difference;
  }
  return undefined;
}
