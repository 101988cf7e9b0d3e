/** The `<?xml ... ?>` that may open a value. */
const DECLARATION =
  /^<\?xml\s+version\s*=\s*["']([^"']*)["'](?:\s+encoding\s*=\s*["'][^"']*["'])?(?:\s+standalone\s*=\s*["'](yes|no)["'])?\s*\?>/;

export interface DeclaredXml {
  /** Absent if there is no declaration. */
  readonly version?: string;
  readonly standalone?: string;
  readonly body: string;
}

export function splitDeclaration(value: string): DeclaredXml {
  const [declaration = '', version, standalone] = DECLARATION.exec(value) ?? [];
  return { version, standalone, body: value.slice(declaration.length) };
}

/** A declaration that would say nothing but the usual is left out. */
export function joinDeclaration({ version = '1.0', standalone, body }: DeclaredXml): string {
  if (version === '1.0' && !standalone) return body;
  return `<?xml version="${version}"${standalone ? ` standalone="${standalone}"` : ''}?>${body}`;
}
