/** IF and CASE. */

import { typed, typeOf } from '../bound/build.ts';
import { PgError } from '../errors.ts';
import { TYPE } from '../facts/oids.ts';
import type { Task } from '../runtime/task.ts';
import type { Fragment } from './fragment.ts';
import type { Jump } from './frame.ts';
import { type Action, type Frame, isTask, runAll, type Statement, startAll } from './frame.ts';
import type { Variable } from './names.ts';
import type { Compiled, Parser } from './parser.ts';

interface Branch {
  readonly condition: Fragment;
  readonly body: readonly Statement[];
}

/** Runs the first branch whose condition holds, or else `otherwise`. */
function branching(branches: readonly Branch[], otherwise: () => readonly Statement[] | undefined): Action {
  function* waitingFrom(frame: Frame, first: number): Task<Jump | undefined> {
    for (const { condition, body } of branches.slice(first))
      if (yield* condition.test(frame)) return yield* runAll(frame, body);
    return yield* runAll(frame, otherwise() ?? []);
  }
  return (frame) => {
    for (let position = 0; position < branches.length; position++) {
      const holds = branches[position].condition.testAtOnce(frame);
      if (holds === undefined) return waitingFrom(frame, position);
      if (holds) return startAll(frame, branches[position].body);
    }
    const body = otherwise();
    return body && startAll(frame, body);
  };
}

function readBranch(parser: Parser, condition = parser.expression('then')): Branch {
  parser.tokens.expect('then');
  return { condition, body: parser.statements() };
}

export function readIf(parser: Parser): Compiled {
  const { tokens } = parser;
  const branches: Branch[] = [];
  while (tokens.accept(...(branches.length === 0 ? ['if'] : ['elsif', 'elseif']))) branches.push(readBranch(parser));
  const otherwise = tokens.accept('else') && parser.statements();
  tokens.expect('end', 'if');
  return { name: 'IF', run: branching(branches, () => otherwise) };
}

/** The values after WHEN, as a test of the operand, which a record holds since only a run tells its type. */
function readComparison(parser: Parser, holder: Variable): Fragment {
  const { tokens } = parser;
  const { current, position } = tokens;
  tokens.skipTo(['then']);
  return parser.inScope('block', undefined, () => {
    parser.addName(holder.name, holder);
    return parser.expressionOf(`"${holder.name}".value IN (${tokens.textFrom(position)})`, current);
  });
}

export function readCase(parser: Parser): Compiled {
  const { tokens } = parser;
  tokens.expect('case');
  const operand = tokens.peek() === 'when' ? undefined : parser.expression('when');
  const holder = operand && parser.newVariable('CASE operand', typed(TYPE.record));
  const branches: Branch[] = [];
  do {
    tokens.expect('when');
    branches.push(readBranch(parser, holder && readComparison(parser, holder)));
  } while (tokens.peek() === 'when');
  const otherwise = tokens.accept('else') && parser.statements();
  tokens.expect('end', 'case');
  const choose = branching(branches, () => {
    if (otherwise) return otherwise;
    throw new PgError('case_not_found', 'case not found', { hint: 'CASE statement is missing ELSE part.' });
  });
  return {
    name: 'CASE',
    *run(frame) {
      if (operand && holder) {
        const { datum, as } = yield* operand.evaluate(frame);
        frame.values[holder.slot] = { type: TYPE.record, values: [datum], fields: [{ name: 'value', ...typeOf(as) }] };
      }
      const outcome = choose(frame);
      return isTask(outcome) ? yield* outcome : outcome;
    },
  };
}
