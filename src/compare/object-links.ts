// A statement can reach a table that it does not name: through a view, a routine, a prepared statement or a trigger.
// This notes those ways from the text of the session's own definitions.
import { wordsOf } from './written-names.ts';

const MAX_OBJECTS = 10_000;
const NAME = String.raw`(?:[\w"]+\.)?"?(\w+)`;
const DEFINITION = new RegExp(
  String.raw`^\s*(?:prepare|create\s+(?:or\s+replace\s+)?(?:temp\w*\s+|materialized\s+)?(?:view|function|procedure))\s+${NAME}(.*)`,
  'is',
);
const REACTION = new RegExp(
  String.raw`^\s*create\s+(?:or\s+replace\s+)?(?:constraint\s+)?(?:trigger|rule)\s.*?\s(?:on\s+\w+\s+to|on)\s+${NAME}(.*)`,
  'is',
);
const READ = new RegExp(String.raw`\b(?:from|join)\s+\(*${NAME}|(\w+)"?\s*\(`, 'gi');
const WRITE = new RegExp(String.raw`\b(?:insert\s+into|merge\s+into|update|delete\s+from|truncate)\s+${NAME}`, 'gi');
const CALL = /(\w+)"?\s*\(/g;

function namesAt(pattern: RegExp, text: string): string[] {
  return [...text.matchAll(pattern)].map(([, first, second]) => (first ?? second).toLowerCase());
}

function reachable(from: Iterable<string>, links: ReadonlyMap<string, readonly string[]>): Set<string> {
  const reached = new Set(from);
  for (const name of reached) for (const next of links.get(name) ?? []) reached.add(next);
  return reached;
}

export class ObjectLinks {
  readonly #reads = new Map<string, string[]>();
  /** By routine, or by a table with triggers: the tables that it writes and the routines that it calls. */
  readonly #effects = new Map<string, string[]>();
  readonly #writtenIndirectly = new Set<string>();

  /** Call for each statement that succeeds on the reference. */
  note(sql: string): void {
    if (!/^\s*(create|prepare)\s/i.test(sql) || this.#effects.size >= MAX_OBJECTS) return;
    const definition = DEFINITION.exec(sql);
    const [, written, body] = definition ?? REACTION.exec(sql) ?? [];
    if (written === undefined) return;
    const name = written.toLowerCase();
    if (definition) this.#reads.set(name, namesAt(READ, body));
    const tables = namesAt(WRITE, body);
    const earlier = definition ? [] : (this.#effects.get(name) ?? []);
    this.#effects.set(name, [...earlier, ...tables, ...namesAt(CALL, body)]);
    for (const table of tables) this.#writtenIndirectly.add(table);
  }

  /** These names, and what the objects of those names read. */
  readThrough(names: readonly string[]): string[] {
    return [...reachable(names, this.#reads)];
  }

  /** The tables that the SQL may write without naming them. */
  writtenThrough(sql: string): string[] {
    const effects = [...reachable(wordsOf(sql), this.#effects)].flatMap((name) => this.#effects.get(name) ?? []);
    return effects.filter((name) => this.#writtenIndirectly.has(name));
  }
}
