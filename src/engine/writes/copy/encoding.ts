/** The character set of COPY's text: that of the ENCODING option, or else the client's. */
import { optionText } from '../../ddl/parse-nodes.ts';
import { PgError } from '../../errors.ts';
import type { Session } from '../../runtime/session.ts';
import { decodeText, type Encoding, encodeText, findEncoding } from '../../types/text/encodings.ts';
import type { CopyOptions } from './options.ts';
import type { ByteSource } from './row-reader.ts';

const NEWLINE = 10;

/** Undefined where this code has nothing to convert. The client's channel converts to the client's encoding itself. */
function foreignEncoding(
  session: Session,
  { encoding: option, format }: CopyOptions,
  isFile: boolean,
): Encoding | undefined {
  if (!option && !isFile) return undefined;
  const encoding = findEncoding(option ? optionText(option) : session.settings.get('client_encoding'));
  if (!encoding) {
    const message = 'argument to option "encoding" must be a valid encoding name';
    throw new PgError('invalid_parameter_value', message, { location: option?.location });
  }
  const isClients = !isFile && encoding.name === session.settings.get('client_encoding');
  return format === 'binary' || isClients || encoding.name === 'UTF8' || encoding.name === 'SQL_ASCII'
    ? undefined
    : encoding;
}

export function outputEncoder(
  session: Session,
  options: CopyOptions,
  isFile: boolean,
): (text: string) => Uint8Array | string {
  const encoding = foreignEncoding(session, options, isFile);
  return encoding ? (text) => encodeText(text, encoding) : (text) => text;
}

/** Converts whole lines, since a piece may end inside a character. */
export function inputDecoder(
  session: Session,
  options: CopyOptions,
  isFile: boolean,
): (source: ByteSource) => ByteSource {
  const encoding = foreignEncoding(session, options, isFile);
  if (!encoding) return (source) => source;
  let rest: Buffer = Buffer.alloc(0);
  return (source) =>
    function* () {
      const piece = yield* source();
      if (!piece && rest.length === 0) return undefined;
      const bytes = piece ? Buffer.concat([rest, piece]) : rest;
      const end = piece ? bytes.lastIndexOf(NEWLINE) + 1 : bytes.length;
      rest = bytes.subarray(end);
      return Buffer.from(decodeText(bytes.subarray(0, end), encoding));
    };
}
