/**
 * Builds JavaScript source. Nothing that a user wrote ever enters it: values, names and functions are reached through
 * slots. So plans of one shape have the same source, and share one compiled function and what V8 has learned about it.
 */

interface Block {
  readonly parts: (string | Block)[];
  open: boolean;
}

/** A place in the source that can be added to later. What goes there must not rely on values computed on demand. */
export type Section = <T>(emit: () => T) => T;

const newBlock = (): Block => ({ parts: [], open: true });

function render(block: Block): string {
  let text = '';
  for (const part of block.parts) text += typeof part === 'string' ? `${part}\n` : render(part);
  return text;
}

type Linker = (slots: readonly unknown[]) => unknown;

const MAX_CACHED_CHARACTERS = 16 << 20;
const linkers = new Map<string, Linker>();
let cachedCharacters = 0;

function linkerFor(source: string): Linker {
  const known = linkers.get(source);
  if (known) return known;
  const linker = new Function('slots', source) as Linker;
  linkers.set(source, linker);
  cachedCharacters += source.length;
  for (const oldest of linkers.keys()) {
    if (cachedCharacters <= MAX_CACHED_CHARACTERS) break;
    linkers.delete(oldest);
    cachedCharacters -= oldest.length;
  }
  return linker;
}

export class Code {
  private readonly root = newBlock();
  private current = this.root;
  private readonly slots: unknown[] = [];
  private readonly sharedSlots = new Map<unknown, string>();
  private names = 0;

  slot(value: unknown): string {
    if (typeof value !== 'function') return `$${this.slots.push(value) - 1}`;
    const name = this.sharedSlots.get(value) ?? `$${this.slots.push(value) - 1}`;
    this.sharedSlots.set(value, name);
    return name;
  }

  name(hint: string): string {
    return `${hint}${++this.names}`;
  }

  line(text: string): void {
    this.current.parts.push(text);
  }

  constant(value: string, hint = 'v'): string {
    const name = this.name(hint);
    this.line(`const ${name} = ${value};`);
    return name;
  }

  variable(value: string, hint = 'v'): string {
    const name = this.name(hint);
    this.line(`let ${name} = ${value};`);
    return name;
  }

  block<T>(header: string, body: () => T, footer = ''): T {
    const [outer, inner] = [this.current, newBlock()];
    outer.parts.push(`${header} {`, inner, `}${footer}`);
    this.current = inner;
    const result = body();
    inner.open = false;
    this.current = outer;
    return result;
  }

  when(condition: string, body: () => void, otherwise?: () => void): void {
    this.block(`if (${condition})`, body);
    if (otherwise) this.block('else', otherwise);
  }

  /** `body` gets the statement that leaves the block. */
  escapable(body: (leave: string) => void): void {
    const label = this.name('block');
    this.block(`${label}:`, () => body(`break ${label};`));
  }

  section(): Section {
    const place = newBlock();
    this.current.parts.push(place);
    return (emit) => {
      const resumed = this.current;
      this.current = place;
      const result = emit();
      this.current = resumed;
      return result;
    };
  }

  /** Emits a computation where it is first needed, and again only where that result is out of scope. */
  onDemand<T>(emit: () => T): () => T {
    let known: { result: T; block: Block } | undefined;
    return () => {
      if (!known?.block.open) known = { result: emit(), block: this.current };
      return known.result;
    };
  }

  /** Runs the source as a function's body. */
  link(source = render(this.root)): unknown {
    const slots = this.slots.map((_, position) => `var $${position} = slots[${position}];`).join(' ');
    return linkerFor(`'use strict';\n${slots}\n${source}`)(this.slots);
  }

  /** The same with the source's generator as an ordinary function. Undefined if it ever yields. */
  linkDirect(): unknown {
    const source = render(this.root);
    return /\byield\b/.test(source) ? undefined : this.link(source.replace('function*', 'function'));
  }
}
