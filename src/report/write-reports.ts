import { accessSync, constants, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { UserError } from '../user-error.ts';
import { formatBadge } from './formats/badge.ts';
import { formatHtml } from './formats/html.ts';
import { formatJunit } from './formats/junit.ts';
import { formatMarkdown } from './formats/markdown.ts';
import { formatTap } from './formats/tap.ts';
import type { Report } from './report-schema.ts';

const FORMATS: Readonly<Record<string, (report: Report) => string>> = {
  'report.json': (report) => `${JSON.stringify(report)}\n`,
  'report.html': formatHtml,
  'report.md': formatMarkdown,
  'report.tap': formatTap,
  'junit.xml': formatJunit,
  'badge.svg': formatBadge,
};

function cannotWrite(folder: string, error: unknown): UserError {
  return new UserError(`cannot write reports to ${folder}: ${error instanceof Error ? error.message : error}`);
}

/** Called before a run, which should not fail at its very end. */
export function prepareFolder(folder: string): void {
  try {
    mkdirSync(folder, { recursive: true });
    accessSync(folder, constants.W_OK);
  } catch (error) {
    throw cannotWrite(folder, error);
  }
}

export function writeFiles(folder: string, files: Readonly<Record<string, string>>): void {
  prepareFolder(folder);
  try {
    for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
  } catch (error) {
    throw cannotWrite(folder, error);
  }
}

export function writeReports(report: Report, folder: string): void {
  for (const [name, format] of Object.entries(FORMATS)) writeFiles(folder, { [name]: format(report) });
}
