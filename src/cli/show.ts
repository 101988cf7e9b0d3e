import { pipeline } from 'node:stream/promises';
import type { Command } from 'commander';

const ROWS_SHOWN = 10;

export function addShowCommand(program: Command): void {
  program
    .command('show')
    .description('print a capture for people')
    .argument('<file>', 'a capture, .jsonl or .jsonl.gz')
    .option('--full', `print every row and whole values, not the first ${ROWS_SHOWN} rows of each result`)
    .action(show);
}

async function show(file: string, flags: { readonly full?: boolean }): Promise<void> {
  const [{ openCapture }, { describeHeader, EventPrinter }] = await Promise.all([
    import('../capture/reader.ts'),
    import('../capture/describe-event.ts'),
  ]);
  const capture = await openCapture(file);
  const printer = new EventPrinter(flags.full ? Number.POSITIVE_INFINITY : ROWS_SHOWN);
  async function* pages() {
    yield describeHeader(capture.header);
    for await (const events of capture.batches()) yield events.map((event) => printer.describe(event)).join('');
  }
  await pipeline(pages, process.stdout, { end: false }).catch((error: NodeJS.ErrnoException) => {
    // `| head` and a pager that quits are not failures.
    if (error.code !== 'EPIPE') throw error;
  });
}
