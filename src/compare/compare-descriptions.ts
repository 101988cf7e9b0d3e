import { FIRST_ASSIGNED_OID } from '../replay/cell-text.ts';
import type { ColumnDescription } from '../wire/messages.ts';
import { describeColumn, describeType } from './answer-parts.ts';
import { type Difference, textDifference } from './difference.ts';
import type { SessionContext } from './session-context.ts';

const ATTRIBUTES = { typeModifier: 'modifier', typeSize: 'size', format: 'format' } as const;

/** A built-in type has one OID everywhere. A user's type has its own on each server, and must keep it. */
function isSameType(
  expected: number,
  repeated: readonly number[],
  actual: number,
  { pairing }: SessionContext,
): boolean {
  if (expected < FIRST_ASSIGNED_OID || actual < FIRST_ASSIGNED_OID) return expected === actual;
  return pairing.hold({ kind: 'oid', value: String(expected), repeated: repeated.join() }, String(actual));
}

function typeCause(what: string, expected: number, actual: number): string {
  const name = (oid: number) => (oid < FIRST_ASSIGNED_OID ? describeType(oid) : "a user's type");
  return `a ${what} of ${name(actual)} in place of ${name(expected)}`;
}

export function compareParameterTypes(
  expected: readonly number[],
  repeats: readonly (readonly number[])[],
  actual: readonly number[],
  context: SessionContext,
): Difference | undefined {
  const index = expected.findIndex(
    (oid, each) =>
      !isSameType(
        oid,
        repeats.map((types) => types[each]),
        actual[each] ?? 0,
        context,
      ),
  );
  if (index < 0 && expected.length === actual.length) return undefined;
  const cause =
    expected.length === actual.length
      ? typeCause('parameter', expected[index], actual[index])
      : 'another number of parameters';
  return textDifference('types', cause, [expected.map(describeType).join(', ')], [actual.map(describeType).join(', ')]);
}

export function compareColumns(
  expected: readonly ColumnDescription[],
  repeats: readonly (readonly ColumnDescription[])[],
  actual: readonly ColumnDescription[],
  context: SessionContext,
): Difference | undefined {
  if (expected.length !== actual.length) {
    return textDifference(
      'types',
      'another number of columns',
      [expected.map(describeColumn).join(', ')],
      [actual.map(describeColumn).join(', ')],
    );
  }
  for (const [index, column] of expected.entries()) {
    const difference = compareColumn(
      column,
      repeats.map((columns) => columns[index]?.typeOid),
      actual[index],
      context,
    );
    if (difference) return { ...difference, detail: `column ${index + 1}` };
  }
  return undefined;
}

function compareColumn(
  expected: ColumnDescription,
  repeatedTypes: readonly number[],
  actual: ColumnDescription,
  context: SessionContext,
): Difference | undefined {
  const differ = (cause: string, show = describeColumn) =>
    textDifference('types', cause, [show(expected)], [show(actual)]);
  if (context.neutral(expected.name) !== context.neutral(actual.name)) return differ('another column name');
  if (!isSameType(expected.typeOid, repeatedTypes, actual.typeOid, context))
    return differ(typeCause('column', expected.typeOid, actual.typeOid));
  for (const [field, name] of Object.entries(ATTRIBUTES) as [keyof typeof ATTRIBUTES, string][]) {
    const type = expected.typeOid < FIRST_ASSIGNED_OID ? describeType(expected.typeOid) : "a user's type";
    if (expected[field] !== actual[field])
      return differ(`another ${name} for ${type}`, (column) => `${describeColumn(column)}, ${name} ${column[field]}`);
  }
  const origin = ({ name, tableOid, columnNumber }: ColumnDescription) =>
    `${name} comes from ${tableOid === 0 ? 'no table' : `column ${columnNumber} of a table`}`;
  if (origin(expected) === origin(actual)) return undefined;
  if (context.options.strict) return differ('another origin of a column', origin);
  context.notes.push(`${origin(actual)}; the reference has: ${origin(expected)}`);
  return undefined;
}
