import { relative, resolve } from 'node:path';
import { packageRoot } from '../package-root.ts';
import type { Session } from '../suite/session.ts';
import { withoutPassword } from '../target/start-target.ts';
import type { Config } from './run-options.ts';

function shellWord(text: string): string {
  return /^[\w@%+=:,./-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;
}

/** The command that runs one session as this run did. */
export function reproduceCommand({ id, file }: Session, config: Config, configFile: string | undefined): string {
  const path = relative('.', file).startsWith('..') ? resolve(file) : relative('.', file);
  const isBundledElsewhere = !config.paths?.length && resolve('.') !== packageRoot;
  const { reference, candidate, setup, timeout, floatTolerance } = config;
  const values = {
    name: isBundledElsewhere || id.includes('#') ? id : undefined,
    config: configFile,
    reference: reference && withoutPassword(reference),
    candidate: candidate && withoutPassword(candidate),
    setup,
    timeout,
    'float-tolerance': floatTolerance,
  };
  const switches = {
    strict: config.strict,
    'in-place': config.inPlace,
    'allow-cluster-changes': config.allowClusterChanges,
  };
  const words = [
    ...(isBundledElsewhere ? [] : [path.replace(/^-/, './-')]),
    ...Object.entries(values).flatMap(([flag, value]) => (value === undefined ? [] : [`--${flag}`, String(value)])),
    ...Object.entries(switches).flatMap(([flag, isOn]) => (isOn ? [`--${flag}`] : [])),
  ];
  return `npx pgparity run ${words.map(shellWord).join(' ')}`;
}
