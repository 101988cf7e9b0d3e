/** One plan for all the simple queries of one shape. Whatever goes wrong here, the query takes the ordinary way. */

import { BoundedMap } from '../../../bounded-map.ts';
import { parseSql, SqlSyntaxError } from '../../../sql/index.ts';
import { PgError } from '../../errors.ts';
import { TYPE } from '../../facts/oids.ts';
import { KEPT_STATEMENTS } from '../../runtime/statement.ts';
import { indexesOf } from '../../schema/table-info.ts';
import type { TypeBehaviour } from '../../types/behaviour.ts';
import type { Datum } from '../../types/datum.ts';
import { behaviourOf } from '../../types/registry.ts';
import { QueryStatement } from '../query-statement.ts';
import type { ServerSession } from '../session.ts';
import { contentOf, type Literal, parameterize, shapeOf } from './literal-slots.ts';

interface Template {
  readonly statement: QueryStatement;
  readonly slots: readonly { readonly literal: number; readonly parse: TypeBehaviour['parse'] }[];
  /** The literals that stayed in the statement. */
  readonly fixed: readonly { readonly literal: number; readonly text: string }[];
}

interface Shape {
  readonly catalogVersion: number;
  readonly settingsKey: string;
  sightings: number;
  template: Template | undefined;
}

const SIGHTINGS_FOR_TEMPLATE = 4;
/** Strings, numbers, booleans, dates, enums, and such as uuid and jsonb: a literal of these is read like a parameter. */
const PLAIN_CATEGORIES = 'SNBDEU';

export class QueryTemplates {
  private readonly shapes = new BoundedMap<string, Shape>(KEPT_STATEMENTS);

  /** `topLevel` means that the client sends the texts, and not a function. */
  constructor(
    private readonly session: ServerSession,
    private readonly topLevel = true,
  ) {}

  match(text: string): { statement: QueryStatement; parameters: Datum[] } | undefined {
    const found = shapeOf(text);
    if (!found) return undefined;
    const { literals } = found;
    const shape = this.shapeNamed(found.shape);
    try {
      if (++shape.sightings === SIGHTINGS_FOR_TEMPLATE) shape.template = this.build(text, literals);
      if (!shape.template) return undefined;
      const { statement, slots, fixed } = shape.template;
      for (const { literal, text: required } of fixed) if (literals[literal].text !== required) return undefined;
      return { statement, parameters: slots.map(({ literal, parse }) => parse(contentOf(literals[literal]), -1)) };
    } catch (error) {
      if (error instanceof PgError || error instanceof SqlSyntaxError) return undefined;
      throw error;
    }
  }

  private shapeNamed(key: string): Shape {
    const { catalog, settings } = this.session;
    let shape = this.shapes.get(key);
    if (shape?.catalogVersion !== catalog.version || shape.settingsKey !== settings.planKey) {
      shape = { catalogVersion: catalog.version, settingsKey: settings.planKey, sightings: 0, template: undefined };
      this.shapes.set(key, shape);
    }
    return shape;
  }

  private build(text: string, literals: readonly Literal[]): Template | undefined {
    const { session } = this;
    const { catalog } = session;
    const [first, second] = parseSql(text);
    const slots = second ? [] : parameterize(first.node, text, literals);
    if (slots.length === 0) return undefined;
    const environment = { parameterTypes: slots.map((index) => literals[index].type), inferParameters: true };
    const statement = new QueryStatement(
      session,
      { kind: 'parsed', node: first.node, text, environment },
      this.topLevel,
    );
    const { parameterTypes, relations } = statement.bind();
    const isPlain = (oid: number) => {
      const { category, form } = catalog.get('type', oid);
      return PLAIN_CATEGORIES.includes(category) && form !== 'domain' && oid !== TYPE.unknown;
    };
    // The planner needs the values to pick a partial index.
    const needsValues = (oid: number) => indexesOf(catalog, oid).some((index) => index.predicate !== undefined);
    if (!parameterTypes.every(isPlain) || relations.some(needsValues)) return undefined;
    return {
      statement,
      slots: slots.map((literal, index) => ({ literal, parse: behaviourOf(session, parameterTypes[index]).parse })),
      fixed: literals.flatMap((literal, index) =>
        slots.includes(index) ? [] : { literal: index, text: literal.text },
      ),
    };
  }
}
