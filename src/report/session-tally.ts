import { type DifferenceKind, shorten } from '../compare/difference.ts';
import type { Judgement } from '../compare/judge.ts';
import { stepTitle } from '../compare/step-ids.ts';
import { binaryText } from '../replay/cell-text.ts';
import type { Send } from '../replay/moves.ts';
import type { Layer, Session } from '../suite/session.ts';
import type { SessionResult, StepResult } from './report-schema.ts';
import { isFailure, noCounts } from './score.ts';
import { SessionWarnings } from './session-warnings.ts';

const MAX_SQL = 4000;
/** Past this many in one session, a failure keeps its cause and loses its rows, and other steps are only counted. */
const MAX_DETAILED_STEPS = 5000;

const LAYER_OF_FAULT: Partial<Record<DifferenceKind, Layer>> = {
  'not-parsed': 'grammar',
  protocol: 'protocol',
  'missing-error': 'errors',
  'wrong-sqlstate': 'errors',
  'error-fields': 'errors',
  notices: 'errors',
  wording: 'errors',
};

/** Hides the differences that meet all of its conditions. The patterns are regular expressions. */
export interface IgnoreRule {
  readonly reason: string;
  readonly session?: string;
  readonly sql?: string;
  readonly cause?: string;
  readonly kind?: DifferenceKind;
}

export interface TallyOptions {
  readonly ignore?: readonly IgnoreRule[];
  /** The ids of steps to list even if they match. */
  readonly watched?: ReadonlySet<string>;
  readonly reproduce: string;
}

function parametersOf({ messages }: Send): StepResult['parameters'] {
  const values = messages.find((message) => message.kind === 'Bind')?.values ?? [];
  return values.length > 0
    ? values.slice(0, 50).map((value) => value && shorten(binaryText(value, 0), 200))
    : undefined;
}

export function stepResult({ send, id, verdict, layer, difference, blockedBy, reason, notes }: Judgement): StepResult {
  const { role, line, connection } = send;
  const sql = shorten(stepTitle(send), MAX_SQL).replace(/(\bpassword\s+)e?'(?:''|[^'])*'/gi, "$1'***'");
  const parameters = parametersOf(send);
  return {
    id,
    role,
    line,
    connection,
    sql,
    parameters,
    verdict,
    layer,
    difference: difference && { ...difference, layer: LAYER_OF_FAULT[difference.kind] ?? layer },
    blockedBy,
    reason,
    notes: notes.length > 0 ? [...notes] : undefined,
  };
}

/** Gathers one session's verdicts. */
export class SessionTally {
  readonly #result: SessionResult;
  readonly #hidden = new Map<string, string>();
  readonly #warnings: SessionWarnings;

  constructor(
    { id, client, tags }: Pick<Session, 'id' | 'client' | 'tags'>,
    private readonly options: TallyOptions,
  ) {
    const { reproduce } = options;
    this.#warnings = new SessionWarnings(client === 'script');
    this.#result = {
      id,
      client,
      tags: [...tags],
      reproduce,
      counts: noCounts(),
      checks: noCounts(),
      layers: {},
      excused: {},
      ignored: {},
      warnings: [],
      steps: [],
    };
  }

  /** Returns the judgement as it counts. */
  add(given: Judgement): Judgement {
    const judgement = isFailure(given) ? this.#applyRules(given) : given;
    const { send, verdict, layer, excuses, notes, id } = judgement;
    const { counts, checks, layers, excused, steps } = this.#result;
    this.#warnings.add(judgement);
    const isCounted = send.role === 'step' || (send.role === 'setup' && isFailure(given));
    if (send.role === 'check') checks[verdict]++;
    if (isCounted) {
      counts[verdict]++;
      layers[layer] ??= noCounts();
      layers[layer][verdict]++;
      for (const excuse of excuses) excused[excuse] = (excused[excuse] ?? 0) + 1;
    }
    const isNoteworthy = (isCounted || send.role === 'check') && (verdict !== 'match' || notes.length > 0);
    const hasRoom = steps.length < MAX_DETAILED_STEPS;
    if (isFailure(judgement) || (isNoteworthy && hasRoom) || this.options.watched?.has(id)) {
      const difference =
        judgement.difference && !hasRoom ? { ...judgement.difference, expected: [], actual: [] } : judgement.difference;
      steps.push(stepResult({ ...judgement, difference }));
    }
    return judgement;
  }

  result(): SessionResult {
    return { ...this.#result, warnings: this.#warnings.list() };
  }

  #applyRules(judgement: Judgement): Judgement {
    const { send, difference, blockedBy, id } = judgement;
    const fits = (pattern: string | undefined, text = '') =>
      pattern === undefined || new RegExp(pattern, 'i').test(text);
    const rule = this.options.ignore?.find(
      ({ session, sql, cause, kind }) =>
        fits(session, this.#result.id) &&
        fits(sql, stepTitle(send)) &&
        fits(cause, difference?.cause) &&
        (!kind || kind === difference?.kind),
    );
    const reason = rule?.reason ?? this.#hidden.get(blockedBy ?? '');
    if (reason === undefined) return judgement;
    this.#hidden.set(id, reason);
    this.#result.ignored[reason] = (this.#result.ignored[reason] ?? 0) + 1;
    return { ...judgement, verdict: 'skipped', reason: `ignored: ${reason}` };
  }
}
