import type { Command } from 'commander';
import type { TlsFlags } from '../capture/proxy/listener-tls.ts';
import { startEngine } from '../engine/start-engine.ts';
import { UserError } from '../user-error.ts';

interface ServeFlags extends TlsFlags {
  readonly listen: string;
  readonly data?: string;
  readonly passwordFile?: string;
  readonly set?: readonly string[];
}

const PASSWORD_VARIABLE = 'PGPARITY_PASSWORD';

export function addServeCommand(program: Command): void {
  program
    .command('serve')
    .description('run the engine, with the superuser and the database "postgres"')
    .option('--listen <host:port>', 'where clients connect; port 0 is any free one', '127.0.0.1:5432')
    .option('--data <dir>', 'keep the data in this directory (default: in memory)')
    .option(
      '--password-file <file>',
      `require passwords; the superuser's is this file's first line, or $${PASSWORD_VARIABLE}`,
    )
    .option('--tls', 'offer TLS, with a self-signed certificate')
    .option('--tls-cert <file>', 'offer TLS with this certificate')
    .option('--tls-key <file>', "the certificate's key")
    .option(
      '-c, --set <name=value>',
      'a run-time setting for the whole server; may be repeated',
      (setting, others: string[] = []) => [...others, setting],
    )
    .action(serve);
}

function settingsOf({ set = [] }: ServeFlags): Record<string, string> {
  const pairs = set.map((setting) => {
    const [, name, value] = /^([^=]+)=(.*)$/s.exec(setting) ?? [];
    if (name === undefined) throw new UserError(`--set ${setting}: give NAME=VALUE`);
    return [name, value];
  });
  return Object.fromEntries(pairs);
}

async function passwordOf({ passwordFile }: ServeFlags): Promise<string | undefined> {
  if (passwordFile === undefined) return process.env[PASSWORD_VARIABLE];
  const { readTextFile } = await import('../text-file.ts');
  return (await readTextFile(passwordFile)).split(/\r?\n/)[0];
}

async function serve(flags: ServeFlags): Promise<void> {
  const [{ listenerCertificate }, { stopSignal }] = await Promise.all([
    import('../capture/proxy/listener-tls.ts'),
    import('../capture/proxy/client-command.ts'),
  ]);
  const { listen, data } = flags;
  const tls = await listenerCertificate(flags);
  const engine = await startEngine({
    listen,
    data,
    tls,
    password: await passwordOf(flags),
    settings: settingsOf(flags),
  });
  const stopped = stopSignal();
  const url = engine.url.replace(/:[^:@/]*@/, '@');
  console.error(`pgparity: serving ${url}, ${data === undefined ? 'in memory' : `from ${data}`}; Ctrl-C ends`);
  await stopped;
  await engine.stop();
}
