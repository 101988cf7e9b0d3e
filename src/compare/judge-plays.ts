import type { Answer, Epilogue, Move, Send } from '../replay/moves.ts';
import type { Probe } from '../replay/probe.ts';
import { type Request, resultRows } from '../replay/statement-tracker.ts';
import { Judge, type Judgement } from './judge.ts';
import { owedOrder } from './loose-columns.ts';
import { OwnNames } from './own-names.ts';
import { NAMES_A_QUERY, QueryIndex } from './query-index.ts';
import { orderProbe } from './query-order.ts';
import { type CompareOptions, SessionContext } from './session-context.ts';
import { storageOrderProbes } from './storage-orders.ts';

/** A finished play, as the comparison reads it. */
export interface Play {
  readonly epilogue: Epilogue;
  batches(): AsyncIterable<readonly Move[]>;
}

export interface Plays {
  readonly reference: Play;
  readonly candidate: Play;
  readonly repeats: readonly Play[];
}

function withSurplus(answer: Answer, { surplus }: Epilogue): Answer {
  const extra = surplus.get(answer.index);
  if (!extra) return answer;
  const notifications = extra.filter(({ kind }) => kind === 'NotificationResponse');
  return {
    ...answer,
    messages: [...notifications, ...answer.messages, ...extra.filter((message) => !notifications.includes(message))],
  };
}

/** Gives a follower's answer to each of a batch of the leader's. It kept only those that were not the same. */
function answerReader(play: Play): (leaders: readonly Answer[]) => Promise<Answer[]> {
  const source = play.batches()[Symbol.asyncIterator]();
  let held: Answer[] = [];
  let isAtEnd = false;
  return async (leaders) => {
    while (held.length < leaders.length && !isAtEnd) {
      const batch = await source.next();
      if (batch.done) isAtEnd = true;
      else held = held.concat(batch.value.filter((move) => move.kind === 'answer'));
    }
    let taken = 0;
    const answers = leaders.map((leader) =>
      withSurplus(held[taken]?.index === leader.index ? held[taken++] : leader, play.epilogue),
    );
    held = held.slice(taken);
    return answers;
  };
}

/** Lays the plays side by side and reports each step's verdict. */
export async function judgePlays(
  { reference, candidate, repeats }: Plays,
  options: CompareOptions,
  report: (judgement: Judgement) => void,
): Promise<void> {
  const { epilogue } = reference;
  const probed = repeats[0]?.epilogue.probed ?? new Map();
  const judge = new Judge(new SessionContext(options, epilogue.surroundings, candidate.epilogue.surroundings, probed));
  const readers = [candidate, ...repeats].map(answerReader);
  const repeatDatabases = repeats.map((play) => play.epilogue.surroundings.database);
  for await (const moves of reference.batches()) {
    const leaders = moves.filter((move) => move.kind === 'answer');
    const [actual, ...repeated] = await Promise.all(readers.map((read) => read(leaders)));
    let position = 0;
    for (const move of moves) {
      if (move.kind === 'send') judge.sent(move);
      if (move.kind !== 'answer') continue;
      const at = position++;
      report(
        judge.answered({
          reference: withSurplus(move, epilogue),
          candidate: actual[at],
          repeats: repeated.map((answers) => answers[at]),
          repeatDatabases,
        }),
      );
    }
  }
}

/** The probes that a repeat play should make for the wanted steps, by the step before which each must run. */
export async function probesFor(reference: Play, isWanted: (index: number) => boolean): Promise<Map<number, Probe[]>> {
  const index = new QueryIndex();
  const own = new OwnNames();
  const sent = new Map<number, { send: Send; requests: Request[] }>();
  const probes = new Map<number, Probe[]>();
  for await (const moves of reference.batches()) {
    for (const move of moves) {
      if (move.kind === 'send') {
        own.note(move.sql);
        sent.set(move.index, { send: move, requests: index.track(move) });
      }
      const step = move.kind === 'answer' && sent.get(move.index);
      if (!step) continue;
      sent.delete(move.index);
      if (!isWanted(move.index) && !NAMES_A_QUERY.test(step.send.sql)) {
        index.pass(step.requests, move.messages);
        continue;
      }
      const results = resultRows(move.messages);
      for (const [position, query] of index.queries(step.send, step.requests, move.messages).entries()) {
        if (!isWanted(move.index)) continue;
        const ranking = orderProbe(query, owedOrder(query, own), results[position][0]?.length ?? 0);
        const before = Number.parseInt(query.origin, 10);
        for (const probe of [...(ranking ? [ranking] : []), ...storageOrderProbes(query)]) {
          const planned = probes.get(before) ?? [];
          if (!planned.some(({ key }) => key === probe.key)) probes.set(before, [...planned, probe]);
        }
      }
    }
  }
  return probes;
}
