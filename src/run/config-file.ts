import { existsSync } from 'node:fs';
import { dirname, isAbsolute, join } from 'node:path';
import { YamlFile } from '../yaml-file.ts';
import { type Config, checkedConfig, configSchema } from './run-options.ts';

const DEFAULT_FILE = 'pgparity.yaml';

/** The named config file, or else the working folder's if it has one. Its paths count from its own folder. */
async function readConfig(named: string | undefined): Promise<Config> {
  const file = named ?? DEFAULT_FILE;
  if (named === undefined && !existsSync(file)) return {};
  const config = (await YamlFile.read(file)).parse(configSchema);
  const located = (path: string) => (isAbsolute(path) ? path : join(dirname(file), path));
  const { paths, out, setup, baseline } = config;
  return {
    ...config,
    paths: paths?.map(located),
    out: out && located(out),
    setup: setup && located(setup),
    baseline: baseline && located(baseline),
  };
}

/** The command line's flags over the config file's options. */
export async function configWith(file: string | undefined, flags: Config): Promise<Config> {
  const config = await readConfig(file);
  return checkedConfig({ ...config, ...flags, paths: flags.paths?.length ? flags.paths : config.paths });
}
