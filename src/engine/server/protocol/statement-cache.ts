import { BoundedMap } from '../../../bounded-map.ts';
import type { BindEnvironment } from '../../binder/environment.ts';
import { isWorthKeeping, MAX_CACHED_LENGTH } from '../../runtime/kept-statements.ts';
import { KEPT_STATEMENTS } from '../../runtime/statement.ts';
import type { Datum, Oid } from '../../types/datum.ts';
import { parseClientSql } from '../client-sql.ts';
import { QueryStatement } from '../query-statement.ts';
import type { ServerSession } from '../session.ts';
import type { Statement } from '../statement.ts';
import { QueryTemplates } from './query-templates.ts';

const NO_PARAMETERS: readonly Datum[] = [];

const gaveNotice = (statement: Statement) => statement instanceof QueryStatement && statement.gaveNotice;

export interface SimpleQuery {
  readonly statements: readonly Statement[];
  /** The literals that a template has taken out. */
  readonly parameters: readonly Datum[];
}

interface ParsedQuery {
  readonly statements: readonly Statement[];
  readonly catalogVersion: number;
  readonly settingsKey: string;
}

/** Clients send the same text again and again, so its statements are kept, with their plans. */
export class StatementCache {
  private readonly simple = new BoundedMap<string, SimpleQuery>(KEPT_STATEMENTS);
  private readonly extended = new BoundedMap<string, ParsedQuery>(KEPT_STATEMENTS);
  private readonly templates: QueryTemplates;

  constructor(private readonly session: ServerSession) {
    this.templates = new QueryTemplates(session);
  }

  forQuery(text: string): SimpleQuery {
    const known = this.mayCache(text) ? this.simple.get(text) : undefined;
    if (known && !known.statements.some(gaveNotice)) return known;
    const match = this.session.control.block === 'failed' ? undefined : this.templates.match(text);
    if (match) return { statements: [match.statement], parameters: match.parameters };
    const { noticeCount } = this.session;
    const query = { statements: this.prepare(text, undefined), parameters: NO_PARAMETERS };
    if (this.isReusable(text, query.statements, noticeCount)) this.simple.set(text, query);
    return query;
  }

  /** A statement keeps the parameter types that it first inferred, so it is reused only while the schema stands. */
  forParse(text: string, parameterTypes: readonly Oid[]): readonly Statement[] {
    const key = parameterTypes.length === 0 ? text : `${parameterTypes}\0${text}`;
    const { catalog, settings } = this.session;
    const known = this.mayCache(text) ? this.extended.get(key) : undefined;
    const isCurrent = known?.catalogVersion === catalog.version && known.settingsKey === settings.planKey;
    if (isCurrent && !known.statements.some(gaveNotice)) return known.statements;
    const { noticeCount } = this.session;
    const statements = this.prepare(text, { parameterTypes, inferParameters: true });
    if (this.isReusable(text, statements, noticeCount)) {
      this.extended.set(key, { statements, catalogVersion: catalog.version, settingsKey: settings.planKey });
    }
    return statements;
  }

  private prepare(sent: string, environment: BindEnvironment | undefined): Statement[] {
    const { text, statements } = parseClientSql(this.session, sent);
    return statements.map(({ node }) => this.session.prepare({ kind: 'parsed', node, text, environment }, true));
  }

  private mayCache(text: string): boolean {
    return text.length <= MAX_CACHED_LENGTH && this.session.settings.isOn('standard_conforming_strings');
  }

  private isReusable(text: string, statements: readonly Statement[], noticesBefore: number): boolean {
    if (this.session.noticeCount > noticesBefore) return false;
    const isRepeatable = (statement: Statement) =>
      statement instanceof QueryStatement || (statement.node && 'TransactionStmt' in statement.node);
    return this.mayCache(text) && statements.every(isRepeatable) && isWorthKeeping(text);
  }
}
