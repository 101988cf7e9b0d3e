import { UserError } from '../../user-error.ts';
import { PgError } from '../errors.ts';
import type { Cluster } from './cluster.ts';
import type { SessionSettings } from './settings/session-settings.ts';
import { inSystemSession } from './system-session.ts';

/** Tries the server's settings on a session, so that a mistake stops the start and not each login. */
export async function checkServerSettings(cluster: Cluster): Promise<SessionSettings> {
  try {
    return await inSystemSession(cluster, TEMPLATE0, function* ({ settings }) {
      return settings;
    });
  } catch (error) {
    throw error instanceof PgError ? new UserError(error.message) : error;
  }
}

const TEMPLATE0 = 4;
