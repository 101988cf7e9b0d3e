import { type Document, isNode, LineCounter, parseDocument, visit } from 'yaml';
import type { z } from 'zod';
import { readTextFile } from './text-file.ts';
import { UserError } from './user-error.ts';

/** The library's measure: the uses of an anchor times the aliases inside it. It stops exponential growth. */
const MAX_ALIAS_COUNT = 10_000;
const MAX_DEPTH = 64;

type Path = readonly PropertyKey[];

/** A YAML (or JSON) file whose faults are reported with their line. */
export class YamlFile {
  private constructor(
    readonly file: string,
    readonly document: Document,
    private readonly lines: LineCounter,
  ) {}

  static async read(file: string): Promise<YamlFile> {
    const text = await readTextFile(file);
    const lineCounter = new LineCounter();
    const tooDeep = () => new UserError(`${file}: the file nests deeper than ${MAX_DEPTH} levels`);
    let document: Document;
    try {
      document = parseDocument(text, { lineCounter, prettyErrors: false, merge: true });
    } catch (error) {
      throw error instanceof RangeError ? tooDeep() : error;
    }
    const yaml = new YamlFile(file, document, lineCounter);
    const [error] = document.errors;
    if (error?.code === 'RESOURCE_EXHAUSTION') throw tooDeep();
    if (error?.code === 'MULTIPLE_DOCS') throw yaml.errorAtOffset(error.pos[0], 'a file holds one YAML document');
    if (error) throw yaml.errorAtOffset(error.pos[0], pastingFault(text, error.pos[0]) ?? error.message);
    visit(document, {
      Collection(_key, _node, ancestors) {
        // Each level of a map is two ancestors: the map and the pair.
        if (ancestors.length > 2 * MAX_DEPTH) throw tooDeep();
      },
    });
    return yaml;
  }

  /** The content, checked against the schema. */
  parse<Schema extends z.ZodType>(schema: Schema): z.output<Schema> {
    const result = schema.safeParse(this.#content() ?? {}, { reportInput: true });
    if (result.success) return result.data;
    const { path, message } = firstFault(result.error.issues);
    const name = path.findLast((key) => typeof key === 'string');
    throw this.errorAt(path, name === undefined ? message : `${name}: ${message}`);
  }

  /** The line of a value, or of the nearest thing around it that exists. */
  lineOf(path: Path): number {
    const node = this.document.getIn(path, true);
    if (isNode(node) && node.range) return this.lines.linePos(node.range[0]).line;
    return path.length > 0 ? this.lineOf(path.slice(0, -1)) : 1;
  }

  errorAt(path: Path, message: string): UserError {
    return new UserError(`${this.file}:${this.lineOf(path)}: ${message}`);
  }

  errorAtOffset(offset: number, message: string): UserError {
    return new UserError(`${this.file}:${this.lines.linePos(offset).line}: ${message}`);
  }

  #content(): unknown {
    try {
      return this.document.toJS({ maxAliasCount: MAX_ALIAS_COUNT });
    } catch (error) {
      throw new UserError(`${this.file}: ${error instanceof Error ? error.message : error}`);
    }
  }
}

/** What copying from a web page or a chat leaves in the line, and the parser's message would not reveal. */
function pastingFault(text: string, offset: number): string | undefined {
  const [line] = text.slice(text.lastIndexOf('\n', offset) + 1).split('\n', 1);
  if (line.startsWith('```')) return 'remove the Markdown fence';
  return line.includes('\u00a0') ? 'the line holds a no-break space; replace it with a plain one' : undefined;
}

/** Says what is wrong in the user's terms. Of a union's branches, it follows the one whose type the value has. */
export function firstFault(issues: readonly z.core.$ZodIssue[], prefix: Path = []): { path: Path; message: string } {
  const issue = issues.find(({ code }) => code === 'unrecognized_keys') ?? issues[0];
  const path = [...prefix, ...issue.path];
  if (issue.code === 'invalid_union') {
    const fitting = issue.errors.find(([first]) => first.path.length > 0 || first.code !== 'invalid_type');
    if (fitting) return firstFault(fitting, path);
    const types = issue.errors.flat().flatMap((each) => (each.code === 'invalid_type' ? [each.expected] : []));
    return { path, message: issue.input === undefined ? 'this is required' : `expected ${types.join(' or ')}` };
  }
  if (issue.code === 'unrecognized_keys') {
    const [key] = issue.keys;
    return { path: [...path, key], message: /\s/.test(key) ? 'quote text that holds ": "' : 'unknown key' };
  }
  if (issue.code === 'invalid_type' && issue.input === undefined) return { path, message: 'this is required' };
  return { path, message: issue.message.replace(/^Invalid (input|option): /, '') };
}
