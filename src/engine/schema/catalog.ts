/**
 * One session's view of the schema: the built-in objects, what has been committed over them, and its own transaction's
 * changes over that. As in PostgreSQL, names resolve against the latest committed state at every isolation level, and
 * table locks keep that safe. DDL is transactional because its changes stay in the top layer until the commit.
 */
import { PgError } from '../errors.ts';
import type { Oid } from '../types/datum.ts';
import { builtinObjects } from './builtin-objects.ts';
import { type CatalogChange, CatalogLayer, type LayerOfKind } from './catalog-layer.ts';
import { findImplied, impliedRelationsNamed } from './implied-objects.ts';
import { isShared, type ObjectKind, type ObjectOf, type SchemaObject } from './object.ts';
import { FIRST_USER_OID, isImplied } from './object-base.ts';
import type { Link } from './object-links.ts';
import { linkKey } from './object-set.ts';

export interface CommittedCatalog {
  readonly cluster: CatalogLayer;
  readonly database: CatalogLayer;
  /** Its owner is a member of pg_database_owner. */
  readonly databaseOid?: Oid;
  nextOid(): Oid;
}

interface UndoEntry {
  readonly kind: ObjectKind;
  readonly oid: Oid;
  /** The transaction's earlier version; undefined if this was its first change to the object. */
  readonly pendingBefore: SchemaObject | null | undefined;
  readonly committedBefore: SchemaObject | undefined;
}

function overlay(below: readonly SchemaObject[], layer: LayerOfKind | undefined, key: string): readonly SchemaObject[] {
  if (!layer) return below;
  const own = layer.objects.find(key);
  if (below.length === 0) return own;
  const kept = below.filter((object) => !layer.decided.has(object.oid));
  return own.length === 0 ? kept : [...kept, ...own].sort((left, right) => left.oid - right.oid);
}

/** What has been computed from one version of the catalog. */
class Derived {
  private readonly values = new Map<unknown, unknown>();
  private version = 0;

  get<T>(version: number, key: unknown, compute: () => T): T {
    if (this.version !== version) {
      this.values.clear();
      this.version = version;
    }
    if (!this.values.has(key)) this.values.set(key, compute());
    return this.values.get(key) as T;
  }
}

const derivedByDatabase = new WeakMap<CatalogLayer, Derived>();

export class Catalog {
  private readonly pending = new CatalogLayer();
  private readonly undo: UndoEntry[] = [];
  private readonly derived = new Derived();

  constructor(private readonly committed: CommittedCatalog) {}

  get databaseOid(): Oid {
    return this.committed.databaseOid ?? 0;
  }

  /** Differs whenever anything that this session sees has changed. */
  get version(): number {
    return Math.max(this.committed.cluster.stamp, this.committed.database.stamp, this.pending.stamp);
  }

  find<Kind extends ObjectKind>(kind: Kind, oid: Oid): ObjectOf<Kind> | undefined {
    const layer = this.pending.kinds.get(kind);
    const object = layer?.decided.has(oid) ? layer.objects.byOid.get(oid) : this.findCommitted(kind, oid);
    return (object ?? (isImplied(oid) ? findImplied(this, kind, oid) : undefined)) as ObjectOf<Kind> | undefined;
  }

  /** For an OID that must exist. */
  get<Kind extends ObjectKind>(kind: Kind, oid: Oid): ObjectOf<Kind> {
    const object = this.find(kind, oid);
    if (!object) throw new PgError('internal_error', `cache lookup failed for ${kind} ${oid}`);
    return object;
  }

  /** The objects of that name in any schema, by OID. */
  named<Kind extends ObjectKind>(kind: Kind, name: string): readonly ObjectOf<Kind>[] {
    const implied: readonly SchemaObject[] | false =
      kind === 'relation' && name.startsWith('pg_toast_') && impliedRelationsNamed(this, name);
    if (implied && implied.length > 0) return implied as readonly ObjectOf<Kind>[];
    const committed = overlay(builtinObjects(kind).find(name), this.committedLayer(kind).kinds.get(kind), name);
    return overlay(committed, this.pending.kinds.get(kind), name) as readonly ObjectOf<Kind>[];
  }

  /** The objects that point at `target`, by OID: `linked('trigger', 'subject', table)` gives a table's triggers. */
  linked<Kind extends ObjectKind>(kind: Kind, link: Link, target: Oid): readonly ObjectOf<Kind>[] {
    return this.named(kind, linkKey(link, target));
  }

  all<Kind extends ObjectKind>(kind: Kind): ObjectOf<Kind>[] {
    return this.withChanges(
      kind,
      [...builtinObjects(kind).byOid.values()].filter(({ unlisted }) => !unlisted),
    );
  }

