import { setTimeout as sleep } from 'node:timers/promises';
import { ConnectError, type Connection, type ConnectOptions, connect } from '../wire/connection.ts';
import { ConnectionClosedError } from '../wire/frame-socket.ts';
import { ProtocolError } from '../wire/protocol-error.ts';
import type { ServerAddress } from '../wire/server-address.ts';

const PAUSES_MS = [10, 40, 150, 400, 1000];
/** Too many connections, and not yet or no longer accepting them. */
const BUSY = /^(53300|57P03)$/;

/** A server with few backends turns a login away while it is still winding up the one before. */
export async function connectPatiently(address: ServerAddress, options?: ConnectOptions): Promise<Connection> {
  for (const pause of PAUSES_MS) {
    try {
      return await connect(address, options);
    } catch (error) {
      const isTurnedAway =
        error instanceof ConnectError &&
        (error.cause instanceof ConnectionClosedError ||
          error.cause instanceof ProtocolError ||
          BUSY.test(error.fields?.C ?? ''));
      if (!isTurnedAway) throw error;
    }
    await sleep(pause);
  }
  return connect(address, options);
}
