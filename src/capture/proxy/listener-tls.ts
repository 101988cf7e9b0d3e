import { readFileSync } from 'node:fs';
import type { SecureContext } from 'node:tls';
import { UserError } from '../../user-error.ts';

export interface TlsFlags {
  readonly tls?: boolean;
  readonly tlsCert?: string;
  readonly tlsKey?: string;
}

/** What the listener offers to clients: the user's certificate, a self-signed one, or no TLS. */
export async function listenerTls({ tls, tlsCert, tlsKey }: TlsFlags): Promise<SecureContext | undefined> {
  if (!tls && tlsCert === undefined && tlsKey === undefined) return undefined;
  const { createSecureContext } = await import('node:tls');
  if (tlsCert === undefined && tlsKey === undefined) {
    const { createSelfSigned } = await import('./self-signed.ts');
    return createSecureContext(createSelfSigned());
  }
  if (tlsCert === undefined || tlsKey === undefined) throw new UserError('--tls-cert and --tls-key go together');
  try {
    return createSecureContext({ cert: readFileSync(tlsCert), key: readFileSync(tlsKey) });
  } catch (error) {
    throw new UserError(`cannot use ${tlsCert} and ${tlsKey}: ${error instanceof Error ? error.message : error}`);
  }
}
