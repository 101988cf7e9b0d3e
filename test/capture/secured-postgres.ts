import { chownSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { execute } from '../../scripts/execute-sql.js';
import { createSelfSigned } from '../../src/capture/proxy/self-signed.ts';
import { startTarget } from '../../src/target/start-target.ts';
import { parseServerUrl } from '../../src/wire/server-address.ts';

export const PASSWORD = 'pä55 wörd';

const HOST_RULES = `
host all by_password all password
host all by_md5 all md5
host all by_scram all scram-sha-256
hostssl all tls_only all trust
hostnossl all plain_only all trust
host all postgres all trust
`;

/** The embedded server with TLS, and a user for each way to log in. */
export async function startSecuredPostgres() {
  const target = await startTarget('postgres');
  const address = parseServerUrl(target.url, {});
  const [[data]] = await execute(address, 'SHOW data_directory');
  const { cert, key } = createSelfSigned();
  const { uid, gid } = statSync(data);
  for (const [name, text] of Object.entries({ 'server.crt': cert, 'server.key': key, 'pg_hba.conf': HOST_RULES })) {
    writeFileSync(join(data, name), text, { mode: 0o600 });
    chownSync(join(data, name), uid, gid);
  }
  await execute(
    address,
    `CREATE USER by_password PASSWORD '${PASSWORD}'; CREATE USER by_scram PASSWORD '${PASSWORD}';
     CREATE USER tls_only; CREATE USER plain_only;
     SET password_encryption = md5; CREATE USER by_md5 PASSWORD '${PASSWORD}'`,
  );
  await execute(address, 'ALTER SYSTEM SET ssl = on');
  await execute(address, 'SELECT pg_reload_conf()');
  while ((await execute(address, 'SHOW ssl'))[0][0] !== 'on') await sleep(10);
  return { address, url: target.url, certificateFile: join(data, 'server.crt'), stop: () => target.stop() };
}