  /** Counts an object twice if it has been changed. */
  estimateCount(kind: ObjectKind): number {
    const sizeIn = (layer: CatalogLayer) => layer.kinds.get(kind)?.objects.byOid.size ?? 0;
    return builtinObjects(kind).byOid.size + sizeIn(this.committedLayer(kind)) + sizeIn(this.pending);
  }

  /** What users made or changed, without reading the built-ins. */
  userObjects<Kind extends ObjectKind>(kind: Kind): ObjectOf<Kind>[] {
    return this.withChanges(kind, []);
  }

  /** The users' objects of any kind that hold this OID somewhere; a few more may hold the same number by chance. */
  mentioning(oid: Oid): SchemaObject[] {
    return [this.committed.cluster, this.committed.database, this.pending]
      .flatMap((layer) => [...layer.kinds.values()].flatMap(({ objects }) => [...objects.mentioning(oid)]))
      .filter((object) => this.find(object.kind, object.oid) === object);
  }

  /** Caches something computed from the catalog until the catalog changes. */
  derive<T>(key: unknown, compute: () => T): T {
    return this.derived.get(this.version, key, compute);
  }

  /** As `derive`, for data that holds nothing of a session. Sessions without changes of their own compute it once. */
  deriveShared<T>(key: unknown, compute: () => T): T {
    if (this.mark() > 0) return this.derive(key, compute);
    const { cluster, database } = this.committed;
    let shared = derivedByDatabase.get(database);
    if (!shared) {
      shared = new Derived();
      derivedByDatabase.set(database, shared);
    }
    return shared.get(Math.max(cluster.stamp, database.stamp), key, compute);
  }

  newOid(): Oid {
    return this.committed.nextOid();
  }

  /** Creates the object, or replaces the one with its OID. */
  put<T extends SchemaObject>(object: T): T {
    this.change({ kind: object.kind, oid: object.oid, object });
    return object;
  }

  remove({ kind, oid }: Pick<SchemaObject, 'kind' | 'oid'>): void {
    this.change({ kind, oid, object: null });
  }

  /** A point to roll back to. It is 0 while the transaction has changed nothing. */
  mark(): number {
    return this.undo.length;
  }

  rollbackTo(mark: number): void {
    for (const { kind, oid, pendingBefore } of this.undo.splice(mark).reverse()) {
      if (pendingBefore === undefined) this.pending.forget(kind, oid);
      else this.pending.apply({ kind, oid, object: pendingBefore });
    }
  }

  /** The objects that the transaction has changed since a mark, each once for every change. */
  touchedSince(mark: number): Pick<SchemaObject, 'kind' | 'oid'>[] {
    return this.undo.slice(mark);
  }

  /** Fails if another transaction has meanwhile committed a change to the same objects. */
  requireUnchangedSince(mark: number): void {
    for (const { kind, oid, pendingBefore, committedBefore } of this.undo.slice(mark)) {
      if (pendingBefore === undefined && this.findCommitted(kind, oid) !== committedBefore) {
        throw new PgError('internal_error', 'tuple concurrently updated');
      }
    }
  }

  /** The changes that `commit` would publish. */
  pendingChanges(): CatalogChange[] {
    return [...this.pending.changes()];
  }

  commit(): void {
    for (const change of this.pending.changes()) {
      const layer = this.committedLayer(change.kind);
      if (change.object === null && change.oid >= FIRST_USER_OID) layer.forget(change.kind, change.oid);
      else layer.apply(change);
    }
    this.pending.clear();
    this.undo.length = 0;
  }

  /** The version that other sessions see. */
  findCommitted(kind: ObjectKind, oid: Oid): SchemaObject | undefined {
    const layer = this.committedLayer(kind).kinds.get(kind);
    return (layer?.decided.has(oid) ? layer.objects : builtinObjects(kind)).byOid.get(oid);
  }

  private change(change: CatalogChange): void {
    const { kind, oid } = change;
    const layer = this.pending.kinds.get(kind);
    const pendingBefore = layer?.decided.has(oid) ? (layer.objects.byOid.get(oid) ?? null) : undefined;
    this.undo.push({ kind, oid, pendingBefore, committedBefore: this.findCommitted(kind, oid) });
    this.pending.apply(change);
  }

  private committedLayer(kind: ObjectKind): CatalogLayer {
    return isShared(kind) ? this.committed.cluster : this.committed.database;
  }

  private withChanges<Kind extends ObjectKind>(kind: Kind, builtins: SchemaObject[]): ObjectOf<Kind>[] {
    let objects = builtins;
    for (const layer of [this.committedLayer(kind).kinds.get(kind), this.pending.kinds.get(kind)]) {
      if (layer) objects = [...objects.filter(({ oid }) => !layer.decided.has(oid)), ...layer.objects.byOid.values()];
    }
    return objects as ObjectOf<Kind>[];
  }
}
