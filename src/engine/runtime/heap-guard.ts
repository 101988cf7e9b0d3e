/** V8 ends the process when its heap is full, so work that allocates is stopped well before. */
import { getHeapStatistics, setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { PgError } from '../errors.ts';

/** Part of the reported limit, though nothing that lives long can use it. */
const YOUNG_GENERATION_BYTES = 48 << 20;
/** Past the first share of the heap the garbage is collected, and what is left must be under the second. */
const SUSPICIOUS_SHARE = 0.8;
const FULL_SHARE = 0.7;

let collectGarbage: (() => void) | undefined;

function usedShare(): number {
  const { used_heap_size: used, heap_size_limit: limit } = getHeapStatistics();
  return used / (limit - YOUNG_GENERATION_BYTES);
}

/** The error to fail with, if the heap is nearly full of live data. */
export function heapShortage(): PgError | undefined {
  if (usedShare() < SUSPICIOUS_SHARE) return undefined;
  if (!collectGarbage) {
    setFlagsFromString('--expose-gc');
    collectGarbage = runInNewContext('gc') as () => void;
  }
  collectGarbage();
  if (usedShare() < FULL_SHARE) return undefined;
  return new PgError('out_of_memory', 'out of memory', {
    detail: "The server's JavaScript heap is nearly full.",
    hint: 'NODE_OPTIONS=--max-old-space-size=MEGABYTES gives it more.',
  });
}
