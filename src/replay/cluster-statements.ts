import { sqlstateOf } from '../suite/session.ts';
import type { Answer, Send } from './moves.ts';

/** The statements of a play that may have changed something beyond its database. */
export class ClusterStatements {
  readonly #byStep = new Map<number, string>();

  get all(): string[] {
    return [...this.#byStep.values()];
  }

  sent({ index, sql, reachesCluster }: Send): void {
    if (reachesCluster) this.#byStep.set(index, sql);
  }

  /** A lone statement that was refused has left nothing, unless it is one that can commit on its way. */
  answered({ index, sql, reachesCluster, messages: sent }: Send, { messages, loss }: Answer): void {
    if (!reachesCluster || loss || sqlstateOf(messages) === undefined) return;
    if (sent.length === 1 && !/;\s*\S|\b(do|call|select)\b/i.test(sql)) this.#byStep.delete(index);
  }
}
