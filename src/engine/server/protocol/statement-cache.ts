import { parseSql } from '../../../sql/index.ts';
import type { BindEnvironment } from '../../binder/environment.ts';
import type { Oid } from '../../types/datum.ts';
import { withStandardStrings } from '../legacy-strings.ts';
import { QueryStatement } from '../query-statement.ts';
import type { ServerSession } from '../session.ts';
import type { Statement } from '../statement.ts';

const GENERATION_SIZE = 128;
const MAX_CACHED_LENGTH = 16_384;
/** Literals are read when a statement is bound, and these depend on when that is. */
const TIME_DEPENDENT_LITERAL = /['$][^'$]*\b(now|today|tomorrow|yesterday)\b(?!\s*\()/i;

/** A map that forgets what has not been used lately. */
export class RecentMap<Value> {
  private young = new Map<string, Value>();
  private old = new Map<string, Value>();

  get(key: string): Value | undefined {
    const young = this.young.get(key);
    if (young !== undefined) return young;
    const old = this.old.get(key);
    if (old !== undefined) this.set(key, old);
    return old;
  }

  set(key: string, value: Value): void {
    if (this.young.size >= GENERATION_SIZE) {
      this.old = this.young;
      this.young = new Map();
    }
    this.young.set(key, value);
  }
}

/** Clients send the same text again and again, so its statements are kept, with their plans. */
export class StatementCache {
  private readonly simple = new RecentMap<readonly Statement[]>();
  private readonly extended = new RecentMap<{
    readonly statements: readonly Statement[];
    readonly catalogVersion: number;
    readonly settingsKey: string;
  }>();

  constructor(private readonly session: ServerSession) {}

  forQuery(given: string): readonly Statement[] {
    const text = withStandardStrings(this.session, given);
    let statements = this.simple.get(text);
    if (!statements) {
      statements = this.prepare(text, undefined);
      if (isReusable(text, statements)) this.simple.set(text, statements);
    }
    return statements;
  }

  /** A statement keeps the parameter types that it first inferred, so it is reused only while the schema stands. */
  forParse(given: string, parameterTypes: readonly Oid[]): readonly Statement[] {
    const text = withStandardStrings(this.session, given);
    const key = parameterTypes.length === 0 ? text : `${parameterTypes}\0${text}`;
    const { catalog, settings } = this.session;
    const known = this.extended.get(key);
    if (known?.catalogVersion === catalog.version && known.settingsKey === settings.planKey) return known.statements;
    const statements = this.prepare(text, { parameterTypes, inferParameters: true });
    if (isReusable(text, statements))
      this.extended.set(key, { statements, catalogVersion: catalog.version, settingsKey: settings.planKey });
    return statements;
  }

  private prepare(text: string, environment: BindEnvironment | undefined): Statement[] {
    return parseSql(text).map(({ node }) => this.session.prepareAs({ kind: 'parsed', node, text, environment }, true));
  }
}

function isReusable(text: string, statements: readonly Statement[]): boolean {
  const isRepeatable = (statement: Statement) =>
    statement instanceof QueryStatement || (statement.node && 'TransactionStmt' in statement.node);
  return text.length <= MAX_CACHED_LENGTH && statements.every(isRepeatable) && !TIME_DEPENDENT_LITERAL.test(text);
}
