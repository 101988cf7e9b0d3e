/** Why a date, a time or an interval cannot be read. The reader says why; its caller knows the text and the type. */
import { PgError } from '../../errors.ts';

type Reason = 'syntax' | 'field' | 'monthOrDay' | 'displacement';

export class InputFault {
  constructor(readonly reason: Reason) {}
}

export function fail(reason: Reason): never {
  throw new InputFault(reason);
}

function inputError(reason: Reason, typeName: string, text: string): PgError {
  switch (reason) {
    case 'syntax':
      return new PgError('invalid_datetime_format', `invalid input syntax for type ${typeName}: "${text}"`);
    case 'field':
      return typeName === 'interval'
        ? new PgError('interval_field_overflow', `interval field value out of range: "${text}"`)
        : new PgError('datetime_field_overflow', `date/time field value out of range: "${text}"`);
    case 'monthOrDay':
      return new PgError('datetime_field_overflow', `date/time field value out of range: "${text}"`, {
        hint: 'Perhaps you need a different "DateStyle" setting.',
      });
    case 'displacement':
      return new PgError('invalid_time_zone_displacement_value', `time zone displacement out of range: "${text}"`);
  }
}

export function reading<T>(typeName: string, text: string, read: () => T): T {
  try {
    return read();
  } catch (error) {
    throw error instanceof InputFault ? inputError(error.reason, typeName, text) : error;
  }
}
