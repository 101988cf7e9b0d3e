import { createHash, randomUUID } from 'node:crypto';
import { version1, withVersion } from '../functions/binary/uuid.ts';
import type { FunctionFamily } from '../functions/implementation.ts';
import { bytesOfUuid } from '../types/binary/uuid.ts';

const fromName = (algorithm: string, version: number) => (namespace: string, name: string) =>
  withVersion(createHash(algorithm).update(bytesOfUuid(namespace)).update(name).digest(), version);

const wellKnownNamespace = (digit: number) => () => `6ba7b81${digit}-9dad-11d1-80b4-00c04fd430c8`;

export const uuidOsspFunctions: FunctionFamily = {
  uuid_generate_v1: version1,
  uuid_generate_v1mc: version1,
  uuid_generate_v3: fromName('md5', 3),
  uuid_generate_v4: () => randomUUID(),
  uuid_generate_v5: fromName('sha1', 5),
  uuid_nil: () => '00000000-0000-0000-0000-000000000000',
  uuid_ns_dns: wellKnownNamespace(0),
  uuid_ns_url: wellKnownNamespace(1),
  uuid_ns_oid: wellKnownNamespace(2),
  uuid_ns_x500: wellKnownNamespace(4),
};
