/** The checks and the default of information_schema's domains. The facts hold no expressions. */
import { BOOLEAN, constant, placeholder, typed } from '../bound/build.ts';
import type { Expression } from '../bound/expression.ts';
import { COLLATION, TYPE } from '../facts/oids.ts';
import type { Oid } from '../types/datum.ts';
import type { SchemaObject } from './object.ts';
import type { CheckConstraint } from './relation.ts';

const DOMAIN = { cardinalNumber: 13158, timeStamp: 13169, yesOrNo: 13171 };
const VARCHAR_ARRAY: Oid = 1015;
const INT4_AT_LEAST = { operator: 525, routine: 150 };
const TEXT_EQUALS = { operator: 98, routine: 67 };

const VARCHAR = typed(TYPE.varchar, -1, COLLATION.C);
const asText: Expression = {
  kind: 'relabel',
  operand: placeholder(VARCHAR),
  syntax: 'implicitCast',
  ...VARCHAR,
  type: TYPE.text,
};

const isCardinal: Expression = {
  kind: 'operator',
  ...INT4_AT_LEAST,
  args: [placeholder(typed(TYPE.int4)), constant(0, TYPE.int4)],
  inputCollation: 0,
  ...BOOLEAN,
};

const answers: Expression = {
  kind: 'array',
  elementType: TYPE.varchar,
  elements: ['YES', 'NO'].map((word) => constant(word, VARCHAR)),
  nested: false,
  ...VARCHAR,
  type: VARCHAR_ARRAY,
};

const isAnswer: Expression = {
  kind: 'arrayComparison',
  ...TEXT_EQUALS,
  quantifier: 'any',
  inputCollation: COLLATION.C,
  ...BOOLEAN,
  args: [
    asText,
    { kind: 'arrayCast', operand: answers, element: asText, syntax: 'implicitCast', ...VARCHAR, type: TYPE._text },
  ],
};

const check = (subject: Oid, name: string, expression: Expression): CheckConstraint => ({
  kind: 'constraint',
  form: 'check',
  oid: subject + 1,
  name,
  subject,
  onDomain: true,
  attnums: [],
  expression,
  deferrable: false,
  initiallyDeferred: false,
  validated: true,
  enforced: true,
  local: true,
  inheritCount: 0,
  noInherit: false,
});

export const STANDARD_CHECKS: readonly CheckConstraint[] = [
  check(DOMAIN.cardinalNumber, 'cardinal_number_domain_check', isCardinal),
  check(DOMAIN.yesOrNo, 'yes_or_no_check', isAnswer),
];

export function withStandardDefault(object: SchemaObject): SchemaObject {
  if (object.oid !== DOMAIN.timeStamp || object.kind !== 'type' || !object.domain) return object;
  const now: Expression = {
    kind: 'intrinsic',
    name: 'current_timestamp',
    args: [],
    volatility: 's',
    ...typed(TYPE.timestamptz, 2),
  };
  return { ...object, domain: { ...object.domain, default: now } };
}
