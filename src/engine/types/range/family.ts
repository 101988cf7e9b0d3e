import { PgError } from '../../errors.ts';
import type { TypeBehaviour, TypeFamily, TypeSite } from '../behaviour.ts';
import { formatType } from '../format-type.ts';
import { int32Bytes, invalidBinary, PartReader, quotable, readQuotable, skipSpace } from '../part.ts';
import {
  type Cut,
  EMPTY_RANGE,
  includesLower,
  includesUpper,
  lowerCut,
  type MultirangeValue,
  type RangeValue,
  type Span,
  spansOf,
  upperCut,
} from './algebra.ts';
import { type Subtype, subtypeOf } from './subtype.ts';

const NEEDS_QUOTES = /["\\()[\], \t-\r]/;
const FLAG = { empty: 1, includesLower: 2, includesUpper: 4, noLower: 8, noUpper: 16 };

const malformed =
  (what: string, text: string) =>
  (detail: string): never => {
    throw new PgError('invalid_text_representation', `malformed ${what} literal: "${text}"`, { detail });
  };

const saysEmpty = (text: string, position: number) => text.slice(position, position + 5).toLowerCase() === 'empty';

function parseRange({ part, algebra }: Subtype, text: string, typmod: number): RangeValue {
  const fail = malformed('range', text);
  const start = skipSpace(text, 0);
  if (saysEmpty(text, start)) {
    return skipSpace(text, start + 5) === text.length ? EMPTY_RANGE : fail('Junk after "empty" key word.');
  }
  if (text[start] !== '[' && text[start] !== '(') fail('Missing left parenthesis or bracket.');
  const lower = readQuotable(text, start + 1, ',)]') ?? fail('Unexpected end of input.');
  if (text[lower.end] !== ',') fail('Missing comma after lower bound.');
  const upper = readQuotable(text, lower.end + 1, ',)]') ?? fail('Unexpected end of input.');
  if (text[upper.end] === ',') fail('Too many commas.');
  if (skipSpace(text, upper.end + 1) < text.length) fail('Junk after right parenthesis or bracket.');
  const boundValue = (bound: string | null) => (bound === null ? null : part.parse(bound, typmod));
  return algebra.make(
    lowerCut(boundValue(lower.text), text[start] === '['),
    upperCut(boundValue(upper.text), text[upper.end] === ']'),
  );
}

function formatRange({ part }: Subtype, range: RangeValue): string {
  if (range.empty) return 'empty';
  const bound = ({ value }: Cut) => (value === null ? '' : quotable(part.behaviour.format(value), NEEDS_QUOTES));
  return `${includesLower(range) ? '[' : '('}${bound(range.lower)},${bound(range.upper)}${includesUpper(range) ? ']' : ')'}`;
}

function receiveRange({ part, algebra }: Subtype, bytes: Buffer, typmod: number): RangeValue {
  const reader = new PartReader(bytes);
  const flags = reader.byte();
  const bound = (absent: number) => (flags & (absent | FLAG.empty) ? null : part.receive(reader.value(), typmod));
  const lower = lowerCut(bound(FLAG.noLower), (flags & FLAG.includesLower) !== 0);
  const upper = upperCut(bound(FLAG.noUpper), (flags & FLAG.includesUpper) !== 0);
  reader.finish();
  return flags & FLAG.empty ? EMPTY_RANGE : algebra.make(lower, upper);
}

/** The first byte of the binary form. */
export function rangeFlags(range: RangeValue): number {
  if (range.empty) return FLAG.empty;
  return (
    (range.lower.value === null ? FLAG.noLower : includesLower(range) ? FLAG.includesLower : 0) |
    (range.upper.value === null ? FLAG.noUpper : includesUpper(range) ? FLAG.includesUpper : 0)
  );
}

function sendRange({ part }: Subtype, range: RangeValue): Buffer {
  const values = range.empty ? [] : [range.lower.value, range.upper.value].filter((value) => value !== null);
  return Buffer.concat([Buffer.of(rangeFlags(range)), ...values.flatMap(part.send)]);
}

function keyOf({ part }: Subtype, spans: readonly Span[]): string {
  return spans.map((span) => `${rangeFlags(span)} ${part.key(span.lower.value)}${part.key(span.upper.value)}`).join('');
}

/** It finds the end of a range's text; `parseRange` judges it. */
const RANGE_TEXT = /empty|[[(](?:[^"\\)\]]|\\[\s\S]|"(?:[^"\\]|\\[\s\S])*")*[)\]]/iy;

function parseMultirange(subtype: Subtype, text: string, typmod: number): MultirangeValue {
  const fail = malformed('multirange', text);
  const ranges: RangeValue[] = [];
  let position = 0;
  const peek = () => {
    position = skipSpace(text, position);
    return text[position] ?? fail('Unexpected end of input.');
  };
  if (text[skipSpace(text, 0)] !== '{') fail('Missing left brace.');
  position = text.indexOf('{') + 1;
  while (peek() !== '}') {
    if (ranges.length > 0 && text[position++] !== ',') fail('Expected comma or end of multirange.');
    const opened = '[('.includes(peek());
    RANGE_TEXT.lastIndex = position;
    const [range] = RANGE_TEXT.exec(text) ?? fail(opened ? 'Unexpected end of input.' : 'Expected range start.');
    ranges.push(parseRange(subtype, range, typmod));
    position += range.length;
  }
  if (skipSpace(text, position + 1) < text.length) fail('Junk after closing right brace.');
  return { spans: subtype.algebra.normalize(ranges.flatMap(spansOf)) };
}

function rangeType(site: TypeSite): TypeBehaviour<RangeValue> {
  const subtype = subtypeOf(site);
  return {
    parse: (text, typmod) => parseRange(subtype, text, typmod),
    format: (range) => formatRange(subtype, range),
    receive: (bytes, typmod) => receiveRange(subtype, bytes, typmod),
    send: (range) => sendRange(subtype, range),
    compare: (left, right) => subtype.algebra.compareSpans(spansOf(left), spansOf(right)),
    hashKey: (range) => keyOf(subtype, spansOf(range)),
  };
}

function multirangeType(site: TypeSite): TypeBehaviour<MultirangeValue> {
  const subtype = subtypeOf(site);
  return {
    parse: (text, typmod) => parseMultirange(subtype, text, typmod),
    format: ({ spans }) => `{${spans.map((span) => formatRange(subtype, span)).join(',')}}`,
    receive(bytes, typmod) {
      const reader = new PartReader(bytes);
      const spans: Span[] = [];
      for (let left = reader.oid(); left > 0; left--) {
        const range = reader.value();
        if (!range) throw invalidBinary('insufficient data left in message');
        spans.push(...spansOf(receiveRange(subtype, range, typmod)));
      }
      reader.finish();
      return { spans: subtype.algebra.normalize(spans) };
    },
    send({ spans }) {
      const ranges = spans.map((span) => sendRange(subtype, span));
      return Buffer.concat([int32Bytes(spans.length), ...ranges.flatMap((range) => [int32Bytes(range.length), range])]);
    },
    compare: (left, right) => subtype.algebra.compareSpans(left.spans, right.spans),
    hashKey: ({ spans }) => keyOf(subtype, spans),
  };
}

/** The pseudo-types themselves have no subtype, and no values. */
const unlessPolymorphic =
  (create: (site: TypeSite) => TypeBehaviour) =>
  (site: TypeSite): TypeBehaviour => {
    if (site.session.catalog.get('type', site.type).form !== 'pseudo') return create(site);
    const refuse = (): never => {
      throw new PgError(
        'feature_not_supported',
        `cannot accept a value of type ${formatType(site.session, site.type)}`,
      );
    };
    return { parse: refuse, format: refuse, receive: refuse, send: refuse };
  };

export const rangeTypes: TypeFamily = {
  anyrange: unlessPolymorphic(rangeType),
  anymultirange: unlessPolymorphic(multirangeType),
};
