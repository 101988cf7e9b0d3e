/** LOOP, WHILE, EXIT and CONTINUE, and what all loops share. */

import { required } from '../errors.ts';
import type { Task } from '../runtime/task.ts';
import { type Frame, isTask, type Jump, type Statement, startAll } from './frame.ts';
import { entriesOf } from './names.ts';
import type { Compiled, Parser } from './parser.ts';

export class LoopBody {
  readonly statements: readonly Statement[];

  /** Reads from LOOP to the end label. The loop's own names must already be in sight. */
  constructor(
    parser: Parser,
    private readonly label: string | undefined,
  ) {
    parser.tokens.expect('loop');
    this.statements = parser.statements();
    parser.tokens.expect('end', 'loop');
    parser.endLabel(label);
  }

  /** Whether a turn that ended so ends the loop. */
  isEndedBy(jump: Jump | undefined): boolean {
    return jump !== undefined && !(jump.kind === 'continue' && this.isAimedHere(jump));
  }

  /** What is left, for the statements around the loop, of the jump that ended its last turn. */
  remainderOf(jump: Jump | undefined): Jump | undefined {
    return jump && this.isAimedHere(jump) ? undefined : jump;
  }

  private isAimedHere(jump: Jump): boolean {
    return jump.kind !== 'return' && (jump.label === undefined || jump.label === this.label);
  }
}

export function readLoop(parser: Parser, label: string | undefined): Compiled {
  const condition = parser.tokens.accept('while') && parser.expression('loop');
  const body = parser.inScope('loop', label, () => new LoopBody(parser, label));
  return {
    name: condition ? 'WHILE' : 'LOOP',
    *run(frame) {
      while (!condition || (condition.testAtOnce(frame) ?? (yield* condition.test(frame)))) {
        const outcome = startAll(frame, body.statements);
        const jump = isTask(outcome) ? yield* outcome : outcome;
        if (body.isEndedBy(jump)) return body.remainderOf(jump);
      }
      return undefined;
    },
  };
}

function requireDestination({ tokens, names }: Parser, kind: 'exit' | 'continue', label: string | undefined): void {
  const fail = (message: string) => tokens.error('syntax_error', message);
  const scopes = [...entriesOf(names)].filter((entry) => entry.kind !== 'variable');
  if (label === undefined) {
    if (scopes.some((scope) => scope.kind === 'loop')) return;
    throw fail(
      kind === 'exit'
        ? 'EXIT cannot be used outside a loop, unless it has a label'
        : 'CONTINUE cannot be used outside a loop',
    );
  }
  const destination = scopes.find(({ name }) => name === label);
  if (!destination) throw fail(`there is no label "${label}" attached to any block or loop enclosing this statement`);
  if (destination.kind === 'block' && kind === 'continue')
    throw fail(`block label "${label}" cannot be used in CONTINUE`);
}

export function readExit(parser: Parser): Compiled {
  const { tokens } = parser;
  const kind = tokens.accept('exit', 'continue') ?? 'exit';
  const label = tokens.nameAt();
  requireDestination(parser, kind, label);
  if (label !== undefined) tokens.next();
  const condition = tokens.accept('when') && parser.expression(';');
  const jump: Jump = { kind, label };
  function* waiting(frame: Frame): Task<Jump | undefined> {
    return (yield* required(condition, 'a condition').test(frame)) ? jump : undefined;
  }
  return {
    name: kind.toUpperCase(),
    run(frame) {
      const holds = condition ? condition.testAtOnce(frame) : true;
      if (holds === undefined) return waiting(frame);
      return holds ? jump : undefined;
    },
  };
}
