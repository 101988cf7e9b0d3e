// psql's variables and its \if blocks, as far as they can be known without a server.

const ARGUMENT_PART = /'((?:\\.|''|[^'])*)'|"([^"]*)"|:(['"]?)(\w+)\3|:\{\?(\w+)\}|(\s+)|([^\s'":]+|.)/g;
const ESCAPES: Partial<Record<string, string>> = { n: '\n', t: '\t', r: '\r' };

export class PsqlState {
  readonly variables = new Map<string, string>();
  /** Set by `\gset` or a shell command, to something that only psql itself would know. */
  readonly unknowable = new Set<string>();
  /** The unknowable variable that was last asked for. */
  missing: string | undefined;
  readonly #branches: ('taken' | 'waiting' | 'past')[] = [];

  get isActive(): boolean {
    return this.#branches.every((branch) => branch === 'taken');
  }

  readonly lookUp = (name: string): string | undefined => {
    if (this.unknowable.has(name)) this.missing = name;
    return this.variables.get(name);
  };

  /** Returns the unknowable variable that was asked for since the last call. */
  takeMissing(): string | undefined {
    const { missing } = this;
    this.missing = undefined;
    return missing;
  }

  set(name: string, value: string | undefined): void {
    this.unknowable.delete(name);
    if (value === undefined) this.variables.delete(name);
    else this.variables.set(name, value);
  }

  forget(name: string): void {
    this.variables.delete(name);
    this.unknowable.add(name);
  }

  splitArguments(text: string): string[] {
    const words = [''];
    for (const [whole, quoted, name, , variable, tested, space] of text.matchAll(ARGUMENT_PART)) {
      if (space) words.push('');
      else if (quoted !== undefined) words[words.length - 1] += unquote(quoted);
      else if (tested) words[words.length - 1] += String(this.lookUp(tested) !== undefined);
      else words[words.length - 1] += name ?? (variable && this.lookUp(variable)) ?? whole;
    }
    return text === '' ? [] : words;
  }

  /** Follows \if, \elif, \else or \endif. Returns false for any other command. */
  branch(command: string, condition: string): boolean {
    if (!/^(if|elif|else|endif)$/.test(command)) return false;
    const previous = command === 'if' ? 'waiting' : this.#branches.pop();
    if (command === 'endif' || previous === undefined) return true;
    const holds = command === 'else' || /^(t(r(ue?)?)?|y(es?)?|on|1)$/i.test(this.splitArguments(condition).join(' '));
    this.#branches.push(previous !== 'waiting' ? 'past' : holds ? 'taken' : 'waiting');
    return true;
  }
}

function unquote(text: string): string {
  return text.replace(/\\(.)|''/g, (_, escaped?: string) => (escaped ? (ESCAPES[escaped] ?? escaped) : "'"));
}
