import { PgError } from '../../errors.ts';

export function unknownUnit(word: string, typeName: string): PgError {
  return new PgError('invalid_parameter_value', `unit "${word.toLowerCase()}" not recognized for type ${typeName}`);
}

export function unsupportedUnit(word: string, typeName: string, detail?: string): PgError {
  return new PgError('feature_not_supported', `unit "${word.toLowerCase()}" not supported for type ${typeName}`, {
    detail,
  });
}

/** A query nearly always names the same unit for every row. */
export function rememberingLast<T>(resolve: (word: string) => T): (word: string) => T {
  let last: { readonly word: string; readonly meaning: T } | undefined;
  return (word) => {
    if (last?.word !== word) last = { word, meaning: resolve(word) };
    return last.meaning;
  };
}
