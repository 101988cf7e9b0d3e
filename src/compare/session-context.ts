import type { Cell, Table } from '../replay/cell-text.ts';
import type { Send } from '../replay/moves.ts';
import { readsCatalog } from '../replay/parse-leniently.ts';
import type { Row } from '../replay/statement-tracker.ts';
import { SCRATCH_NAME } from '../target/scratch-database.ts';
import type { Surroundings } from '../target/stage.ts';
import { type Detail, IMPLEMENTATION_DETAILS } from './implementation-details.ts';
import type { SessionText } from './loose-columns.ts';
import { OwnNames } from './own-names.ts';
import { Pairing } from './pairing.ts';
import type { Presumptions } from './presumed-repeat.ts';
import type { RankedRows } from './ranked-rows.ts';

const MAX_KEPT_TEXT = 16 * 2 ** 20;
const WRITES_TEXT = /\bcomment\s+on\b|\bcreate\s+(or\s+replace\s+)?(function|procedure)\b/i;
const PLAN_FUNCTION = /\bfunction\s+(?:[\w"]+\.)?"?(\w+)"?\s*\(.*\bexplain\b/is;
export const RANDOM = /\brandom|tablesample|array_s(ample|huffle)/i;
const TOAST = /^_?pg_toast_(\d+(_index)?|temp_\d+)$/;
const LISTS_CLUSTER =
  /\bpg_(database|roles|authid|user|shadow|group|auth_members|db_role_setting|stat_database)\b|_roles\b/i;

export interface CompareOptions {
  /** The wording of errors and notices counts. */
  readonly strict?: boolean;
  /** The relative error allowed in floats. */
  readonly floatTolerance?: number;
  readonly details?: readonly Detail[];
  /** For live traffic, in place of repeat plays. */
  readonly presumptions?: Presumptions;
}

/** What the comparison of one step knows about the rest of its session. */
export class SessionContext implements SessionText {
  readonly pairing = new Pairing();
  readonly details: readonly Detail[];
  readonly planFunctions = new Set<string>();
  readonly own = new OwnNames();
  readonly rankings = new Map<string, RankedRows>();
  usesRandom = false;
  /** What the step at hand was excused for, and what differs in it without counting. */
  readonly excuses = new Set<string>();
  notes: string[] = [];
  #written = '';
  readonly #placeholders = new Map<string, string>();
  readonly #names: RegExp;
  readonly #strangers: ReadonlySet<string>;

  constructor(
    readonly options: CompareOptions,
    readonly reference: Surroundings,
    readonly candidate: Surroundings,
    readonly probed: ReadonlyMap<string, readonly Row[]>,
  ) {
    this.details = [
      ...IMPLEMENTATION_DETAILS,
      ...(options.details ?? []).map((detail) => ({ ...detail, byOutputName: true })),
    ];
    const sides = [reference, candidate];
    const databases = reference.database === candidate.database ? [] : sides.map(({ database }) => database);
    const users = reference.user === candidate.user ? [] : sides.map(({ user }) => user);
    const overlap = users.some((user) => databases.includes(user));
    for (const user of users) this.#placeholders.set(user, overlap ? '<database>' : '<user>');
    for (const database of databases) this.#placeholders.set(database, '<database>');
    const words = [...this.#placeholders.keys()].map((name) => `|${name.replace(/[^\w\s]/g, '\\$&')}`).join('');
    this.#names = new RegExp(`\\b(?:pgparity_[\\da-f]{12}|pg_(?:toast_)?temp_\\d+${words})\\b`, 'g');
    const [ours, theirs] = sides.map(({ databases, roles }) => [...databases, ...roles]);
    const isOneSided = (name: string) =>
      !(ours.includes(name) && theirs.includes(name)) && !/^(pg_|template[01]$)/.test(name);
    this.#strangers = new Set([...ours, ...theirs].filter((name) => isOneSided(name) && !users.includes(name)));
  }

  note(send: Send): void {
    const { sql } = send;
    this.options.presumptions?.note(send);
    this.usesRandom ||= RANDOM.test(sql);
    this.own.note(sql);
    if (!WRITES_TEXT.test(sql)) return;
    if (this.#written.length < MAX_KEPT_TEXT) this.#written += sql;
    const planFunction = PLAN_FUNCTION.exec(sql.replace(/--.*/g, ''))?.[1];
    if (planFunction) this.planFunctions.add(planFunction.toLowerCase());
  }

  wrote(text: string, isWhole: boolean): boolean {
    const forms = [text, text.replaceAll("'", "''")];
    const literals = isWhole ? forms.flatMap((form) => [`'${form}'`, `$${form}$`]) : forms;
    return literals.some((literal) => this.#written.includes(literal));
  }

  /** Replaces the names that each server has its own of: the database, the user and the temporary schema. */
  readonly neutral = (text: string): string =>
    text.replace(
      this.#names,
      (name) => this.#placeholders.get(name) ?? (name.startsWith('pg_') ? name.replace(/\d+$/, 'N') : '<database>'),
    );

  /** Also leaves out the rows about TOAST, and about databases and roles that only one server had to begin with. */
  neutralTable(table: Table, sql: string, ownDatabase: string): Table {
    const isStranger = (cell: Cell) =>
      cell !== null && cell !== ownDatabase && (this.#strangers.has(cell) || SCRATCH_NAME.test(cell));
    const shared = LISTS_CLUSTER.test(sql) ? table.filter((row) => !row.some(isStranger)) : table;
    const rows = readsCatalog(sql)
      ? shared.filter((row) => !row.some((cell) => cell !== null && TOAST.test(cell)))
      : shared;
    if (shared.length < table.length) this.excuses.add('databases and roles that only one server has');
    if (rows.length < shared.length) this.excuses.add('TOAST tables');
    return rows.map((row) => row.map((cell) => cell && this.neutral(cell)));
  }
}
