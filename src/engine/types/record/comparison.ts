import { PgError } from '../../errors.ts';
import type { Session } from '../../runtime/session.ts';
import type { Datum, RecordValue } from '../datum.ts';
import { formatType } from '../format-type.ts';
import { fieldValue, type PlacedField } from './layout.ts';

/** Compares field by field. Records of unlike shapes fail, but only if the comparison gets as far as the difference. */
export function recordComparison<Field extends PlacedField>(
  session: Session,
  fieldsOf: (record: RecordValue) => readonly Field[],
  compareField: (field: Field, left: Datum, right: Datum) => number,
): (left: RecordValue, right: RecordValue) => number {
  return (left, right) => {
    const leftFields = fieldsOf(left);
    const rightFields = fieldsOf(right);
    for (let index = 0; index < Math.min(leftFields.length, rightFields.length); index++) {
      const field = leftFields[index];
      const other = rightFields[index];
      if (field.type !== other.type) {
        const types = `${formatType(session, field.type)} and ${formatType(session, other.type)}`;
        throw new PgError(
          'datatype_mismatch',
          `cannot compare dissimilar column types ${types} at record column ${index + 1}`,
        );
      }
      const order = compareField(field, fieldValue(left, field), fieldValue(right, other));
      if (order !== 0) return Math.sign(order);
    }
    if (leftFields.length === rightFields.length) return 0;
    throw new PgError('datatype_mismatch', 'cannot compare record types with different numbers of columns');
  };
}
