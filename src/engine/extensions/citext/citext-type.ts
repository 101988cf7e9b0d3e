import type { Session } from '../../runtime/session.ts';
import type { TypeBehaviour, TypeFamily, TypeSite } from '../../types/behaviour.ts';
import { collatorOf } from '../../types/text/collation.ts';
import { lowerCase } from '../../types/text/letter-case.ts';
import { stringType } from '../../types/text/text-types.ts';

/** Case follows the database's collation, whatever the column's is, so that equality is the same everywhere. */
export function caseRemover(session: Session): (text: string) => string {
  const collator = collatorOf(session, 0);
  return (text) => lowerCase(text, collator);
}

export function citext({
  session,
  collation,
}: Pick<TypeSite, 'session' | 'collation'>): Required<TypeBehaviour<string>> {
  const collator = collatorOf(session, collation);
  const lower = caseRemover(session);
  return {
    ...stringType(collator),
    compare: (left, right) => collator.compare(lower(left), lower(right)),
    hashKey: lower,
  };
}

export const citextTypes: TypeFamily = { citext };
