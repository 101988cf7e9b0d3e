import type { Session } from '../session.ts';
import { inSteps, type Task } from '../task.ts';
import { KeyFilter } from './key-filter.ts';
import { KeyStore } from './key-table.ts';

/**
 * The stored side of a join. Keys are only appended while it is built; `seal` then knows their number and range, and
 * links the entries of each key in their order. A lookup gives the first entry, or -1, and `next` leads to the others.
 */
export class JoinTable extends KeyStore {
  next: Int32Array = new Int32Array(0);

  addOne(key: number): number {
    const position = this.reserve();
    this.keys[position] = key;
    return position;
  }

  addTwo(first: number, second: number): number {
    const position = this.reserve();
    this.keys[position] = first;
    this.keys[position + 1] = second;
    return this.size - 1;
  }

  addMany(tuple: readonly number[]): number {
    const position = this.reserve();
    for (let part = 0; part < tuple.length; part++) this.keys[position + part] = tuple[part];
    return this.size - 1;
  }

  *seal(session: Session): Task<void> {
    this.next = this.workspace.integers(this.size);
    this.allocateDirect(1);
    this.allocateSlots(this.width === 0 ? 0 : this.countHashed());
    const { size } = this;
    yield* inSteps(session, size, (start, end) => this.link(size - end, size - start));
  }

  filterOf(position: number): KeyFilter {
    return new KeyFilter(this.workspace, this.keys, position, this.width, this.size);
  }

  private link(start: number, end: number): void {
    const { keys, next } = this;
    for (let entry = end - 1; entry >= start; entry--) {
      const place = this.width === 1 ? this.placeOf(keys[entry]) : -1;
      const heads = place >= 0 ? this.direct : this.slots;
      const head = place >= 0 ? place : this.slotOfMany(keys, entry * this.width);
      next[entry] = heads[head] - 1;
      heads[head] = entry + 1;
    }
  }
}
