import { type Condition, SQLSTATES } from './facts/sqlstates.ts';

/** The optional fields of an ErrorResponse or a NoticeResponse. */
export interface ErrorFields {
  detail?: string;
  hint?: string;
  /** A byte offset into the statement's source, as the parse tree gives it. The server turns it into a position. */
  location?: number;
  /** A 1-based character position, for errors that already have one. */
  position?: number;
  internalQuery?: string;
  internalPosition?: number;
  /** The call stack, innermost line first. */
  where?: string;
  schema?: string;
  table?: string;
  column?: string;
  dataType?: string;
  constraint?: string;
  routine?: string;
}

/** An error that SQL can see. Any other exception in the engine is a bug, and reaches the client as XX000. */
export class PgError extends Error {
  readonly sqlstate: string;
  readonly fields: ErrorFields;

  constructor(condition: Condition | { readonly sqlstate: string }, message: string, fields: ErrorFields = {}) {
    // These errors are ordinary control flow, and capturing a stack costs more than most statements.
    const { stackTraceLimit } = Error;
    Error.stackTraceLimit = 0;
    super(message);
    Error.stackTraceLimit = stackTraceLimit;
    this.sqlstate = typeof condition === 'string' ? SQLSTATES[condition] : condition.sqlstate;
    this.fields = fields;
  }

  is(condition: Condition): boolean {
    return this.sqlstate === SQLSTATES[condition];
  }
}

/** Valid PostgreSQL that the engine does not implement. */
export function unsupported(feature: string, location?: number): PgError {
  return new PgError('feature_not_supported', `${feature} is not supported`, { location });
}

/** Runs an action, and points any error without a place at `location`. */
export function atLocation<T>(location: number | undefined, action: () => T): T {
  try {
    return action();
  } catch (error) {
    if (error instanceof PgError) error.fields.location ??= location;
    throw error;
  }
}

/** For values that an invariant guarantees. A miss is a bug in the engine. */
export function required<T>(value: T | null | undefined, what: string): T {
  if (value === undefined || value === null) throw new Error(`${what} is missing`);
  return value;
}
