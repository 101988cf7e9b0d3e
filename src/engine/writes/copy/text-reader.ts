import { PgError } from '../../errors.ts';
import type { Session } from '../../runtime/session.ts';
import type { Task } from '../../runtime/task.ts';
import type { Column, Relation } from '../../schema/relation.ts';
import type { Datum, Row } from '../../types/datum.ts';
import { domainCheck } from '../../types/domain-check.ts';
import { clipText } from '../row-description.ts';
import { chosenColumns } from './columns.ts';
import { FieldParser } from './field-parser.ts';
import { LineSplitter } from './line-splitter.ts';
import type { CopyOptions } from './options.ts';
import { type ByteSource, type ReadOutcome, type RowReader, readPieces } from './row-reader.ts';

const LONGEST_QUOTED_INPUT = 100;

interface Field {
  readonly column: Column;
  readonly place: number;
  readonly parser: FieldParser;
  /** Present for a domain. */
  readonly check: ((value: Datum) => Datum) | undefined;
  readonly forceNotNull: boolean;
  readonly forceNull: boolean;
}

const asBytes = (text: string): string => Buffer.from(text).toString('latin1');

const badFormat = (message: string) => new PgError('bad_copy_file_format', message);

/** The text and CSV formats. */
export class TextReader implements RowReader {
  readonly defaulted: number[] = [];
  private readonly splitter: LineSplitter;
  private readonly fields: readonly Field[];
  private readonly nullMarker: string;
  private readonly defaultMarker: string | undefined;
  private awaitsHeader: boolean;
  /** The field that is being converted, or -1. */
  private current = -1;

  constructor(
    private readonly session: Session,
    relation: Relation,
    columns: readonly Column[],
    private readonly options: CopyOptions,
  ) {
    const forceNotNull = chosenColumns('FORCE_NOT_NULL', options.forceNotNull, columns, relation);
    const forceNull = chosenColumns('FORCE_NULL', options.forceNull, columns, relation);
    this.splitter = new LineSplitter(options);
    this.nullMarker = asBytes(options.nullText);
    this.defaultMarker = options.defaultText === undefined ? undefined : asBytes(options.defaultText);
    this.awaitsHeader = options.header !== false;
    this.fields = columns.map((column, position) => ({
      column,
      place: column.attnum - 1,
      parser: new FieldParser(session, column),
      check: session.catalog.get('type', column.type).domain && domainCheck(session, column.type),
      forceNotNull: forceNotNull[position],
      forceNull: forceNull[position],
    }));
  }

  *refill(source: ByteSource): Task<void> {
    const { pieces, isFinal } = yield* readPieces(source, this.splitter.unreadLength);
    this.splitter.supply(pieces, isFinal);
  }

  read(row: Row): ReadOutcome {
    const { splitter, fields } = this;
    const outcome = splitter.next();
    if (outcome !== 'line') return outcome;
    if (this.awaitsHeader) {
      this.awaitsHeader = false;
      if (this.options.header === 'match') this.matchHeader();
      return this.read(row);
    }
    if (splitter.fieldCount > fields.length && (fields.length > 0 || splitter.line !== '')) {
      throw badFormat('extra data after last expected column');
    }
    if (this.defaulted.length > 0) this.defaulted.length = 0;
    try {
      this.convertFields(row);
    } catch (error) {
      if (this.options.onError === 'stop' || this.current < 0 || !(error instanceof PgError)) throw error;
      this.reject();
      return 'rejected';
    }
    if (splitter.fieldCount < fields.length)
      throw badFormat(`missing data for column "${fields[splitter.fieldCount].column.name}"`);
    return 'row';
  }

  describePosition(withLine: boolean): string {
    const { splitter, current } = this;
    const line = `line ${splitter.lineNumber}`;
    if (current >= 0) return `${line}, column ${this.fields[current].column.name}: ${this.describeInput()}`;
    return withLine && splitter.line !== '' ? `${line}: "${clipText(splitter.line, LONGEST_QUOTED_INPUT)}"` : line;
  }

  private convertFields(row: Row): void {
    const { splitter, fields, defaultMarker } = this;
    const count = Math.min(fields.length, splitter.fieldCount);
    for (let position = 0; position < count; position++) {
      const field = fields[position];
      if (defaultMarker !== undefined && splitter.is(position, defaultMarker)) {
        this.defaulted.push(position);
        continue;
      }
      this.current = position;
      const value = this.convert(field, position);
      row[field.place] = field.check ? field.check(value) : value;
    }
    this.current = -1;
  }

  private convert(field: Field, position: number): Datum {
    const { splitter } = this;
    if (splitter.is(position, this.nullMarker) && !field.forceNotNull) return null;
    if (field.forceNull && splitter.encoded[position] && splitter.text(position) === this.options.nullText) return null;
    return field.parser.parse(splitter, position);
  }

  private describeInput(): string {
    const { splitter, current } = this;
    if (splitter.is(current, this.nullMarker)) return 'null input';
    const raw = () => splitter.bytes.toString('utf8', splitter.starts[current], splitter.ends[current]);
    try {
      return `"${clipText(splitter.text(current), LONGEST_QUOTED_INPUT)}"`;
    } catch {
      // The field's own escapes are what is wrong.
      return `"${clipText(raw(), LONGEST_QUOTED_INPUT)}"`;
    }
  }

  private reject(): void {
    if (this.options.verbosity === 'verbose') {
      const place = `line ${this.splitter.lineNumber} for column "${this.fields[this.current].column.name}"`;
      this.session.notice(`skipping row due to data type incompatibility at ${place}: ${this.describeInput()}`);
    }
    this.current = -1;
  }

  private matchHeader(): void {
    const { splitter, fields } = this;
    if (splitter.fieldCount !== fields.length) {
      throw badFormat(`wrong number of fields in header line: got ${splitter.fieldCount}, expected ${fields.length}`);
    }
    for (const [position, { column }] of fields.entries()) {
      const isNull = splitter.is(position, this.nullMarker);
      if (!isNull && splitter.text(position) === column.name) continue;
      const got = isNull ? `null value ("${this.options.nullText}")` : `"${splitter.text(position)}"`;
      throw badFormat(
        `column name mismatch in header line field ${position + 1}: got ${got}, expected "${column.name}"`,
      );
    }
  }
}
