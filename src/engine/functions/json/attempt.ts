import { PgError } from '../../errors.ts';

/** The classes of errors in the data itself: data exceptions, violated domain constraints, and a value's syntax. */
const RECOVERABLE = /^2[23]|^42601/;

/** Gives an error in the data instead of throwing it, for the places where SQL/JSON lets a query go on. */
export function attempt<T>(action: () => T): T | PgError {
  try {
    return action();
  } catch (error) {
    if (error instanceof PgError && RECOVERABLE.test(error.sqlstate)) return error;
    throw error;
  }
}
