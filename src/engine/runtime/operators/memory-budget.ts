import { PgError } from '../../errors.ts';
import { heapShortage } from '../heap-guard.ts';
import type { Session } from '../session.ts';

const MEMORY_LIMIT_SETTING = 'pgparity.query_memory_limit';
const BYTES_PER_KILOBYTE = 1024;

/** What one run of a query holds in hash tables, sorts and stored rows. Operators report every few thousand rows. */
export class MemoryBudget {
  private readonly bytesByOperator = new Map<number, number>();
  private total = 0;

  constructor(private readonly session: Session) {}

  /** An operator that runs again starts afresh, so each report replaces its last. */
  report(operator: number, bytes: number): void {
    this.total += bytes - (this.bytesByOperator.get(operator) ?? 0);
    this.bytesByOperator.set(operator, bytes);
    const { settings } = this.session;
    if (this.total > settings.number(MEMORY_LIMIT_SETTING) * BYTES_PER_KILOBYTE) {
      throw new PgError('out_of_memory', 'out of memory', {
        detail: `The query needs more than its limit of ${settings.get(MEMORY_LIMIT_SETTING)}.`,
        hint: `Raise ${MEMORY_LIMIT_SETTING}, or make the query hold fewer rows.`,
      });
    }
    const shortage = heapShortage();
    if (shortage) throw shortage;
  }
}
