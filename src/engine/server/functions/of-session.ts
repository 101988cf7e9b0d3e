import { atSite, type Implementation } from '../../functions/implementation.ts';
import type { Datum } from '../../types/datum.ts';
import { engineSession } from '../engine-session.ts';
import type { ServerSession } from '../session.ts';

/** A function of the server's session and its own arguments. */
export const ofSession = (compute: (session: ServerSession, ...args: never[]) => Datum): Implementation =>
  atSite(({ session }) => compute.bind(undefined, engineSession(session)));
