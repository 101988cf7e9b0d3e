import { BoundedMap } from '../bounded-map.ts';

/** A value that the reference made up, with what its repeat plays made up in the same place. */
export interface Identity {
  /** A `number` may be an OID in disguise. An `instant` is a timestamp. */
  readonly kind: 'oid' | 'uuid' | 'number' | 'instant';
  readonly value: string;
  readonly repeated: string;
}

/**
 * Holds each of the reference's identities to one value of the candidate's for a whole session. Two equal values are
 * the same identity only if they are equal in the repeats too: two timestamps can be equal by chance, and the lowest
 * of some random keys belongs to another row in each play. OIDs and UUIDs are also held one-to-one.
 */
export class Pairing {
  readonly #partners = new BoundedMap<string, string>();
  readonly #seen = new BoundedMap<string, true>();
  readonly #taken = new BoundedMap<string, true>();

  partnerOf({ value, repeated }: Identity): string | undefined {
    return this.#partners.get(`${value} ${repeated}`);
  }

  admits(identity: Identity, candidate: string): boolean {
    const partner = this.partnerOf(identity);
    if (partner !== undefined) return partner === candidate;
    if (!isUnique(identity.kind)) return true;
    return candidate !== '0' && (this.#seen.get(identity.value) ?? !this.#taken.get(candidate));
  }

  /** Returns false if the pair contradicts an earlier one. */
  hold(identity: Identity, candidate: string): boolean {
    if (!this.admits(identity, candidate)) return false;
    this.#partners.set(`${identity.value} ${identity.repeated}`, candidate);
    if (!isUnique(identity.kind)) return true;
    this.#seen.set(identity.value, true);
    this.#taken.set(candidate, true);
    return true;
  }
}

export function isUnique(kind: Identity['kind']): boolean {
  return kind === 'oid' || kind === 'uuid';
}
