import type {
  Assignment,
  Insert,
  Merge,
  MergeClause,
  Modification,
  OnConflict,
  Overriding,
  RelationRange,
} from '../bound/query.ts';
import { quoteIdentifier } from '../schema/names.ts';
import { displayName } from '../schema/search-path.ts';
import { printDestination, printSetList, writtenAssignments } from './assignment.ts';
import { printCondition, printTargets, printWith } from './clauses.ts';
import { printListItem } from './column.ts';
import { collationName } from './constant.ts';
import { aliasText, printFrom, printValues, relationName } from './from.ts';
import type { OutputNames, Printer } from './printer.ts';

const VERBS = { insert: 'INSERT INTO', update: 'UPDATE', delete: 'DELETE FROM', merge: 'MERGE INTO' };

const overridingText = (overriding: Overriding | undefined) =>
  overriding ? `OVERRIDING ${overriding.toUpperCase()} VALUE ` : '';

function printColumnList(
  printer: Printer,
  target: RelationRange,
  assignments: readonly Assignment[],
  overriding: Overriding | undefined,
): void {
  printer.write(' ');
  if (assignments.length > 0) {
    printer.parenthesized(true, () =>
      printer.list(writtenAssignments(assignments), (item) => printDestination(printer, target, item)),
    );
    printer.write(' ');
  }
  printer.write(overridingText(overriding));
}

function printInsertedRow(printer: Printer, assignments: readonly Assignment[], keyword: string, extra: number): void {
  if (assignments.length === 0) {
    printer.write('DEFAULT VALUES');
    return;
  }
  printer.clause(keyword, extra);
  printer.parenthesized(true, () =>
    printer.list(writtenAssignments(assignments), ({ value }) => printListItem(printer, value, false)),
  );
}

function printInference(printer: Printer, { elements, where }: NonNullable<OnConflict['inference']>): void {
  const { session, names } = printer;
  const { qualifies } = names;
  names.qualifies = false;
  printer.parenthesized(true, () =>
    printer.list(elements, ({ expression, collation, operatorClass }) => {
      const isBare = expression.kind === 'column' || (expression.kind === 'call' && expression.syntax === 'call');
      printer.parenthesized(!isBare, () => printer.expression(expression, false));
      if (collation) printer.write(` COLLATE ${collationName(session, collation)}`);
      if (operatorClass) printer.write(` ${displayName(session, printer.catalog.get('operatorClass', operatorClass))}`);
    }),
  );
  printCondition(printer, where);
  names.qualifies = qualifies;
}

function printInsert(printer: Printer, { target, from: [source], assignments, overriding, onConflict }: Insert): void {
  printColumnList(printer, target, assignments, overriding);
  if (source?.kind === 'subquery') printer.query(source.query, { visible: false });
  else if (source?.kind === 'values') printValues(printer, source.rows);
  else printInsertedRow(printer, assignments, 'VALUES ', 2);
  if (!onConflict) return;
  const { inference, constraint, update } = onConflict;
  printer.write(' ON CONFLICT');
  if (inference) printInference(printer, inference);
  if (constraint)
    printer.write(` ON CONSTRAINT ${quoteIdentifier(printer.catalog.get('constraint', constraint).name)}`);
  printer.write(update ? ' DO UPDATE SET ' : ' DO NOTHING');
  printSetList(printer, target, update?.assignments ?? []);
  printCondition(printer, update?.where);
}

function printMergeClause(printer: Printer, { target, clauses }: Merge, clause: MergeClause): void {
  const { action, assignments, overriding } = clause;
  const namesSides = clauses.some(({ match }) => match === 'notMatchedBySource');
  const matches = {
    matched: 'MATCHED',
    notMatchedBySource: 'NOT MATCHED BY SOURCE',
    notMatchedByTarget: `NOT MATCHED${namesSides ? ' BY TARGET' : ''}`,
  };
  printer.clause(` WHEN ${matches[clause.match]}`, 2);
  printCondition(printer, clause.condition, ' AND ', 3);
  printer.clause(
    ` THEN ${{ insert: 'INSERT', update: 'UPDATE SET ', delete: 'DELETE', nothing: 'DO NOTHING' }[action]}`,
    3,
  );
  if (action === 'update') printSetList(printer, target, assignments);
  if (action !== 'insert') return;
  printColumnList(printer, target, assignments, overriding);
  printInsertedRow(printer, assignments, ' VALUES ', 4);
}

function printReturning(printer: Printer, { returning }: Modification, output: OutputNames): void {
  if (!returning) return;
  const renamed = (['old', 'new'] as const).filter((row) => returning[row].name !== row);
  const options = renamed.map((row) => `${row.toUpperCase()} AS ${quoteIdentifier(returning[row].name)}`);
  printer.clause(` RETURNING${options.length > 0 ? ` WITH (${options.join(', ')})` : ''}`, 1);
  printTargets(printer, returning.targets, output);
}

export function printModification(printer: Printer, query: Modification, output: OutputNames): void {
  const { kind, target } = query;
  const only = target.descendants || kind === 'insert' ? '' : 'ONLY ';
  printWith(printer, query);
  printer.startStatement();
  printer.write(`${VERBS[kind]} ${only}${relationName(printer, target)}${aliasText(printer, target, 'AS ')}`);
  if (query.kind === 'insert') printInsert(printer, query);
  else {
    if (query.kind === 'update') {
      printer.write(' SET ');
      printSetList(printer, target, query.assignments);
    }
    printFrom(printer, query.from, kind === 'update' ? ' FROM ' : ' USING ');
    if (query.kind === 'merge') {
      printCondition(printer, query.where, ' ON ', 2);
      for (const clause of query.clauses) printMergeClause(printer, query, clause);
    } else printCondition(printer, query.where);
  }
  printReturning(printer, query, output);
}
