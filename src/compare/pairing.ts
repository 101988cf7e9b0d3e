import { BoundedMap } from '../bounded-map.ts';

/** A value that the reference made up, with what a repeat play made up in its place. */
export interface Identity {
  /** A `number` may be an OID in disguise. An `instant` is a timestamp. */
  readonly kind: 'oid' | 'uuid' | 'number' | 'instant';
  readonly value: string;
  readonly repeated: string;
}

/**
 * Holds each of the reference's identities to one value of the candidate's for a whole session. OIDs and UUIDs are
 * held one-to-one. Two timestamps or numbers may be equal by chance, so they count as the same identity only if the
 * repeat play also has them equal, and a candidate may give two of them one value.
 */
export class Pairing {
  readonly #partners = new BoundedMap<string, string>();
  readonly #owners = new BoundedMap<string, string>();

  partnerOf({ kind, value, repeated }: Identity): string | undefined {
    return this.#partners.get(isUnique(kind) ? value : `${value} ${repeated}`);
  }

  admits(identity: Identity, candidate: string): boolean {
    const partner = this.partnerOf(identity);
    if (partner !== undefined) return partner === candidate;
    return !isUnique(identity.kind) || (this.#owners.get(candidate) === undefined && candidate !== '0');
  }

  /** Returns false if the pair contradicts an earlier one. */
  hold(identity: Identity, candidate: string): boolean {
    if (!this.admits(identity, candidate)) return false;
    this.#partners.set(`${identity.value} ${identity.repeated}`, candidate);
    if (!isUnique(identity.kind)) return true;
    this.#partners.set(identity.value, candidate);
    this.#owners.set(candidate, identity.value);
    return true;
  }
}

export function isUnique(kind: Identity['kind']): boolean {
  return kind === 'oid' || kind === 'uuid';
}
