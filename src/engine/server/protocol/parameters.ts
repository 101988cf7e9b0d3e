import { formatAt, TEXT_FORMAT, type WireValue } from '../../../wire/messages.ts';
import { PgError } from '../../errors.ts';
import { baseTypeAndModifier } from '../../schema/type-info.ts';
import type { Datum, Oid } from '../../types/datum.ts';
import { domainCheck } from '../../types/domain-check.ts';
import { behaviourOf } from '../../types/registry.ts';
import type { Exchange } from './exchange.ts';
import { requireKnownFormat } from './result-writer.ts';

type Decoder = (bytes: WireValue, format: number) => Datum;

function makeDecoder({ session, text }: Exchange, type: Oid): Decoder {
  const { parse, receive } = behaviourOf(session, type);
  const isDomain = baseTypeAndModifier(session.catalog, type, -1).type !== type;
  const check = isDomain ? domainCheck(session, type) : undefined;
  const isText = session.catalog.get('type', type).category === 'S';
  const decode = (bytes: Buffer, format: number): Datum => {
    if (format === TEXT_FORMAT || (isText && text.converts)) return parse(text.fromBytes(bytes), -1);
    requireKnownFormat(format);
    return receive(bytes, -1);
  };
  return (bytes, format) => {
    const value = bytes === null ? null : decode(bytes, format);
    return check ? check(value) : value;
  };
}

const DECODERS = Symbol('parameter decoders');
const newDecoders = () => new Map<Oid, Decoder>();

/** The values of a Bind or a FunctionCall. `portal` is for the context of an error. */
export function decodeParameters(
  exchange: Exchange,
  types: readonly Oid[],
  values: readonly WireValue[],
  formats: readonly number[],
  portal: string,
): Datum[] {
  const decoders = exchange.session.catalog.derive(DECODERS, newDecoders);
  const parameters: Datum[] = [];
  try {
    for (const type of types) {
      let decoder = decoders.get(type);
      if (!decoder) {
        decoder = makeDecoder(exchange, type);
        decoders.set(type, decoder);
      }
      parameters.push(decoder(values[parameters.length], formatAt(formats, parameters.length)));
    }
  } catch (error) {
    if (error instanceof PgError) {
      error.fields.where ??= `${portal === '' ? 'unnamed portal' : `portal "${portal}"`} parameter $${parameters.length + 1}`;
    }
    throw error;
  }
  return parameters;
}
