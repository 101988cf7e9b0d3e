// Puts the played server's identities in place of the recorded ones: in SQL text, in parameters and in lists of types.

import { BoundedMap } from '../bounded-map.ts';
import { quoteName } from '../sql/quote.ts';
import { scanSql, type Token } from '../sql/scan.ts';
import { BINARY_FORMAT, type FrontendMessage, formatAt, type Message, type WireValue } from '../wire/messages.ts';
import { decodeText, encodeText } from '../wire/text.ts';
import { holdsOids } from './cell-text.ts';
import type { Findings, Identities } from './identities.ts';
import { rewriteBinary } from './rewrite-binary.ts';
import type { Prepared, Request } from './statement-tracker.ts';
import { findSites, type Site, type Sites } from './value-sites.ts';

export interface Rewritten extends Partial<Omit<Findings, 'isSentBack'>> {
  readonly messages: readonly FrontendMessage[];
}

const NOWHERE: Site = { isInCatalogQuery: false, tables: [] };
/** lo_open and lo_unlink, whose first argument is a large object's OID. */
const LARGE_OBJECT_FUNCTIONS: ReadonlySet<number> = new Set([952, 964]);
const MAX_CACHED_SQL = 20_000;
const cachedSites = new BoundedMap<string, Sites>(1000);

function sitesOf(sql: string): Sites {
  const sites = cachedSites.get(sql) ?? findSites(sql);
  if (sql.length < MAX_CACHED_SQL) cachedSites.set(sql, sites);
  return sites;
}

export function rewriteRequests(
  requests: readonly Request[],
  identities: Identities,
  isSentBack: Findings['isSentBack'],
): Rewritten {
  const findings: Findings = { isSentBack, sentBack: [] };
  const messages = requests.map(({ message, statement }): FrontendMessage => {
    switch (message.kind) {
      case 'Query':
        return { kind: 'Query', sql: rewriteSql(message.sql, identities, findings) };
      case 'Parse':
        return {
          ...message,
          sql: rewriteSql(message.sql, identities, findings),
          types: message.types.map((oid) => identities.translateOid(oid)),
        };
      case 'Bind':
        return statement && message.values.length > 0 ? rewriteBind(message, statement, identities, findings) : message;
      case 'FunctionCall':
        return rewriteCall(message, identities, findings);
      default:
        return message;
    }
  });
  return {
    messages,
    sentBack: findings.sentBack,
    staleFrom: findings.staleFrom,
    hasUnknownOid: findings.hasUnknownOid,
  };
}

function rewriteValue(
  value: WireValue,
  format: number,
  type: number,
  site: Site,
  identities: Identities,
  findings: Findings,
): WireValue {
  if (value === null) return null;
  const typed = holdsOids(type) ? { ...site, isTypedAsOid: true } : site;
  if (format === BINARY_FORMAT) return rewriteBinary(value, type, typed, identities, findings);
  const text = decodeText(value);
  const translated = identities.translate(text, typed, findings);
  return translated === text ? value : encodeText(translated);
}

function rewriteBind(
  bind: Message<'Bind'>,
  statement: Prepared,
  identities: Identities,
  findings: Findings,
): Message<'Bind'> {
  const { parameters } = sitesOf(statement.sql);
  const values = bind.values.map((value, index) =>
    rewriteValue(
      value,
      formatAt(bind.formats, index),
      statement.parameterTypes[index] ?? 0,
      parameters.get(index + 1) ?? NOWHERE,
      identities,
      findings,
    ),
  );
  return { ...bind, values };
}

function rewriteCall(
  call: Message<'FunctionCall'>,
  identities: Identities,
  findings: Findings,
): Message<'FunctionCall'> {
  const site = { ...NOWHERE, isTypedAsOid: LARGE_OBJECT_FUNCTIONS.has(call.functionOid) };
  const values = call.values.map((value, index) =>
    index === 0 ? rewriteValue(value, formatAt(call.formats, 0), 0, site, identities, findings) : value,
  );
  return { ...call, functionOid: identities.translateOid(call.functionOid), values };
}

function rewriteSql(sql: string, identities: Identities, findings: Findings): string {
  if (!identities.mayOccurIn(sql)) return sql;
  const { constants } = sitesOf(sql);
  const tokens = scanSql(sql).filter(({ kind }) => kind !== 'comment');
  let [rewritten, copiedTo, byteOffset] = ['', 0, 0];
  for (const [index, token] of tokens.entries()) {
    const gap = sql.slice(copiedTo, token.start);
    byteOffset += Buffer.byteLength(gap);
    const site = constants.get(byteOffset);
    const text =
      site && /^(number|string)$/.test(token.kind)
        ? rewriteConstant(token, site, identities, findings)
        : rewriteName(tokens, index, identities);
    rewritten += gap + text;
    byteOffset += Buffer.byteLength(token.text);
    copiedTo = token.end;
  }
  return rewritten + sql.slice(copiedTo);
}

function rewriteConstant({ kind, text }: Token, site: Site, identities: Identities, findings: Findings): string {
  if (kind === 'number') return /^\d+$/.test(text) ? identities.translate(text, site, findings) : text;
  const opening = text.indexOf("'") + 1;
  const content = text.slice(opening, -1).replaceAll("''", "'");
  const translated = identities.translate(content, site, findings);
  return translated === content ? text : `${text.slice(0, opening)}${translated.replaceAll("'", "''")}'`;
}

/** A database's or a user's name as an identifier. The words around it say which. */
function rewriteName(tokens: readonly Token[], index: number, identities: Identities): string {
  const { kind, text } = tokens[index];
  const name = kind === 'quoted-name' ? text.slice(1, -1).replaceAll('""', '"') : text.toLowerCase();
  if ((kind !== 'word' && kind !== 'quoted-name') || !identities.hasName(name)) return text;
  const word = (offset: number) => tokens[index + offset]?.text.toLowerCase();
  const before = tokens
    .slice(0, index)
    .map((token) => token.text.toLowerCase())
    .join(' ')
    .replace(/^.*; ?/s, '');
  const isDatabase =
    word(-1) === 'database' ||
    /^reindex (\(.*\) )?(system|database)( concurrently)?$/.test(before) ||
    (word(-1) !== '.' && word(1) === '.' && word(3) === '.' && /(from|join|into|update|table)$/.test(before));
  const isUser =
    /\b(owner to|role|authorization|owned by|granted by|(alter|for) user)$/.test(before) ||
    /^(grant|revoke|create policy|alter default)\b.* (to|from)( \S+ ,)*$/.test(before);
  const own = isDatabase ? identities.ownName('database', name) : isUser ? identities.ownName('user', name) : undefined;
  return own === undefined ? text : quoteName(own);
}
