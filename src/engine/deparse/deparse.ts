/** Bound trees as SQL text. */
import { type Expression, OLD_ROW, OWN_ROW } from '../bound/expression.ts';
import type { Query } from '../bound/query.ts';
import type { Session } from '../runtime/session.ts';
import type { Relation } from '../schema/relation.ts';
import { ownColumnNames } from './column-names.ts';
import { printExpression } from './expression.ts';
import { printModification } from './modification.ts';
import { Names } from './names.ts';
import { Printer, type PrintSteps, type Style } from './printer.ts';
import { printSelect } from './select.ts';

export interface DeparseOptions extends Partial<Style> {
  /** The table that OWN_ROW is a row of. */
  readonly table?: Pick<Relation, 'name' | 'columns'>;
  /** OWN_ROW and OLD_ROW are NEW and OLD, as in a rule or a trigger. */
  readonly transitionRows?: boolean;
  /** The routine whose body this is. */
  readonly routine?: string;
  readonly showImplicitCasts?: boolean;
  /** A view's current column names. */
  readonly columnNames?: readonly string[];
  /** How far the text's own lines are indented. */
  readonly level?: number;
}

const STEPS: PrintSteps = {
  expression: printExpression,
  query: (printer, query, output) =>
    query.kind === 'select' ? printSelect(printer, query, output) : printModification(printer, query, output),
};

function newPrinter(session: Session, options: DeparseOptions): Printer {
  const { table, transitionRows, routine, pretty = false, indent = true, wrapColumn = 0 } = options;
  const names = new Names(session.catalog);
  names.routine = routine;
  names.qualifies = transitionRows === true || routine !== undefined;
  if (table) {
    const columns = ownColumnNames(table);
    names.add(OWN_ROW, { name: transitionRows ? 'new' : table.name, columns });
    if (transitionRows) names.add(OLD_ROW, { name: 'old', columns });
  }
  return new Printer(session, { pretty, indent, wrapColumn }, names, STEPS, options.level);
}

export function deparseExpression(session: Session, expression: Expression, options: DeparseOptions = {}): string {
  const printer = newPrinter(session, options);
  printer.names.qualifiesInside = true;
  printer.expression(expression, options.showImplicitCasts ?? false);
  return printer.text;
}

/** Without the final semicolon. */
export function deparseQuery(session: Session, query: Query, options: DeparseOptions = {}): string {
  const printer = newPrinter(session, options);
  printer.query(query, { visible: options.routine === undefined, names: options.columnNames });
  return printer.text;
}
