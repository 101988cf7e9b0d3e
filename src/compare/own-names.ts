import { parseLeniently } from '../replay/parse-leniently.ts';
import { findNodes, lastName } from '../sql/walk.ts';

const CREATES = /\bcreate\s+(?:\w+\s+){0,2}(?:table|function)\b/i;

/** The tables, columns and functions that a session has made. They may be named like a built-in detail, and are none. */
export class OwnNames {
  readonly tables = new Set<string>();
  readonly columns = new Set<string>();
  readonly functions = new Set<string>();

  note(sql: string): void {
    if (!CREATES.test(sql)) return;
    for (const { node } of parseLeniently(sql)) {
      if ('CreateFunctionStmt' in node) this.functions.add(lastName(node.CreateFunctionStmt.funcname));
      if (!('CreateStmt' in node)) continue;
      this.tables.add(node.CreateStmt.relation?.relname ?? '');
      for (const { colname = '' } of findNodes(node, 'ColumnDef'))
        this.columns.add(`${node.CreateStmt.relation?.relname}.${colname}`);
    }
  }

  hasColumn(relations: readonly string[], name: string): boolean {
    return (
      relations.length > 0 &&
      relations.every((table) => this.tables.has(table)) &&
      relations.some((table) => this.columns.has(`${table}.${name}`))
    );
  }
}
