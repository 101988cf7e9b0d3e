/** FORMAT JSON, and the same document as YAML or XML. A column is called an IU, for information unit. */
import type { Expression, Typed } from '../bound/expression.ts';
import { TYPE } from '../facts/oids.ts';
import { isColumn } from '../plan/columns.ts';
import type { Session } from '../runtime/session.ts';
import { formatType } from '../types/format-type.ts';
import { unpackNumericTypmod } from '../types/numbers/numeric.ts';
import { Describer, type Description } from './description.ts';
import type { Explained, Write } from './explained.ts';
import type { ExplainOptions } from './options.ts';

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

export function planDocument(
  session: Session,
  { query, columnNames, writes, profile, milliseconds: phases }: Explained,
  options: ExplainOptions,
): Document {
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
      ...(rows === undefined
        ? {}
        : { analyzedCardinality: rows, milliseconds: options.timing ? milliseconds : undefined }),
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

  function writeNodeOf({ command, table, plans, rows }: Write): Document {
    const operatorId = ++lastId;
    const input = plans.map(({ plan }) => nodeOf(describer.describe(plan))).at(-1);
    return {
      operator: command,
      physicalOperator: command,
      cardinality: input?.cardinality ?? 1,
      operatorId,
      analyzedCardinality: profile && rows,
      tablename: table,
      input,
    };
  }

  const nodes = [...writes.map(writeNodeOf), ...(query ? [nodeOf(describer.describe(query.plan))] : [])];
  const output = (query?.outputs ?? []).map((column, position) => ({
    name: columnNames[position],
    iu: valueOfExpression(column),
  }));
  return {
    plan: nodes.at(-1),
    otherPlans: nodes.length > 1 ? nodes.slice(0, -1) : undefined,
    ius: [...text.names].map(([column, iu]) => ({ iu, type: typeOf(session, column) })),
    output,
    type: query ? 'select' : (writes.at(-1)?.command ?? 'nothing'),
    query: query !== undefined,
    milliseconds: options.summary ? phases : undefined,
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
