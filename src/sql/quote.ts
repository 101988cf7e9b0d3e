/** Text as a SQL string constant, whatever standard_conforming_strings says. */
export function quoteLiteral(text: string): string {
  const quoted = `'${text.replaceAll("'", "''")}'`;
  return text.includes('\\') ? `E${quoted.replaceAll('\\', '\\\\')}` : quoted;
}

/** A name in double quotes, needed or not. */
export function quoteName(name: string): string {
  return `"${name.replaceAll('"', '""')}"`;
}
