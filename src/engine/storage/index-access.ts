import type { Session } from '../runtime/session.ts';
import type { Index, IndexKey } from '../schema/relation.ts';
import { baseType } from '../schema/type-info.ts';
import type { TypeBehaviour } from '../types/behaviour.ts';
import type { Datum } from '../types/datum.ts';
import { behaviourOf } from '../types/registry.ts';
import type { Activity } from './activity.ts';
import { EntryBatch } from './entry-batch.ts';
import type { StorageUser } from './heap-access.ts';
import { compareKeys, type IndexTree, type KeyColumnOrder, type KeyOrder } from './index-tree.ts';
import type { IndexEntries, KeyBound, RowId } from './storage.ts';

/** An index as one session uses it, since comparing may depend on the session's catalog. */
export class IndexAccess implements IndexEntries {
  private readonly order: KeyOrder;

  constructor(
    private readonly session: Session & StorageUser,
    private readonly tree: IndexTree,
    index: Index,
    private readonly isLogged: boolean,
  ) {
    this.order = index.keys.map((key) => orderOf(session, key));
  }

  get activity(): Activity {
    return this.tree.activity;
  }

  scanned(): IndexEntries {
    this.tree.activity.scans++;
    return this;
  }

  insert(key: readonly Datum[], row: RowId): void {
    if (this.tree.heap.isDead(row)) return;
    const { transaction } = this.session;
    transaction.serializable?.writeKey(this.tree, key);
    this.tree.insert(this.order, key, row);
    if (this.isLogged) transaction.writes.noteEntry(this.tree, key, row);
  }

  /** Puts back committed entries, whose keys follow one another in one list. */
  restore(keys: readonly Datum[], rows: readonly RowId[]): void {
    const { tree, order } = this;
    for (const [index, row] of rows.entries()) {
      if (!tree.heap.isDead(row)) tree.insert(order, keys.slice(index * tree.width, (index + 1) * tree.width), row);
    }
  }

  newBatch(): EntryBatch {
    return new EntryBatch(this.session, this.order);
  }

  equal(key: readonly Datum[]): readonly RowId[] {
    if (this.session.transaction.serializable) {
      const bound = { key: key.slice(), inclusive: true };
      this.noteRange(bound, bound);
    }
    return this.tree.equal(this.order, key);
  }

  between(lower: KeyBound | undefined, upper: KeyBound | undefined, backward = false): Iterable<RowId> {
    this.noteRange(lower, upper);
    return this.tree.between(this.order, lower, upper, backward);
  }

  private noteRange(lower: KeyBound | undefined, upper: KeyBound | undefined): void {
    const isWithin = (bound: KeyBound | undefined, key: readonly Datum[], side: number) => {
      const difference = bound ? side * compareKeys(this.order, bound.key, key, 0) : 1;
      return difference > 0 || (difference === 0 && bound?.inclusive === true);
    };
    const test = (key: readonly Datum[]) => isWithin(lower, key, -1) && isWithin(upper, key, 1);
    this.session.transaction.serializable?.readRange(this.tree.heap, this.tree, test);
  }
}

function orderOf(session: Session, { expression, collation }: IndexKey): KeyColumnOrder {
  const behaviour = behaviourOf(session, expression.type, collation);
  const isEnum = session.catalog.get('type', baseType(session.catalog, expression.type)).form === 'enum';
  return { isNumeric: !isEnum, compare: behaviour.compare ?? arbitraryOrder(behaviour) };
}

/** A type that has only an equality is ordered by its hash keys. With none, all keys tie, and callers filter. */
function arbitraryOrder({ hashKey }: TypeBehaviour): KeyColumnOrder['compare'] {
  if (!hashKey) return () => 0;
  return (left, right) => {
    const leftKey = String(hashKey(left));
    const rightKey = String(hashKey(right));
    return leftKey < rightKey ? -1 : Number(leftKey > rightKey);
  };
}
