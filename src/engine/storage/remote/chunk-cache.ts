import type { Layout } from '../layout.ts';
import type { Vector } from '../vectors.ts';

export interface CachedChunk {
  readonly columns: Vector[];
  readonly layout: Layout;
  /** Uncompressed. */
  readonly bytes: number;
}

/** The remote chunks that were used last. The newest stays even if it alone is over the limit. */
export class ChunkCache {
  /** Least recently used first. */
  private readonly chunks = new Map<string, CachedChunk>();
  private newest: string | undefined;
  private bytes = 0;

  constructor(public limitBytes: number) {}

  get(key: string): CachedChunk | undefined {
    const chunk = this.chunks.get(key);
    if (chunk && key !== this.newest) this.set(key, chunk);
    return chunk;
  }

  set(key: string, chunk: CachedChunk): void {
    this.delete(key);
    this.chunks.set(key, chunk);
    this.newest = key;
    this.bytes += chunk.bytes;
    for (const oldest of this.chunks.keys()) {
      if (this.bytes <= this.limitBytes || oldest === key) break;
      this.delete(oldest);
    }
  }

  delete(key: string): void {
    this.bytes -= this.chunks.get(key)?.bytes ?? 0;
    this.chunks.delete(key);
  }
}
