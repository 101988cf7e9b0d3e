/** Text between the client's encoding and the engine's. The wire's strings stand for bytes, as wire/text.ts explains. */
import * as wire from '../../../wire/text.ts';
import { decodeUtf8 } from '../../types/text/characters.ts';
import { decodeText, type Encoding, encodeText, findEncoding } from '../../types/text/encodings.ts';

const ASCII = /^[\0-\x7f]*$/;

export class ClientText {
  /** Absent when no conversion is needed. */
  private encoding: Encoding | undefined = undefined;

  get converts(): boolean {
    return this.encoding !== undefined;
  }

  use(name: string): void {
    const encoding = findEncoding(name);
    this.encoding = encoding?.name === 'UTF8' || encoding?.name === 'SQL_ASCII' ? undefined : encoding;
  }

  fromBytes(bytes: Buffer): string {
    return this.encoding ? decodeText(bytes, this.encoding) : (wire.shortAscii(bytes) ?? decodeUtf8(bytes));
  }

  fromWire(text: string): string {
    return this.encoding || wire.hasEscapedBytes(text) ? this.fromBytes(wire.encodeText(text)) : text;
  }

  toWire(text: string): string {
    return this.encoding === undefined || ASCII.test(text) ? text : wire.decodeText(encodeText(text, this.encoding));
  }

  /** For messages, which must get through whatever they quote. */
  toWireOrReplace(text: string): string {
    try {
      return this.toWire(text);
    } catch {
      return text.replace(/[^\0-\x7f]/gu, '?');
    }
  }
}
