/** Builds, joins and checks XML as text. Only INDENT needs a tree. */
import type { XmlNameOptions, XmlParseOptions, XmlRootOptions, XmlSerializeOptions } from '../../bound/xml-syntax.ts';
import { PgError } from '../../errors.ts';
import type { Datum } from '../../types/datum.ts';
import { type DeclaredXml, joinDeclaration, splitDeclaration } from '../../types/xml/declaration.ts';
import { isWellFormed } from '../../types/xml/well-formed.ts';
import { parseXml, wantsDocument } from '../../types/xml/xml-type.ts';
import { aggregate, atSite, type FunctionFamily } from '../implementation.ts';
import { xmlEncoder } from './encoding.ts';
import { asAscii, escapeAttribute, escapeQuotable } from './escaping.ts';
import { indentXml } from './serialization.ts';

/** The declaration keeps what both agree on. */
function append(before: DeclaredXml | undefined, value: string): DeclaredXml {
  const next = splitDeclaration(value);
  if (!before) return next;
  return {
    version: before.version === next.version ? next.version : undefined,
    standalone: before.standalone && next.standalone && (next.standalone === 'no' ? 'no' : before.standalone),
    body: before.body + next.body,
  };
}

function concatenate(...values: (string | null)[]): string | null {
  const joined = values.filter((value) => value !== null).reduce(append, undefined);
  return joined ? joinDeclaration(joined) : null;
}

const xmlelement = atSite(({ session, argumentTypes, options }) => {
  const { name, argumentNames } = options as XmlNameOptions;
  const count = argumentNames.length;
  const encoders = argumentTypes.map((type, index) => xmlEncoder(session, type, index >= count));
  return (...values: Datum[]) => {
    const texts = values.map((value, index) => (value === null ? null : encoders[index](value)));
    const attributes = texts
      .slice(0, count)
      .map((text, index) => (text === null ? '' : ` ${argumentNames[index]}="${asAscii(escapeAttribute(text))}"`));
    const content = texts.slice(count).filter((text) => text !== null);
    return `<${name}${attributes.join('')}${content.length > 0 ? `>${content.join('')}</${name}>` : '/>'}`;
  };
});

const xmlforest = atSite(({ session, argumentTypes, options }) => {
  const { argumentNames } = options as XmlNameOptions;
  const encoders = argumentTypes.map((type) => xmlEncoder(session, type));
  return (...values: Datum[]) =>
    argumentNames
      .map((name, index) => (values[index] === null ? '' : `<${name}>${encoders[index](values[index])}</${name}>`))
      .join('') || null;
});

const xmlpi = atSite(({ options }) => (content?: string | null) => {
  const { name = '' } = options as XmlNameOptions;
  const invalid = (detail: string) =>
    new PgError('invalid_xml_processing_instruction', 'invalid XML processing instruction', { detail });
  if (name.toLowerCase() === 'xml') throw invalid(`XML processing instruction target name cannot be "${name}".`);
  if (content === null) return null;
  if (content?.includes('?>')) throw invalid('XML processing instruction cannot contain "?>".');
  return `<?${name}${content === undefined ? '' : ` ${content.replace(/^ +/, '')}`}?>`;
});

const xmlroot = atSite(({ options }) => (value: string | null, version: string | null) => {
  if (value === null) return null;
  const old = splitDeclaration(value);
  const { standalone = old.standalone } = options as XmlRootOptions;
  return joinDeclaration({
    body: old.body,
    version: version ?? undefined,
    standalone: standalone === 'no value' ? undefined : standalone,
  });
});

const xmlserialize = atSite(({ options }) => (value: string | null) => {
  if (value === null) return null;
  const { isDocument, indents } = options as XmlSerializeOptions;
  if (isDocument && !isWellFormed(value, true)) throw new PgError('not_an_xml_document', 'not an XML document');
  return indents ? indentXml(value, isDocument) : value;
});

export const xmlConstruction: FunctionFamily = {
  xmlelement,
  xmlforest,
  xmlpi,
  xmlroot,
  xmlserialize,
  xmlconcat: concatenate,
  xmlconcat2: concatenate,
  xmlagg: aggregate<DeclaredXml | undefined>(() => ({
    skipsNulls: true,
    start: () => undefined,
    add: append,
    finish: (joined) => (joined ? joinDeclaration(joined) : null),
  })),
  xmlcomment(text: string) {
    if (/--|-$/.test(text)) throw new PgError('invalid_xml_comment', 'invalid XML comment');
    return `<!--${text}-->`;
  },
  xmltext: escapeQuotable,
  xmlparse: atSite(
    ({ options }) =>
      (text: string | null) =>
        text === null ? null : parseXml(text, (options as XmlParseOptions).isDocument),
  ),
  'xml(text)': atSite(
    ({ session }) =>
      (text: string) =>
        parseXml(text, wantsDocument(session)),
  ),
  'text(xml)': (text: string) => text,
  is_document: (value: string | null) => (value === null ? null : isWellFormed(value, true)),
  xml_is_well_formed: atSite(
    ({ session }) =>
      (text: string) =>
        isWellFormed(text, wantsDocument(session)),
  ),
  xml_is_well_formed_content: (text: string) => isWellFormed(text, false),
  xml_is_well_formed_document: (text: string) => isWellFormed(text, true),
  xmlvalidate() {
    throw new PgError('feature_not_supported', 'xmlvalidate is not implemented');
  },
};
