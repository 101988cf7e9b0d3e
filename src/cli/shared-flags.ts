import { type Command, InvalidArgumentError } from 'commander';

export const DEFAULT_OUT = 'pgparity-out';

export function number(text: string): number {
  if (text.trim() === '' || !Number.isFinite(Number(text))) throw new InvalidArgumentError('It must be a number.');
  return Number(text);
}

export function repeatable(text: string, earlier: readonly string[] = []): string[] {
  return [...earlier, text];
}

function minScore(text: string, earlier: Readonly<Record<string, number>> = {}): Record<string, number> {
  const split = text.lastIndexOf('=');
  return {
    ...earlier,
    [split < 0 ? 'overall' : text.slice(0, split)]: number(text.slice(split + 1).replace(/%$/, '')),
  };
}

/** The flags of every command that compares two servers. Their defaults come later, after the config file's values. */
export function withComparisonFlags(command: Command): Command {
  return command
    .option('--reference <target>', 'the server that is right (default: postgres)')
    .option('--candidate <target>', 'the server under test (default: engine)')
    .option('--config <file>', 'options and ignore rules (default: pgparity.yaml, if there is one)')
    .option('--timeout <seconds>', 'how long the candidate may take for a step (default: 10)', number)
    .option('--strict', 'count the wording of errors and notices')
    .option('--float-tolerance <ratio>', 'the relative error allowed in floats (default: 0)', number)
    .option('--allow-cluster-changes', 'send statements about roles, databases and files to URL targets too')
    .addHelpText(
      'after',
      '\nA target is a postgres:// URL, postgres (embedded), engine, docker:IMAGE, or exec:COMMAND with {port}.\nWhat a URL leaves out comes from the PG* variables, as for psql.',
    );
}

export function withReplayFlags(command: Command): Command {
  return withComparisonFlags(command)
    .option('--setup <file>', 'a SQL script to run before each session')
    .option('--in-place', 'use the empty database that the candidate logs in to, and empty it after each session')
    .option('--name <text>', 'only sessions whose id is or contains this (repeatable)', repeatable);
}

export function withGateFlags(command: Command): Command {
  return command
    .option('--baseline <file>', 'known differences; the gate fails on any change from them')
    .option('--update-baseline', "write this run's differences to the baseline")
    .option(
      '--min-score <[name=]n>',
      'the lowest score that passes, overall or for a layer or client (repeatable)',
      minScore,
    );
}
