// PostgreSQL does not say which of several writers that wait for one row gets it next. A follower on which another
// wins would wait for an answer that only a later move can free. So it starts over, and sends each such step only when
// the leader's answer to it is due, which gives the leader's order on any server.
import { sqlstateOf } from '../suite/session.ts';
import type { Send } from './moves.ts';
import type { Transcript } from './transcript.ts';

const LOCKS_ROWS = /\b(update|delete|insert|merge|for\s+(key\s+)?share)\b/i;
/** Locks on tables are granted in the order of asking. */
const LOCKS_TABLE = /^\s*(lock|alter|create|drop|truncate)\b/i;

export function mayWaitForRow({ pause, sql }: Send): boolean {
  return pause === 'blocked' && LOCKS_ROWS.test(sql) && !LOCKS_TABLE.test(sql);
}

/** The steps that waited for a row at the same time as others. Waits that led to an error, such as a deadlock, must stay. */
export async function racingSteps(leader: Transcript): Promise<Set<number>> {
  const racing = new Set<number>();
  const waiting = new Set<number>();
  let [group, hasFailure]: [number[], boolean] = [[], false];
  for await (const moves of leader.batches()) {
    for (const move of moves) {
      if (move.kind === 'send' && mayWaitForRow(move)) {
        waiting.add(move.index);
        group.push(move.index);
      }
      if (move.kind !== 'answer' || !waiting.delete(move.index)) continue;
      hasFailure ||= move.loss !== undefined || sqlstateOf(move.messages) !== undefined;
      if (waiting.size > 0) continue;
      if (group.length > 1 && !hasFailure) for (const index of group) racing.add(index);
      [group, hasFailure] = [[], false];
    }
  }
  return racing;
}
