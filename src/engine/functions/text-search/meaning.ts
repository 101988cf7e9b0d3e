/** What dictionaries make of words. */

/** What stands at one position. Each reading is a list of lexemes that hold together; a stop word has no reading. */
export interface Meaning {
  readonly readings: readonly (readonly string[])[];
  /** In a query, the lexemes match as prefixes. */
  readonly isPrefix?: boolean;
}

/** The first `length` words stand for `meanings`, a position each. */
export interface Phrase {
  readonly length: number;
  readonly meanings: readonly Meaning[];
}

export interface Dictionary {
  /** Undefined for a word that is left to the next dictionary. */
  lexize(word: string): Meaning | undefined;
  /** It only changes the word for the dictionaries that follow. */
  readonly isFilter?: boolean;
  matchPhrase?(wordAt: (index: number) => string | undefined): Phrase | undefined;
}

export const NO_MEANING: Meaning = { readings: [] };

export const meaningOf = (lexeme: string): Meaning => (lexeme === '' ? NO_MEANING : { readings: [[lexeme]] });
