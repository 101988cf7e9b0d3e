import type { Oid } from '../types/datum.ts';
import type { ObjectKind, SchemaObject } from './object.ts';
import { ObjectSet } from './object-set.ts';

/** A new version of an object, or null for its removal. */
export interface CatalogChange {
  readonly kind: ObjectKind;
  readonly oid: Oid;
  readonly object: SchemaObject | null;
}

export interface LayerOfKind {
  readonly objects: ObjectSet;
  /** Every OID that this layer decides, whether it holds a version or has removed it. */
  readonly decided: Set<Oid>;
}

let lastStamp = 0;

/** Changes on top of the layers below: a database's over the built-ins, or a transaction's over both. */
export class CatalogLayer {
  readonly kinds = new Map<ObjectKind, LayerOfKind>();
  /** Grows, across all layers, with each change. */
  stamp = ++lastStamp;

  apply({ kind, oid, object }: CatalogChange): void {
    let layer = this.kinds.get(kind);
    if (!layer) {
      layer = { objects: new ObjectSet(), decided: new Set() };
      this.kinds.set(kind, layer);
    }
    if (object) layer.objects.put(object);
    else layer.objects.delete(oid);
    layer.decided.add(oid);
    this.stamp = ++lastStamp;
  }

  /** Lets the layers below show through again. */
  forget(kind: ObjectKind, oid: Oid): void {
    const layer = this.kinds.get(kind);
    layer?.objects.delete(oid);
    layer?.decided.delete(oid);
    this.stamp = ++lastStamp;
  }

  clear(): void {
    if (this.kinds.size === 0) return;
    this.kinds.clear();
    this.stamp = ++lastStamp;
  }

  /** Applying these to an empty layer copies this one. */
  *changes(): Iterable<CatalogChange> {
    for (const [kind, { objects, decided }] of this.kinds) {
      for (const oid of decided) yield { kind, oid, object: objects.byOid.get(oid) ?? null };
    }
  }
}
