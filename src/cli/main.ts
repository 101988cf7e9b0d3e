#!/usr/bin/env node
import { Command, CommanderError } from 'commander';
import { packageVersion } from '../package-root.ts';
import { UserError } from '../user-error.ts';
import { addMinimizeCommand } from './minimize.ts';
import { addMirrorCommand } from './mirror.ts';
import { addRecordCommand } from './record.ts';
import { addReportCommand } from './report.ts';
import { addRunCommand } from './run.ts';
import { addServeCommand } from './serve.ts';
import { addShowCommand } from './show.ts';

const COULD_NOT_RUN = 2;

const program = new Command('pgparity')
  .description('Measures whether a server behaves like PostgreSQL for the clients that you use.')
  .version(packageVersion())
  .exitOverride();

// Each command's file declares its flags and imports its implementation only when it runs.
const commands: readonly ((program: Command) => void)[] = [
  addRunCommand,
  addRecordCommand,
  addMirrorCommand,
  addMinimizeCommand,
  addShowCommand,
  addReportCommand,
  addServeCommand,
];
for (const addTo of commands) addTo(program);

// With `| head`, the command still finishes and writes its files.
process.stdout.on('error', (error) => {
  if (error.code !== 'EPIPE') throw error;
});

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? 0 : COULD_NOT_RUN;
  } else {
    console.error(error instanceof UserError ? `pgparity: ${error.message}` : error);
    process.exitCode = COULD_NOT_RUN;
  }
}
