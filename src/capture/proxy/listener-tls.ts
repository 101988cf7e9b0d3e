import { readFileSync } from 'node:fs';
import type { SecureContext } from 'node:tls';
import { UserError } from '../../user-error.ts';

export interface TlsFlags {
  readonly tls?: boolean;
  readonly tlsCert?: string;
  readonly tlsKey?: string;
}

/** What a listener offers to clients: the user's certificate, a self-signed one, or none. */
export async function listenerCertificate({ tls, tlsCert, tlsKey }: TlsFlags) {
  if (tlsCert === undefined && tlsKey === undefined) {
    return tls ? (await import('./self-signed.ts')).createSelfSigned() : undefined;
  }
  if (tlsCert === undefined || tlsKey === undefined) throw new UserError('--tls-cert and --tls-key go together');
  const { createSecureContext } = await import('node:tls');
  try {
    const certificate = { cert: readFileSync(tlsCert), key: readFileSync(tlsKey) };
    createSecureContext(certificate);
    return certificate;
  } catch (error) {
    throw new UserError(`cannot use ${tlsCert} and ${tlsKey}: ${error instanceof Error ? error.message : error}`);
  }
}

export async function listenerTls(flags: TlsFlags): Promise<SecureContext | undefined> {
  const certificate = await listenerCertificate(flags);
  return certificate && (await import('node:tls')).createSecureContext(certificate);
}
