// A client sends back what a server made up: OIDs, generated keys, timestamps, process ids, and the names that it
// logged in with. This holds each such value's counterpart on the server being played, and decides from a value's
// place in its statement whether it is that identity or an unrelated value that happens to be equal.
import { BoundedMap } from '../bounded-map.ts';
import type { Surroundings } from '../target/stage.ts';
import { FIRST_USER_OID } from './cell-text.ts';
import { parseTimestamp, TIMESTAMP } from './timestamps.ts';
import { holdsOid, namedKind, type Site } from './value-sites.ts';

export const UUID = /\b[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}\b/gi;
const EMBEDDED = new RegExp(`${UUID.source}|${TIMESTAMP.source}`, 'gi');
const NUMBERS = /^[{"\d,\s}]+$/;

export interface GeneratedKey {
  readonly table: string;
  readonly column: string;
  readonly own: string;
}

/** What the translation of one step met. */
export interface Findings {
  /** Whether a timestamp, UUID or other token is known to have come from an answer. */
  readonly isSentBack: (key: string) => boolean;
  readonly sentBack: string[];
  /** The step whose answer held an OID that has no counterpart. */
  staleFrom?: number;
  hasUnknownOid?: boolean;
}

/** One key for each spelling of a timestamp or a UUID. */
export function tokenKey(text: string): string {
  const micros = parseTimestamp(text)?.micros;
  return micros !== undefined
    ? `@${micros}`
    : text.length === 36
      ? text.replace(UUID, (uuid) => uuid.toLowerCase())
      : text;
}

export function embeddedTokens(text: string): string[] {
  return text.match(EMBEDDED) ?? [];
}

export class Identities {
  readonly oids = new BoundedMap<string, string>();
  readonly pairedOids = new BoundedMap<string, true>();
  readonly orphans = new BoundedMap<string, number>();
  readonly tokens = new BoundedMap<string, string>();
  readonly keys = new BoundedMap<string, readonly GeneratedKey[]>();
  readonly processIds = new BoundedMap<string, string>();
  readonly #names = { database: new Set<string>(), user: new Set<string>() };
  #allNames: string[] = [];

  constructor(private readonly own: Surroundings) {}

  addName(kind: 'database' | 'user', name: string): void {
    if (name === this.own[kind] || name === '' || this.#names[kind].has(name)) return;
    this.#names[kind].add(name);
    this.#allNames = [...this.#allNames, name];
  }

  ownName(kind: 'database' | 'user', name: string): string | undefined {
    return this.#names[kind].has(name) ? this.own[kind] : undefined;
  }

  hasName(text: string): boolean {
    return this.#allNames.some((name) => text.includes(name));
  }

  /** A quick test that spares most statements a parse. */
  mayOccurIn(sql: string): boolean {
    if (this.hasName(sql) || (!this.tokens.isEmpty && sql.includes("'"))) return true;
    if (/\d{5}/.test(sql) && /pg_|oid|reg|lo_|_description|_privilege|format_type|execute/i.test(sql)) return true;
    const numbers = /pid|backend/i.test(sql) || !this.keys.isEmpty ? sql.match(/\d+/g) : undefined;
    return numbers?.some((number) => this.keys.get(number) ?? this.processIds.get(number)) ?? false;
  }

  /** A constant's or a parameter's text as the server being played must get it. */
  translate(text: string, site: Site, findings: Findings): string {
    if (NUMBERS.test(text)) return text.replace(/\d+/g, (number) => this.#number(number, site, findings));
    const kind = namedKind(site);
    // psql sends a name inside a pattern.
    const [, before = '', name = text, after = ''] = /^(\^\()(.*)(\)\$)$/.exec(text) ?? [];
    const ownName = kind && this.ownName(kind, name);
    if (ownName) return before + ownName + after;
    if (/^pg_toast_\d+/.test(name)) return text.replace(/\d+/, (oid) => this.oids.get(oid) ?? oid);
    if (this.tokens.isEmpty) return text;
    return this.#token(text, findings) ?? text.replace(EMBEDDED, (token) => this.#token(token, findings) ?? token);
  }

  translateOid(oid: number): number {
    return Number(this.oids.get(String(oid)) ?? oid);
  }

  #token(text: string, findings: Findings): string | undefined {
    const key = tokenKey(text);
    const own = this.tokens.get(key);
    if (own === undefined || !findings.isSentBack(key)) return undefined;
    findings.sentBack.push(own);
    return own.startsWith('@') ? parseTimestamp(text)?.respell(BigInt(own.slice(1))) : own;
  }

  #number(number: string, site: Site, findings: Findings): string {
    if (/(^|_)pids?$|_backend$/.test(site.function ?? site.column ?? '')) return this.processIds.get(number) ?? number;
    if (!holdsOid(site)) return this.#key(number, site) ?? number;
    const own = this.oids.get(number);
    if (own !== undefined) return own;
    findings.staleFrom ??= this.orphans.get(number);
    if (Number(number) >= FIRST_USER_OID) findings.hasUnknownOid = true;
    return number;
  }

  /** A small integer is a generated key only beside the column that it came from, or a column that refers to it. */
  #key(number: string, { column, tables }: Site): string | undefined {
    const keys = this.keys.get(number);
    if (!keys || column === undefined) return undefined;
    const same = keys.findLast((key) => key.column === column && tables.includes(key.table));
    const stem = /^(.+?)(?:_id|Id)$/.exec(column)?.[1].toLowerCase();
    if (same || stem === undefined) return same?.own;
    const ids = keys.filter((key) => /id$/i.test(key.column));
    return (ids.findLast((key) => key.table.toLowerCase().includes(stem.replace(/y$/, ''))) ?? ids.at(-1))?.own;
  }
}
