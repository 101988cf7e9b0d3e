/** FORMAT JSON, and the same document as YAML or XML. A column is called an IU, for information unit. */
import type { Expression, Typed } from '../bound/expression.ts';
import { TYPE } from '../facts/oids.ts';
import { isColumn } from '../plan/columns.ts';
import type { Session } from '../runtime/session.ts';
import { formatType } from '../types/format-type.ts';
import { unpackNumericTypmod } from '../types/numbers/numeric.ts';
import { Describer, type Description } from './description.ts';
import type { Explained } from './explained.ts';

type Document = Readonly<Record<string, unknown>>;

const TYPMOD_HEADER = 4;

function typeOf(session: Session, { type, typmod }: Typed): Document {
  const precision = typmod < TYPMOD_HEADER ? undefined : typmod - TYPMOD_HEADER;
  if (type === TYPE.bpchar) return precision === 1 ? { type: 'char1' } : { type: 'char', precision };
  if (type === TYPE.varchar) return { type: 'text', precision };
  return {
    type: formatType(session, type),
    ...(type === TYPE.numeric && precision ? unpackNumericTypmod(typmod) : {}),
  };
}

export function planDocument(session: Session, { command, target, columnNames, plans, profile }: Explained): Document {
  const describer = new Describer(session, profile);
  const { text } = describer;
  const valueOfExpression = (expression: Expression): Document =>
    isColumn(expression)
      ? { expression: 'iuref', iu: text.nameOf(expression) }
      : { expression: 'sql', text: text.of(expression) };
  let lastId = 0;

  function nodeOf({
    plan,
    operator,
    physicalOperator,
    details,
    estimate,
    rows,
    milliseconds,
    inputs,
    subqueries,
  }: Description): Document {
    const operatorId = ++lastId;
    const children = inputs.map(nodeOf);
    const order =
      plan.kind === 'sort' &&
      plan.keys.map(({ expression, descending, nullsFirst }) => ({
        value: valueOfExpression(expression),
        collate:
          expression.collation === 0
            ? ''
            : session.catalog.get('collation', expression.collation).name.replace(/^default$/, ''),
        ...(descending ? { descending } : {}),
        ...(nullsFirst === descending ? {} : { nullsFirst }),
      }));
    return {
      operator,
      physicalOperator,
      cardinality: estimate,
      operatorId,
      ...(rows === undefined ? {} : { analyzedCardinality: rows, milliseconds }),
      ...(plan.kind === 'scan' ? { tablename: plan.relation.name } : {}),
      ...(plan.kind === 'join'
        ? { left: children[0], right: children[1] }
        : children.length > 1
          ? { inputs: children }
          : { input: children[0] }),
      ...Object.fromEntries(Object.entries(details).filter(([, items]) => items.length > 0)),
      ...(order ? { order, duplicateFree: isDuplicateFree(inputs[0]) } : {}),
      subqueries:
        subqueries.length > 0
          ? subqueries.map((subquery) => ({ name: subquery.name, plan: nodeOf(subquery.plan) }))
          : undefined,
    };
  }

  const nodes = plans.map(({ plan }) => nodeOf(describer.describe(plan)));
  const outputs = target === undefined ? (plans.at(-1)?.outputs ?? []) : [];
  const output = outputs.map((column, position) => ({ name: columnNames[position], iu: valueOfExpression(column) }));
  const main = nodes.at(-1);
  return {
    plan:
      target === undefined
        ? main
        : {
            operator: command,
            physicalOperator: command,
            cardinality: main?.cardinality ?? 1,
            operatorId: 0,
            tablename: target,
            input: main,
          },
    otherPlans: nodes.length > 1 ? nodes.slice(0, -1) : undefined,
    ius: [...text.names].map(([column, iu]) => ({ iu, type: typeOf(session, column) })),
    output,
    type: command,
    query: command === 'select',
  };
}

function isDuplicateFree({ plan, inputs }: Description): boolean {
  if (plan.kind === 'filter' || plan.kind === 'map') return isDuplicateFree(inputs[0]);
  return plan.kind === 'groupBy' || plan.kind === 'distinct';
}

const XML_ESCAPES: Readonly<Record<string, string>> = { '&': '&amp;', '<': '&lt;', '>': '&gt;' };

export function asXml(name: string, value: unknown, indent = ''): string {
  if (typeof value !== 'object' || value === null) {
    return `${indent}<${name}>${String(value).replace(/[&<>]/g, (character) => XML_ESCAPES[character])}</${name}>`;
  }
  const members = Object.entries(value).filter(([, member]) => member !== undefined);
  const lines = members.map(([key, member]) => asXml(Array.isArray(value) ? 'item' : key, member, `${indent}  `));
  return [`${indent}<${name}>`, ...lines, `${indent}</${name}>`].join('\n');
}
