/** Forgets the half that was used less lately when full, so that a session of any length fits in memory. */
export class BoundedMap<Key, Value> {
  #recent = new Map<Key, Value>();
  #older = new Map<Key, Value>();

  constructor(private readonly capacity = 100_000) {}

  get isEmpty(): boolean {
    return this.#recent.size === 0;
  }

  get(key: Key): Value | undefined {
    const recent = this.#recent.get(key);
    if (recent !== undefined) return recent;
    const older = this.#older.get(key);
    if (older !== undefined) this.set(key, older);
    return older;
  }

  set(key: Key, value: Value): void {
    if (this.#recent.size >= this.capacity / 2) [this.#older, this.#recent] = [this.#recent, new Map()];
    this.#recent.set(key, value);
  }
}
