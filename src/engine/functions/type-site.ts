import type { Session } from '../runtime/session.ts';
import type { TypeSite } from '../types/behaviour.ts';
import type { Oid } from '../types/datum.ts';
import { type Part, partOf } from '../types/part.ts';
import { behaviourOf } from '../types/registry.ts';

/** What a function needs to look inside a value of a container type. */
export function typeSiteOf(session: Session, type: Oid, collation: Oid = 0): TypeSite {
  return {
    session,
    type,
    collation,
    behaviourOf: (inner, innerCollation) => behaviourOf(session, inner, innerCollation),
  };
}

export const partIn = (session: Session, type: Oid, collation: Oid = 0): Part =>
  partOf(typeSiteOf(session, type), type, collation);
