/**
 * A large object's bytes are immutable, like every part of a schema object, so transactions, savepoints and the log
 * need nothing special. They are pages of PostgreSQL's size, in groups, and a write copies only the groups that it
 * touches. A page that was never written is absent, and reads as zeros.
 */
import type { LargeObjectContent } from '../../schema/auxiliary-objects.ts';

const PAGE_BYTES = 2048;
const GROUP_PAGES = 256;

export const MAXIMUM_SIZE = (2 ** 31 - 1) * PAGE_BYTES;
export const EMPTY_CONTENT: LargeObjectContent = { size: 0, groups: new Map() };

const NO_BYTES = new Uint8Array(0);

const groupOf = (page: number): number => Math.floor(page / GROUP_PAGES);
const pageAt = ({ groups }: LargeObjectContent, page: number) => groups.get(groupOf(page))?.get(page) ?? NO_BYTES;

/** The share of each page in a range of bytes. `done` counts the bytes before it. */
function* spansOf(offset: number, length: number) {
  for (let done = 0; done < length; ) {
    const start = (offset + done) % PAGE_BYTES;
    const count = Math.min(PAGE_BYTES - start, length - done);
    yield { page: Math.floor((offset + done) / PAGE_BYTES), start, count, done };
    done += count;
  }
}

function resized(page: Uint8Array, length: number): Uint8Array {
  const copy = new Uint8Array(length);
  copy.set(page.subarray(0, length));
  return copy;
}

export function readContent(content: LargeObjectContent, offset: number, limit: number): Uint8Array {
  const bytes = Buffer.alloc(Math.max(0, Math.min(limit, content.size - offset)));
  for (const { page, start, count, done } of spansOf(offset, bytes.length))
    bytes.set(pageAt(content, page).subarray(start, start + count), done);
  return bytes;
}

export function writeContent(content: LargeObjectContent, offset: number, bytes: Uint8Array): LargeObjectContent {
  if (bytes.length === 0) return content;
  const changed = new Map<number, Map<number, Uint8Array>>();
  for (const { page, start, count, done } of spansOf(offset, bytes.length)) {
    const old = pageAt(content, page);
    const written = resized(old, Math.max(old.length, start + count));
    written.set(bytes.subarray(done, done + count), start);
    const group = changed.get(groupOf(page)) ?? new Map(content.groups.get(groupOf(page)));
    changed.set(groupOf(page), group.set(page, written));
  }
  return { size: Math.max(content.size, offset + bytes.length), groups: new Map([...content.groups, ...changed]) };
}

/** Cuts it off at that size, or extends it with zeros. */
export function truncateContent(content: LargeObjectContent, size: number): LargeObjectContent {
  const last = Math.floor(size / PAGE_BYTES);
  const groups = new Map([...content.groups].filter(([group]) => group < groupOf(last)));
  const kept = new Map([...(content.groups.get(groupOf(last)) ?? [])].filter(([page]) => page < last));
  kept.set(last, resized(pageAt(content, last), size % PAGE_BYTES));
  return { size, groups: groups.set(groupOf(last), kept) };
}

/** With their numbers, in order. */
export function pagesOf({ groups }: LargeObjectContent): [number, Uint8Array][] {
  return [...groups.values()].flatMap((group) => [...group]).sort(([left], [right]) => left - right);
}
