/** The `id` that `.keyvalue()` gives an object is its byte offset in PostgreSQL's stored form of the document. */
import { isContainer, isJsonArray, isJsonNumber, type JsonValue } from '../../../types/json/value.ts';
import { digitGroups } from '../../../types/numbers/numeric-type.ts';

const WORD = 4;
/** Objects from outside the document are numbered in these steps. */
const FOREIGN_STEP = 10_000_000_000;

export class ObjectIds {
  private readonly ids = new Map<JsonValue, number>();
  private foreignCount = 0;

  constructor(root: JsonValue) {
    this.place(root, 0);
  }

  of(object: JsonValue): number {
    if (!this.ids.has(object)) this.place(object, ++this.foreignCount * FOREIGN_STEP);
    return this.ids.get(object) ?? 0;
  }

  /** Gives the offset at which the value ends. */
  private place(value: JsonValue, offset: number): number {
    if (typeof value === 'string') return offset + Buffer.byteLength(value);
    const start = Math.ceil(offset / WORD) * WORD;
    if (isJsonNumber(value)) {
      const { groups, weight } = digitGroups(value);
      const hasShortHeader = value.scale < 64 && weight >= -64 && weight < 64;
      return start + WORD + (hasShortHeader ? 2 : 4) + 2 * groups.length;
    }
    if (!isContainer(value)) return offset;
    this.ids.set(value, start);
    const parts = isJsonArray(value) ? value : [...value.keys, ...value.values];
    return parts.reduce<number>((end, part) => this.place(part, end), start + WORD * (1 + parts.length));
  }
}
