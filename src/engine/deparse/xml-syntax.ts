/** SQL/XML syntax, printed back from the intrinsics that it was bound to. */
import type { Expression, ExpressionOf } from '../bound/expression.ts';
import {
  FIRST_NAMESPACE,
  type XmlNameOptions,
  type XmlParseOptions,
  type XmlRootOptions,
  type XmlSerializeOptions,
  type XmlTableOptions,
} from '../bound/xml-syntax.ts';
import { quoteIdentifier } from '../schema/names.ts';
import { formatType } from '../types/format-type.ts';
import { sqlNameOf } from '../types/xml/names.ts';
import { printOperand, printOperation } from './precedence.ts';
import type { IntrinsicPrinters, Printer } from './printer.ts';

type Intrinsic = ExpressionOf<'intrinsic'>;

const nameText = (xmlName: string) => quoteIdentifier(sqlNameOf(xmlName));
const kindText = (isDocument: boolean) => (isDocument ? 'DOCUMENT' : 'CONTENT');

function printBetween(printer: Printer, before: string, expression: Expression, after: string): void {
  printer.write(before);
  printer.expression(expression, true);
  printer.write(after);
}

function printNamed(printer: Printer, { name: construct, args, options }: Intrinsic): void {
  const { name, argumentNames } = options as XmlNameOptions;
  const hasAttributes = name !== undefined && argumentNames.length > 0;
  printer.write(`${construct.toUpperCase()}(${name === undefined ? '' : `NAME ${nameText(name)}`}`);
  if (hasAttributes) printer.write(', XMLATTRIBUTES');
  printer.parenthesized(hasAttributes, () =>
    printer.list(argumentNames, (each, index) => printBetween(printer, '', args[index], ` AS ${nameText(each)}`)),
  );
  for (const content of args.slice(argumentNames.length)) printBetween(printer, ', ', content, '');
  printer.write(')');
}

function printTable(printer: Printer, { args, options }: Intrinsic): void {
  const { prefixes, fields } = options as XmlTableOptions;
  printer.write('XMLTABLE(');
  if (prefixes.length > 0) {
    printer.write('XMLNAMESPACES (');
    printer.list(prefixes, (prefix, index) => {
      const [before, after] = prefix === null ? ['DEFAULT ', ''] : ['', ` AS ${quoteIdentifier(prefix)}`];
      printBetween(printer, before, args[FIRST_NAMESPACE + index], after);
    });
    printer.write('), ');
  }
  printBetween(printer, '(', args[1], ') PASSING ');
  printBetween(printer, '(', args[0], ') COLUMNS ');
  printer.list(fields, ({ name, type, typmod, isOrdinality, fallback, path, notNull }) => {
    printer.write(
      `${quoteIdentifier(name)} ${isOrdinality ? 'FOR ORDINALITY' : formatType(printer.session, type, typmod)}`,
    );
    if (fallback !== undefined) printBetween(printer, ' DEFAULT (', args[fallback], ')');
    if (path !== undefined) printBetween(printer, ' PATH (', args[path], ')');
    if (notNull) printer.write(' NOT NULL');
  });
  printer.write(')');
}

export const XML_PRINTERS: IntrinsicPrinters = {
  xmlelement: printNamed,
  xmlforest: printNamed,
  xmlpi: printNamed,
  xmltable: printTable,
  xmlparse(printer, { args: [text], options }) {
    const { isDocument, preservesWhitespace } = options as XmlParseOptions;
    printBetween(
      printer,
      `XMLPARSE(${kindText(isDocument)} `,
      text,
      ` ${preservesWhitespace ? 'PRESERVE' : 'STRIP'} WHITESPACE)`,
    );
  },
  xmlroot(printer, { args: [value, version], options }) {
    const { standalone } = options as XmlRootOptions;
    printBetween(printer, 'XMLROOT(', value, ', VERSION ');
    if (version.kind === 'constant' && version.value === null) printer.write('NO VALUE');
    else printer.expression(version, false);
    printer.write(standalone ? `, STANDALONE ${standalone.toUpperCase()})` : ')');
  },
  xmlserialize(printer, { args: [value], options }) {
    const { isDocument, indents, written } = options as XmlSerializeOptions;
    const type = formatType(printer.session, written.type, written.typmod);
    printBetween(printer, `XMLSERIALIZE(${kindText(isDocument)} `, value, ` AS ${type} ${indents ? '' : 'NO '}INDENT)`);
  },
  is_document: (printer, call) =>
    printOperation(printer, () => {
      printOperand(printer, call.args[0], call, false);
      printer.write(' IS DOCUMENT');
    }),
};
