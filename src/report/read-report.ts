import { statSync } from 'node:fs';
import { join } from 'node:path';
import { readTextFile } from '../text-file.ts';
import { UserError } from '../user-error.ts';
import { firstFault } from '../yaml-file.ts';
import { type Report, reportSchema } from './report-schema.ts';

const MAX_MEBIBYTES = 500;

/** Reads a report.json, or the one in a run's output folder. */
export async function readReport(path: string): Promise<Report> {
  const file = statSync(path, { throwIfNoEntry: false })?.isDirectory() ? join(path, 'report.json') : path;
  const text = await readTextFile(file, MAX_MEBIBYTES);
  let content: unknown;
  try {
    content = JSON.parse(text);
  } catch (error) {
    throw new UserError(`${file} is not valid JSON: ${error instanceof Error ? error.message : error}`);
  }
  const checked = reportSchema.safeParse(content, { reportInput: true });
  if (checked.success) return checked.data;
  const { path: place, message } = firstFault(checked.error.issues);
  throw new UserError(`${file} is not a report that this pgparity reads: ${place.join('.')}: ${message}`);
}
