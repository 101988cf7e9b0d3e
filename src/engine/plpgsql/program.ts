/** Compiling a body under a heading, and running it. */

import { BOOLEAN } from '../bound/build.ts';
import { PgError } from '../errors.ts';
import { TYPE } from '../facts/oids.ts';
import { callStackOf } from '../routines/call-stack.ts';
import type { Session } from '../runtime/session.ts';
import type { Task } from '../runtime/task.ts';
import type { Datum } from '../types/datum.ts';
import { type Frame, isTask, type Program, type Statement, startAll } from './frame.ts';
import { Parser } from './parser.ts';
import { resultOf, resultOfOutputs } from './result.ts';
import { needsNoValue } from './return.ts';
import { conflictRule, readBody, readStatement } from './statements.ts';
import { isAlready } from './values.ts';

export interface Heading<Inputs>
  extends Pick<Program, 'routine' | 'signature' | 'readOnly' | 'collation' | 'result' | 'rowSets'> {
  /** The label of the scope around the body, where its parameters are. */
  readonly name: string;
  /** Declares the variables that a call fills. */
  declare(parser: Parser): Inputs;
}

const ROW_MISMATCH = {
  function: 'returned record type does not match expected record type',
  procedure: 'returned record type does not match expected record type',
  trigger: 'returned row structure does not match the structure of the triggering table',
};

export class CompiledBody<Inputs> {
  readonly program: Program;
  readonly inputs: Inputs;
  private readonly statements: readonly Statement[];
  private checkedVersion = 0;

  constructor(session: Session, source: string, heading: Heading<Inputs>, validates = false) {
    const { settings } = session;
    const { name, declare, ...shared } = heading;
    this.program = {
      ...shared,
      session,
      stack: callStackOf(session),
      variables: [],
      onConflict: conflictRule(settings.get('plpgsql.variable_conflict')),
      printsStrictParameters: settings.isOn('plpgsql.print_strict_params'),
    };
    const parser = new Parser(this.program, source, readStatement, validates);
    try {
      parser.names = { kind: 'block', name, outer: undefined };
      const found = parser.newVariable('found', BOOLEAN);
      this.inputs = declare(parser);
      parser.addName(found.name, found);
      this.statements = [readBody(parser)];
    } catch (error) {
      if (error instanceof PgError && error.fields.internalQuery === undefined) {
        error.fields.where = `compilation of PL/pgSQL function "${name}" near line ${parser.tokens.line}`;
      }
      throw error;
    }
  }

  /** Whether the type of one of its variables has been dropped. */
  get isStale(): boolean {
    const { session, variables } = this.program;
    const { catalog } = session;
    if (this.checkedVersion === catalog.version) return false;
    if (variables.some(({ type }) => !catalog.find('type', type))) return true;
    this.checkedVersion = catalog.version;
    return false;
  }

  run(frame: Frame): Task<Datum> {
    return this.program.stack.within(() => frame.describe(), this.runToEnd(frame));
  }

  private *runToEnd(frame: Frame): Task<Datum> {
    const { result } = this.program;
    const outcome = startAll(frame, this.statements);
    if (isTask(outcome)) yield* outcome;
    if (result.returnsSet) return frame.results;
    if (result.outputs.length > 0) return resultOfOutputs(frame);
    if (needsNoValue(result)) return '';
    if (!frame.result) {
      frame.place = '';
      const what = result.role === 'trigger' ? 'trigger procedure' : 'function';
      throw new PgError('function_executed_no_return_statement', `control reached end of ${what} without RETURN`);
    }
    if (result.as.type !== TYPE.record && isAlready(frame.result.as, result.as)) return frame.result.datum;
    frame.place =
      result.role === 'trigger' ? 'during function exit' : "while casting return value to function's return type";
    return yield* resultOf(frame, frame.result, ROW_MISMATCH[result.role]);
  }
}
