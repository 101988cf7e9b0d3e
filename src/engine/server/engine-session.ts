import type { Session } from '../runtime/session.ts';
import type { ServerSession } from './session.ts';

/** The server's own commands and functions get the session through the general contract, and need the rest of it. */
export const engineSession = (session: Session): ServerSession => session as ServerSession;
