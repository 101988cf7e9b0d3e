import type { HashKey } from '../../types/behaviour.ts';

/** Numbers whole keys from 0. */
interface Numbering {
  addOne(key: number): number;
  findOne(key: number): number;
}

/** A Map is quickest while it is small. A large one grows all at once, which holds up the server. */
const MAX_MAPPED = 1 << 16;
/** Values with one hash take the keys at these steps from it. */
const COLLISION_STEP = 2 ** 32;

function hashOf(value: HashKey): number {
  const text = String(value);
  let hash = 0x811c9dc5 | 0;
  for (let at = 0; at < text.length; at++) hash = Math.imul(hash ^ text.charCodeAt(at), 0x01000193);
  return hash;
}

const isSame = (left: HashKey, right: HashKey) => left === right || Object.is(left, right);

/** Numbers distinct values from 0. */
export class Interner {
  private readonly mapped = new Map<HashKey, number>();
  private byHash: Numbering | undefined = undefined;
  private readonly values: HashKey[] = [];

  constructor(private readonly newNumbering: () => Numbering) {}

  /** -1 for a value that was never added. */
  find(value: HashKey): number {
    const { byHash, values } = this;
    if (byHash === undefined) return this.mapped.get(value) ?? -1;
    for (let key = hashOf(value); ; key += COLLISION_STEP) {
      const number = byHash.findOne(key);
      if (number < 0 || isSame(values[number], value)) return number;
    }
  }

  add(value: HashKey): number {
    const { byHash, mapped } = this;
    if (byHash !== undefined) return this.addByHash(byHash, value);
    const known = mapped.get(value);
    if (known !== undefined) return known;
    if (mapped.size < MAX_MAPPED) return mapped.set(value, mapped.size).size - 1;
    this.byHash = this.newNumbering();
    for (const earlier of mapped.keys()) this.addByHash(this.byHash, earlier);
    mapped.clear();
    return this.addByHash(this.byHash, value);
  }

  private addByHash(byHash: Numbering, value: HashKey): number {
    const { values } = this;
    for (let key = hashOf(value); ; key += COLLISION_STEP) {
      const number = byHash.addOne(key);
      if (number === values.length) return values.push(value) - 1;
      if (isSame(values[number], value)) return number;
    }
  }
}
