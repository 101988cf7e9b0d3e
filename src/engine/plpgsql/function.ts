import { unsupported } from '../errors.ts';
import type { CallSite } from '../functions/implementation.ts';
import type { Body } from '../routines/body.ts';
import type { Session } from '../runtime/session.ts';
import type { Routine } from '../schema/signature.ts';

export function plpgsqlBody(_routine: Routine, _site: CallSite): Body {
  throw unsupported('PL/pgSQL');
}

export function compileInlineBlock(_session: Session, _source: string): Body {
  throw unsupported('PL/pgSQL');
}

export function validatePlpgsqlFunction(_routine: Routine, _site: CallSite, checksBody: boolean): void {
  if (checksBody) throw unsupported('PL/pgSQL');
}
