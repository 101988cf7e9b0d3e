import { type Table, tableOf } from '../replay/cell-text.ts';
import type { Answer, Loss, Send } from '../replay/moves.ts';
import { endsResult } from '../replay/statement-tracker.ts';
import { findNodes } from '../sql/walk.ts';
import type { BackendMessage, Message } from '../wire/messages.ts';
import {
  type AnswerParts,
  answerParts,
  copiedTable,
  describeMessage,
  describeNotice,
  outline,
} from './answer-parts.ts';
import { compareColumns, compareParameterTypes } from './compare-descriptions.ts';
import { compareFields, compareNotices, compareOutcomes, textAgrees } from './compare-errors.ts';
import { compareRows } from './compare-rows.ts';
import { type Difference, type Finding, textDifference } from './difference.ts';
import { PLANS } from './implementation-details.ts';
import { majorVersion, opaqueReason } from './loose-columns.ts';
import type { Query } from './query-index.ts';
import type { SessionContext } from './session-context.ts';

/** What a driver needs at login to read values correctly. A case's own `connect` step compares every setting. */
const ESSENTIAL_SETTINGS = [
  'server_version',
  'client_encoding',
  'server_encoding',
  'DateStyle',
  'TimeZone',
  'integer_datetimes',
  'standard_conforming_strings',
];
const LOSS_CAUSES = {
  hang: 'no answer',
  closed: 'the connection was lost',
  garbage: 'bytes that are not the protocol',
  unsent: 'the server cannot be reached',
};

export interface Answers {
  readonly reference: Answer;
  readonly candidate: Answer;
  readonly repeats: readonly Answer[];
  /** The scratch database of each repeat. */
  readonly repeatDatabases: readonly string[];
}

export function lossDifference(loss: Loss, expected: readonly string[], { error }: AnswerParts): Difference {
  const kind = loss.kind === 'hang' ? 'hang' : loss.kind === 'garbage' ? 'protocol' : 'crash';
  return textDifference(kind, LOSS_CAUSES[loss.kind], expected, [
    ...(error ? [describeNotice(error)] : []),
    loss.reason,
  ]);
}

function skeleton({ sequence, error }: AnswerParts): string {
  return `${sequence.map(({ kind }) => kind)} ${error?.C}`;
}

export function compareAnswers(
  send: Send,
  answers: Answers,
  queries: readonly Query[],
  context: SessionContext,
): Finding | undefined {
  const executes = send.messages.some(({ kind }) => kind === 'Query' || kind === 'Execute');
  const [candidate, reference, ...repeats] = [answers.candidate, answers.reference, ...answers.repeats].map(
    ({ messages }) => answerParts(messages, executes),
  );
  const [expectedLoss, loss] = [answers.reference.loss, answers.candidate.loss];
  if (expectedLoss && (expectedLoss.kind !== 'closed' || !reference.error))
    return { kind: 'unstable', reason: `the reference failed: ${expectedLoss.reason}` };
  if (loss && loss.kind !== expectedLoss?.kind && !(send.login && candidate.error))
    return lossDifference(loss, outline(reference), candidate);
  if (repeats.some((repeat) => skeleton(repeat) !== skeleton(reference)))
    return { kind: 'unstable', reason: 'the reference answers in another way each time' };
  const outcome = compareOutcomes(reference, candidate);
  if (outcome) return outcome;
  if (send.login && send.role === 'check') return compareSettings([reference], candidate, context, ESSENTIAL_SETTINGS);
  if (expectedLoss && !loss)
    return textDifference(
      'protocol',
      'the connection stays open after a fatal error',
      [expectedLoss.reason],
      outline(candidate),
    );
  const plays = [reference, ...repeats];
  const sequence =
    compareKinds(reference, candidate) ??
    new SequenceComparison(plays, candidate, queries, answers.repeatDatabases, context).finding();
  if (sequence && sequence.kind !== 'unstable') return sequence;
  const early = answers.candidate.isEarly
    ? textDifference('locking', 'no wait for a lock', ['waits for another connection'], ['answers at once'])
    : undefined;
  return (
    compareNotices(plays, candidate, context) ??
    compareSettings(plays, candidate, context) ??
    compareNotifications(plays, candidate, context) ??
    early ??
    sequence
  );
}

function compareKinds({ sequence: expected }: AnswerParts, { sequence: actual }: AnswerParts): Difference | undefined {
  const longer = expected.length > actual.length ? expected : actual;
  const index = longer.findIndex((_, each) => expected[each]?.kind !== actual[each]?.kind);
  if (index < 0) return undefined;
  const cause = `${actual[index]?.kind ?? 'nothing'} in place of ${expected[index]?.kind ?? 'nothing'}`;
  const from = Math.max(0, index - 5);
  return textDifference(
    'protocol',
    cause,
    expected.slice(from).map(describeMessage),
    actual.slice(from).map(describeMessage),
  );
}

function compareSettings(
  plays: readonly AnswerParts[],
  { settings }: AnswerParts,
  context: SessionContext,
  only?: readonly string[],
): Difference | undefined {
  const [{ settings: expected }] = plays;
  const names = only?.filter((name) => expected.has(name)) ?? [...new Set([...expected.keys(), ...settings.keys()])];
  const differing = names.filter((name) => {
    if (name === 'server_version' && only) return !/^\d/.test(settings.get(name) ?? '');
    if (name === 'server_version')
      return majorVersion(expected.get(name) ?? null) !== majorVersion(settings.get(name) ?? null);
    return !textAgrees(
      plays.map((play) => play.settings.get(name)),
      settings.get(name),
      context,
    );
  });
  const show = (side: ReadonlyMap<string, string>) =>
    differing.map((name) => (side.has(name) ? `${name} = ${side.get(name)}` : `${name} is not reported`));
  return differing.length > 0
    ? textDifference('protocol', `another report of the setting ${differing[0]}`, show(expected), show(settings))
    : undefined;
}

