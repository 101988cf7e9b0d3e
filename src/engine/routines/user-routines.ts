import type { Query } from '../bound/query.ts';
import { visitQuery } from '../bound/walk.ts';
import type { Session } from '../runtime/session.ts';
import { FIRST_USER_OID } from '../schema/object-base.ts';
import type { Routine } from '../schema/signature.ts';

/** The routines that a query calls and that are not built in. */
export function userRoutinesOf(session: Session, query: Query): Routine[] {
  const routines: Routine[] = [];
  visitQuery(query, {
    expression(node) {
      if ('routine' in node && node.routine >= FIRST_USER_OID)
        routines.push(session.catalog.get('routine', node.routine));
    },
  });
  return routines;
}
