import { PgError } from '../../errors.ts';
import { type Collator, collatorOf } from '../../types/text/collation.ts';
import type { CallSite } from '../implementation.ts';

/** A call has no collation when those of its arguments conflict. */
export function collatorAt({ session, collation }: CallSite, purpose: string): Collator {
  if (collation !== 0) return collatorOf(session, collation);
  throw new PgError('indeterminate_collation', `could not determine which collation to use for ${purpose}`, {
    hint: 'Use the COLLATE clause to set the collation explicitly.',
  });
}
