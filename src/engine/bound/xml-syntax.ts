/** The `options` of the intrinsics that SQL/XML syntax is bound to. */
import type { RecordField } from '../types/datum.ts';

/** Of `xmlelement`, `xmlforest` and `xmlpi`. All are XML names. */
export interface XmlNameOptions {
  readonly name?: string;
  /** For the first arguments: the attributes, or the forest's elements. */
  readonly argumentNames: readonly string[];
}

export interface XmlParseOptions {
  readonly isDocument: boolean;
  readonly preservesWhitespace: boolean;
}

/** The intrinsic gives text, and a cast around it gives the `written` type. */
export interface XmlSerializeOptions {
  readonly isDocument: boolean;
  readonly indents?: boolean;
  readonly written: Pick<RecordField, 'type' | 'typmod'>;
}

/** Of `xmlroot`. Without the clause, the value keeps what it says. */
export interface XmlRootOptions {
  readonly standalone?: 'yes' | 'no' | 'no value';
}

/** `path` and `fallback` are positions among the arguments. */
export interface XmlTableColumn extends RecordField {
  readonly isOrdinality: boolean;
  readonly notNull: boolean;
  readonly path?: number;
  readonly fallback?: number;
}

/** The arguments are the document, the rows' path, the URIs of `prefixes`, and then the columns' paths and defaults. */
export const FIRST_NAMESPACE = 2;

/** Of `xmltable`, which gives its rows as an array. The default namespace has a null prefix. */
export interface XmlTableOptions {
  readonly prefixes: readonly (string | null)[];
  readonly fields: readonly XmlTableColumn[];
}
