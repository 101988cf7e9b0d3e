/** Text that is already safe in HTML or XML. */
export class Markup {
  constructor(readonly text: string) {}
}

type Part = string | number | Markup | false | undefined | readonly Part[];

const ENTITIES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;', "'": '&#39;' };
/** XML has no way to spell these. */
const NOT_XML = /[^\P{Cc}\n\t]|[\p{Cs}\ufffe\uffff]/gu;

function escaped(part: Part): string {
  if (part instanceof Markup) return part.text;
  if (Array.isArray(part)) return part.map(escaped).join('');
  if (part === false || part === undefined) return '';
  return String(part)
    .replace(/[&<>"']/g, (character) => ENTITIES[character])
    .replace(NOT_XML, '\ufffd');
}

/** A template in which everything inserted is text, unless it is itself markup. */
export function markup(strings: TemplateStringsArray, ...parts: Part[]): Markup {
  return new Markup(strings.reduce((text, string, index) => text + escaped(parts[index - 1]) + string));
}
