import type { Send } from '../replay/moves.ts';

const FNV_OFFSET = 0x811c9dc5;
const FNV_PRIME = 0x01000193;
const SPACE = 0x20;
/** What a replay puts into recorded SQL, and so differs from run to run. */
const REPLAYED =
  /pgparity_[\da-f]{12}|[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}|\d\d:\d\d:\d\d(?:\.\d+)?|\d{4}-\d\d-\d\d|\d+/gi;

/** What a step is called in reports. */
export function stepTitle({ label, login, sql, messages, connection }: Send): string {
  if (label !== undefined) return label;
  if (login) return `log in (connection ${connection})`;
  return sql || messages.map(({ kind }) => kind).join(', ');
}

/**
 * A step's id is a hash of its text, and a count if the session has that text more than once. So it survives edits
 * elsewhere in the file, and changes of white space.
 */
export class StepIds {
  readonly #uses = new Map<number, number>();

  next(send: Send): string {
    const title = stepTitle(send);
    const text = send.sentBack ? title.replace(REPLAYED, '0') : title;
    let hash = FNV_OFFSET;
    for (let index = 0; index < text.length; index++) {
      const code = text.charCodeAt(index);
      if (code > SPACE) hash = Math.imul(hash ^ code, FNV_PRIME);
    }
    const small = hash >>> 2;
    const count = (this.#uses.get(small) ?? 0) + 1;
    this.#uses.set(small, count);
    const id = `s${small.toString(36).padStart(6, '0')}`;
    return count === 1 ? id : `${id}-${count}`;
  }
}
