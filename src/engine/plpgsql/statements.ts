/** Tells the kinds of statement apart by their first word. Whatever is none of them is SQL. */
import { readAssignment } from './assignment.ts';
import { readBlock } from './block.ts';
import { readCase, readIf } from './branches.ts';
import { readClose, readFetch, readOpen } from './cursors.ts';
import { readGetDiagnostics } from './diagnostics.ts';
import { readFor, readForeach } from './for-loops.ts';
import type { Statement } from './frame.ts';
import { readExit, readLoop } from './loops.ts';
import type { Compiled, Parser, StatementReader } from './parser.ts';
import { readCall, readTransactionEnd } from './procedures.ts';
import { readAssert, readRaise } from './raise.ts';
import { readReturn } from './return.ts';
import { readExecute, readPerform, readSqlStatement } from './sql-statements.ts';

function readNull({ tokens }: Parser): Compiled {
  tokens.expect('null');
  return {
    name: 'NULL',
    *run() {
      return undefined;
    },
  };
}

const LABELLED_READERS = new Map<string, StatementReader>([
  ['begin', readBlock],
  ['declare', readBlock],
  ['for', readFor],
  ['foreach', readForeach],
  ['loop', readLoop],
  ['while', readLoop],
]);

const READERS = new Map<string, StatementReader>([
  ...LABELLED_READERS,
  ['assert', readAssert],
  ['call', readCall],
  ['case', readCase],
  ['close', readClose],
  ['commit', readTransactionEnd],
  ['continue', readExit],
  ['do', readCall],
  ['execute', readExecute],
  ['exit', readExit],
  ['fetch', readFetch],
  ['get', readGetDiagnostics],
  ['if', readIf],
  ['move', readFetch],
  ['null', readNull],
  ['open', readOpen],
  ['perform', readPerform],
  ['raise', readRaise],
  ['return', readReturn],
  ['rollback', readTransactionEnd],
]);

function readLabel({ tokens }: Parser): string | undefined {
  if (!tokens.accept('<<')) return undefined;
  const label = tokens.name();
  tokens.expect('>>');
  return label;
}

function readerFor(parser: Parser, isLabelled: boolean): StatementReader | undefined {
  const { tokens } = parser;
  if (isLabelled) return LABELLED_READERS.get(tokens.peek());
  if (parser.atAssignment) return readAssignment;
  return READERS.get(tokens.peek()) ?? (tokens.nameAt() === undefined ? undefined : readSqlStatement);
}

export function readStatement(parser: Parser): Statement {
  const { tokens } = parser;
  const label = readLabel(parser);
  const { line } = tokens;
  const read = readerFor(parser, label !== undefined);
  if (!read) throw tokens.syntaxError();
  const { name, run } = read(parser, label);
  tokens.expect(';');
  return { place: `line ${line} at ${name}`, run };
}

const CONFLICT_RULES = { error: 'error', use_variable: 'variable', use_column: 'column' } as const;

export const conflictRule = (setting: string) => CONFLICT_RULES[setting as keyof typeof CONFLICT_RULES];

function readCompilerOption({ tokens, program }: Parser): void {
  const option = tokens.accept('variable_conflict', 'print_strict_params', 'option');
  const choices = {
    variable_conflict: Object.keys(CONFLICT_RULES),
    print_strict_params: ['on', 'off'],
    option: ['dump'],
  };
  const value = option && tokens.accept(...choices[option]);
  if (!value) throw tokens.syntaxError();
  if (option === 'variable_conflict') program.onConflict = conflictRule(value);
  if (option === 'print_strict_params') program.printsStrictParameters = value === 'on';
}

/** A whole body: compiler options, then one block. */
export function readBody(parser: Parser): Statement {
  const { tokens } = parser;
  while (tokens.accept('#')) readCompilerOption(parser);
  const label = readLabel(parser);
  const { line } = tokens;
  const { name, run } = readBlock(parser, label);
  tokens.accept(';');
  if (!tokens.atEnd) throw tokens.syntaxError();
  return { place: `line ${line} at ${name}`, run };
}
