import { pruneColumns } from '../plan/prune-columns.ts';
import type { TranslatedQuery } from '../plan/translate-select.ts';
import type { Planned } from '../plan/translation.ts';
import type { Session } from '../runtime/session.ts';

export function optimize(session: Session, { plan, outputs }: TranslatedQuery): Planned {
  return { plan: pruneColumns(session.catalog, plan, outputs), outputs };
}
