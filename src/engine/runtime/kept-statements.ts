export const MAX_CACHED_LENGTH = 16_384;

/** Literals are read when a statement is bound, and these depend on when that is. */
const TIME_DEPENDENT_WORD = /\b(now|today|tomorrow|yesterday)\b(?!\s*\()/i;

/** Whether a text's statements may be kept, with their plans, for the next time that it comes. */
export const isWorthKeeping = (text: string): boolean =>
  text.length <= MAX_CACHED_LENGTH && !TIME_DEPENDENT_WORD.test(text);
