const CLEAR_LINE = '\r\u001b[K';

/** One line that is written over, and only on a terminal. */
export function showProgress(text: string): void {
  const { stderr } = process;
  if (stderr.isTTY) stderr.write(CLEAR_LINE + text.replace(/\p{Cc}/gu, ' ').slice(0, (stderr.columns || 80) - 1));
}
