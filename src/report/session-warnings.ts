// Two servers that both refuse a statement agree. Where that is no part of the test, as with a missing schema or a file
// in the wrong encoding, a score of 100% would say nothing, so the user is told.
import { shorten } from '../compare/difference.ts';
import type { Judgement } from '../compare/judge.ts';

const MAX_EXAMPLES = 3;
const INSUFFICIENT_PRIVILEGE = '42501';

/** A count of errors, with the first of each SQLSTATE. */
class Refusals {
  #count = 0;
  readonly #examples = new Map<string | undefined, string>();

  add({ send: { line }, referenceError }: Judgement): void {
    if (!referenceError) return;
    this.#count++;
    const { C: sqlstate, M: message = '' } = referenceError;
    if (this.#examples.has(sqlstate) || this.#examples.size >= MAX_EXAMPLES) return;
    this.#examples.set(sqlstate, `${line === undefined ? '' : `line ${line}: `}${shorten(message, 100)}`);
  }

  warnings(subject: string): string[] {
    const examples = [...this.#examples.values()].join('; ');
    return this.#count === 0 ? [] : [`${subject} that fail on the reference: ${this.#count} (${examples})`];
  }
}

export class SessionWarnings {
  readonly #inSetup = new Refusals();
  readonly #inScript = new Refusals();
  #vacuous = 0;
  #denied = 0;
  #hasSteps = false;

  /** A suite's errors are meant, and a capture's can be held against the recording. A script's are neither. */
  constructor(private readonly isScript: boolean) {}

  add(judgement: Judgement): void {
    const { send, reason, difference } = judgement;
    if (reason?.includes('when recorded')) this.#vacuous++;
    if (difference?.cause.startsWith(INSUFFICIENT_PRIVILEGE)) this.#denied++;
    if (send.role === 'setup' && !send.expect) this.#inSetup.add(judgement);
    if (send.role === 'step' && this.isScript) this.#inScript.add(judgement);
    this.#hasSteps ||= send.role === 'step';
  }

  list(): string[] {
    const vacuous = `steps that succeeded when recorded and fail on the reference: ${this.#vacuous}; give the schema with --setup, or record with --snapshot`;
    const denied = `steps that only the candidate denies: ${this.#denied}; are both sides' users superusers, or neither?`;
    return [
      ...this.#inSetup.warnings('set-up statements'),
      ...this.#inScript.warnings('statements'),
      ...(this.#vacuous > 0 ? [vacuous] : []),
      ...(this.#denied > 0 ? [denied] : []),
      ...(this.#hasSteps ? [] : ['it has no steps']),
    ];
  }
}
