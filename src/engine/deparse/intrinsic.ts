import type { ExpressionOf } from '../bound/expression.ts';
import { JSON_PRINTERS } from './json-syntax.ts';
import type { Printer } from './printer.ts';
import { XML_PRINTERS } from './xml-syntax.ts';

/** CURRENT_DATE and its kin. */
function printKeyword(printer: Printer, { name, args, typmod }: ExpressionOf<'intrinsic'>): void {
  printer.write(name.toUpperCase());
  if (args.length > 0) printer.parenthesized(true, () => printer.expressions(args));
  else if (typmod >= 0) printer.write(`(${typmod})`);
}

export function printIntrinsic(printer: Printer, intrinsic: ExpressionOf<'intrinsic'>): void {
  (JSON_PRINTERS[intrinsic.name] ?? XML_PRINTERS[intrinsic.name] ?? printKeyword)(printer, intrinsic);
}
