import { type Collator, collatorOf, indeterminateCollation } from '../../types/text/collation.ts';
import type { CallSite } from '../implementation.ts';

/** A call has no collation when those of its arguments conflict. */
export function collatorAt({ session, collation }: CallSite, purpose: string): Collator {
  if (collation !== 0) return collatorOf(session, collation);
  throw indeterminateCollation(purpose);
}