function compareNotifications(
  plays: readonly AnswerParts[],
  candidate: AnswerParts,
  context: SessionContext,
): Difference | undefined {
  const [actual, expected, ...repeated] = [candidate, ...plays].map(({ notifications }) =>
    notifications.map(({ channel, payload }) => `notification on ${channel}: ${payload}`),
  );
  if (repeated.some(({ length }) => length !== expected.length)) return undefined;
  const agrees =
    actual.length === expected.length &&
    actual.every((text, index) =>
      textAgrees(
        [expected, ...repeated].map((list) => list[index]),
        text,
        context,
      ),
    );
  return agrees ? undefined : textDifference('protocol', 'other notifications', expected, actual);
}

/** Compares the content of two sequences whose messages are of the same kinds. */
class SequenceComparison {
  #result = 0;

  constructor(
    private readonly plays: readonly AnswerParts[],
    private readonly candidate: AnswerParts,
    private readonly queries: readonly Query[],
    private readonly repeatDatabases: readonly string[],
    private readonly context: SessionContext,
  ) {}

  finding(): Finding | undefined {
    let unstable: Finding | undefined;
    for (const [index, message] of this.candidate.sequence.entries()) {
      const finding = this.#compare(message, index);
      if (finding && finding.kind !== 'unstable') return finding;
      unstable ??= finding;
      if (endsResult(message)) this.#result++;
    }
    return unstable;
  }

  /** The message at this place in each of the reference's plays. */
  #counterparts<Kind extends BackendMessage['kind']>(_kind: Kind, index: number): Message<Kind>[] {
    return this.plays.map(({ sequence }) => sequence[index] as Message<Kind>);
  }

  #compare(message: BackendMessage, index: number): Finding | undefined {
    const { context } = this;
    if (message.kind === 'RowDescription') {
      const [expected, ...repeats] = this.#counterparts(message.kind, index);
      const isPlan = expected.columns.length === 1 && expected.columns[0].name === 'QUERY PLAN';
      return isPlan
        ? undefined
        : compareColumns(
            expected.columns,
            repeats.map(({ columns }) => columns),
            message.columns,
            context,
          );
    }
    if (message.kind === 'ParameterDescription') {
      const [expected, ...repeats] = this.#counterparts(message.kind, index);
      return compareParameterTypes(
        expected.types,
        repeats.map(({ types }) => types),
        message.types,
        context,
      );
    }
    if (message.kind === 'ErrorResponse')
      return compareFields(
        this.#counterparts(message.kind, index).map(({ fields }) => fields),
        message.fields,
        context,
      );
    return endsResult(message) ? this.#compareResult(message, index) : this.#compareText(message, index);
  }

  #compareText(message: BackendMessage, index: number): Difference | undefined {
    const [actual, ...expected] = [message, ...this.#counterparts(message.kind, index)].map(describeMessage);
    if (textAgrees(expected, actual, this.context)) return undefined;
    const [wanted, got] = [expected[0], actual].map((text) => text.replace(/ \d+/g, ''));
    if (message.kind === 'CommandComplete' && wanted === got)
      return textDifference(
        'rows',
        `another count in ${got.replace('CommandComplete', 'the tag')}`,
        [expected[0]],
        [actual],
      );
    return textDifference('protocol', `${got} in place of ${wanted}`, [expected[0]], [actual]);
  }

  #compareResult(end: BackendMessage, index: number): Finding | undefined {
    const { context } = this;
    const query = this.queries[this.#result];
    const hasData = [this.candidate, this.plays[0]].some(
      ({ results }) => results[this.#result].rows.length + results[this.#result].copied.length > 0,
    );
    if (!query || !hasData) return this.#compareText(end, index);
    const opaque = opaqueReason(query, context.details, context);
    if (opaque) {
      context.excuses.add(opaque);
      const isEmptyPlan =
        opaque === PLANS &&
        'ExplainStmt' in (query.node ?? {}) &&
        this.candidate.results[this.#result].rows.length === 0;
      return isEmptyPlan ? textDifference('rows', 'an empty plan', ['a plan'], ['no rows']) : undefined;
    }
    const databases = [context.candidate.database, context.reference.database, ...this.repeatDatabases];
    const tables = [this.candidate, ...this.plays].map((play) => this.#table(play, query));
    const [candidate, reference, ...repeats] = tables.map((table, side) =>
      context.neutralTable(table, query.text, databases[side]),
    );
    const presumed = context.options.presumptions?.repeatOf(reference, query);
    const finding = compareRows({ reference, candidate, repeats: presumed ? [presumed] : repeats }, query, context);
    const wasThinned = candidate.length < tables[0].length || reference.length < tables[1].length;
    return finding ?? (wasThinned ? undefined : this.#compareText(end, index));
  }

  #table({ results }: AnswerParts, { node, source }: Query): Table {
    const { rows, copied } = results[this.#result];
    if (copied.length === 0) return tableOf(rows, source);
    return copiedTable(
      copied,
      findNodes(node, 'DefElem').some(({ defname }) => defname === 'header'),
    );
  }
}
