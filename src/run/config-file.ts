import { existsSync } from 'node:fs';
import { dirname, isAbsolute, join } from 'node:path';
import { YamlFile } from '../yaml-file.ts';
import { type Config, configSchema } from './run-options.ts';

const DEFAULT_FILE = 'pgparity.yaml';

/** The named config file, or else the working folder's if it has one. Its paths count from its own folder. */
export async function readConfig(named: string | undefined): Promise<Config> {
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
