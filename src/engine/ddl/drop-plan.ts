/**
 * Finds everything that goes with some objects, and why. Each object that depends on a doomed one is doomed too; if it
 * is a part of something else, as a view's query is of the view, then that whole is doomed in its place.
 */

import { PgError } from '../errors.ts';
import type { Session } from '../runtime/session.ts';
import {
  type Address,
  addressKey,
  type Dependency,
  type DependencyType,
  dependenciesOf,
  dependentsOf,
  PUBLIC_SCHEMA,
} from '../schema/dependencies.ts';
import { FIRST_USER_OID } from '../schema/object-base.ts';
import { describeAddress } from './describe.ts';

type Reason = DependencyType | 'named' | 'whole';

interface Doomed {
  readonly address: Address;
  readonly reasons: Set<Reason>;
  /** The object through which it was first reached. */
  readonly cause: Address | undefined;
  /** The object that it is a partition's copy of. */
  readonly original: Address | undefined;
}

const SILENT: readonly Reason[] = [
  'named',
  'auto',
  'autoExtension',
  'internal',
  'extension',
  'partitionPrimary',
  'partitionSecondary',
];
const MOST_REPORTED = 100;

const stillNeeded = (message: string, fields: { detail?: string; hint?: string } = {}) =>
  new PgError('dependent_objects_still_exist', message, fields);

export class DropPlan {
  /** Dependents come before what they depend on. */
  private readonly order: Doomed[] = [];
  private readonly reached = new Map<string, Doomed>();
  private readonly namedKeys: ReadonlySet<string>;

  constructor(
    private readonly session: Session,
    private readonly named: readonly Address[],
  ) {
    this.namedKeys = new Set(named.map(addressKey));
    for (const address of named) this.doom(address, 'named', undefined);
    for (const { address, original, reasons } of this.order) {
      const followsOwner = reasons.has('partitionPrimary') || reasons.has('partitionSecondary');
      if (original && !followsOwner) throw this.requiredBy(address, original);
    }
  }

  get addresses(): Address[] {
    return this.order.map(({ address }) => address).filter((address) => !this.goesWithRelation(address));
  }

  /** As sql_drop event triggers list them: each object before its parts and its dependents. */
  get reported(): Address[] {
    const { catalog } = this.session;
    return this.addresses.reverse().flatMap((address) => {
      const dependencies = address.attnum ? [] : dependenciesOf(catalog, catalog.get(address.kind, address.oid));
      const parts = new Map(dependencies.filter(({ from }) => from.part).map(({ from }) => [addressKey(from), from]));
      return [address, ...parts.values()];
    });
  }

  /** How the object came to be dropped, as sql_drop event triggers see it. */
  originOf(address: Address): { original: boolean; normal: boolean } {
    const { kind, oid, part } = address;
    if (part === 'query')
      return { original: false, normal: this.reached.get(addressKey({ kind, oid }))?.reasons.has('whole') ?? false };
    const reasons = this.reached.get(addressKey(address))?.reasons ?? new Set();
    return { original: reasons.has('named'), normal: reasons.has('normal') || reasons.has('whole') };
  }

  requireNoCascade(): void {
    const lines = this.cascades().map(
      ({ address, cause = address }) => `${this.describe(address)} depends on ${this.describe(cause)}`,
    );
    if (lines.length === 0) return;
    const message =
      this.named.length === 1
        ? `cannot drop ${this.describe(this.named[0])} because other objects depend on it`
        : 'cannot drop desired object(s) because other objects depend on them';
    throw stillNeeded(message, {
      detail: abridged(lines),
      hint: 'Use DROP ... CASCADE to drop the dependent objects too.',
    });
  }

  announceCascade(): void {
    const lines = this.cascades().map(({ address }) => `drop cascades to ${this.describe(address)}`);
    if (lines.length === 1) this.session.notice(lines[0]);
    if (lines.length > 1)
      this.session.notice(`drop cascades to ${lines.length} other objects`, { detail: abridged(lines) });
  }

  private cascades(): Doomed[] {
    return this.order
      .filter(
        ({ address, reasons }) => !SILENT.some((reason) => reasons.has(reason)) && !this.goesWithRelation(address),
      )
      .reverse();
  }

  private goesWithRelation({ kind, oid, attnum, part }: Address): boolean {
    return !!(attnum || part) && this.reached.has(addressKey({ kind, oid }));
  }

  private describe(address: Address): string {
    return describeAddress(this.session, address);
  }

  private requiredBy(address: Address, owner: Address): PgError {
    const other = this.describe(owner);
    return stillNeeded(`cannot drop ${this.describe(address)} because ${other} requires it`, {
      hint: `You can drop ${other} instead.`,
    });
  }

  private ownDependencies(address: Address): Dependency[] {
    const { catalog } = this.session;
    const key = addressKey(address);
    return dependenciesOf(catalog, catalog.get(address.kind, address.oid)).filter(
      ({ from }) => addressKey(from) === key,
    );
  }

  private doom(address: Address, reason: Reason, cause: Address | undefined): void {
    const key = addressKey(address);
    const known = this.reached.get(key);
    known?.reasons.add(reason);
    if (known) return;
    if (this.isBuiltIn(address) && address.kind !== 'largeObject') {
      throw stillNeeded(`cannot drop ${this.describe(address)} because it is required by the database system`);
    }
    const dependencies = this.ownDependencies(address);
    const owner = (['extension', 'internal'] as const).flatMap((type) => dependencies.filter((d) => d.type === type))[0]
      ?.on;
    const whole = dependencies.find(({ type }) => type === 'internal')?.on ?? owner;
    if (owner && whole && !this.isReached(whole)) {
      if (!cause && !this.namedKeys.has(addressKey(whole))) throw this.requiredBy(address, owner);
      if (cause) this.doom(whole, 'whole', cause);
      this.reached.get(key)?.reasons.add(reason);
      return;
    }
    const original = dependencies.find(({ type }) => type === 'partitionPrimary')?.on;
    const doomed = { address, reasons: new Set([reason]), cause, original };
    this.reached.set(key, doomed);
    const dependents = dependentsOf(this.session.catalog, address).sort(
      (left, right) => right.from.oid - left.from.oid,
    );
    for (const { from, type } of dependents) {
      if (from.oid !== address.oid || address.attnum) this.doom(from, type, address);
    }
    this.order.push(doomed);
  }

  /** PostgreSQL can drop PL/pgSQL and information_schema; here they are part of the engine. */
  private isBuiltIn({ kind, oid }: Address): boolean {
    return oid < FIRST_USER_OID && oid !== PUBLIC_SCHEMA && !this.session.catalog.get(kind, oid).extension;
  }

  private isReached({ kind, oid, attnum }: Address): boolean {
    return this.reached.has(addressKey({ kind, oid, attnum })) || this.reached.has(addressKey({ kind, oid }));
  }
}

function abridged(lines: readonly string[]): string {
  const more = lines.length - MOST_REPORTED;
  const tail = more > 0 ? [`and ${more} other object${more > 1 ? 's' : ''} (see server log for list)`] : [];
  return [...lines.slice(0, MOST_REPORTED), ...tail].join('\n');
}
