/**
 * Answers one question without backtracking: starting here, where can a match of this pattern end? The pattern becomes
 * a nondeterministic automaton, and the sets of its states that the text leads to are cached as a deterministic one.
 * An assertion is a passage that is open or shut at each position. A back reference is taken for its group's pattern,
 * which admits too much; the caller checks it afterwards.
 */
import { type Assertion, type CharacterTest, type Pattern, type Repeat, regexError } from './syntax.ts';

const MAX_NODES = 200_000;
const MAX_CACHED_STATES = 2000;
const ACCEPT = 0;

/** The text being searched. */
export interface Subject {
  readonly text: string;
  holds(assertion: Assertion, position: number): boolean;
}

interface Node {
  readonly test?: CharacterTest;
  readonly assertion?: Assertion;
  readonly next: number[];
}

/** The nodes reached by the last character. */
interface State {
  readonly nodes: readonly number[];
  /** Those that could be passed from here. */
  readonly assertions: readonly Assertion[];
  readonly byOutcomes: Map<string, Frontier>;
  /** The only frontier, if there are no assertions. */
  unconditional?: Frontier;
}

/** A state after all moves that read nothing. */
interface Frontier {
  readonly accepts: boolean;
  readonly readers: readonly Node[];
  readonly asciiMoves: (State | undefined)[];
  readonly otherMoves: Map<number, State>;
}

const ANYTHING: Repeat = {
  kind: 'repeat',
  body: { kind: 'character', test: () => true },
  min: 0,
  max: Infinity,
  preference: undefined,
};

class Automaton {
  private readonly nodes: Node[] = [{ next: [] }];
  private readonly states = new Map<string, State>();
  private readonly entry: number;
  private initial: State;

  /** An unanchored automaton lets the match begin anywhere after the start. */
  constructor(pattern: Pattern, unanchored = false) {
    const entry = this.build(pattern, ACCEPT, false);
    this.entry = unanchored ? this.build(ANYTHING, entry, false) : entry;
    this.initial = this.stateOf([this.entry]);
  }

  /** The first or the last position up to `limit` where a match from `start` ends, or -1. */
  end(subject: Subject, start: number, limit: number, which: 'first' | 'last', all?: number[]): number {
    if (this.states.size > MAX_CACHED_STATES) this.forget();
    const { text } = subject;
    let state = this.initial;
    let found = -1;
    for (let position = start; state.nodes.length > 0; ) {
      const frontier = state.unconditional ?? this.frontierAt(state, subject, position);
      if (frontier.accepts) {
        if (which === 'first') return position;
        found = position;
        all?.push(position);
      }
      if (position >= limit) break;
      const codePoint = text.codePointAt(position) ?? 0;
      position += codePoint > 0xffff ? 2 : 1;
      const known = codePoint < 128 ? frontier.asciiMoves[codePoint] : frontier.otherMoves.get(codePoint);
      state = known ?? this.move(frontier, codePoint);
    }
    return found;
  }

  /** In ascending order. */
  ends(subject: Subject, start: number, limit: number): number[] {
    const all: number[] = [];
    this.end(subject, start, limit, 'last', all);
    return all;
  }

  spans(subject: Subject, start: number, end: number): boolean {
    return this.end(subject, start, end, 'last') === end;
  }

  private add(node: Node): number {
    if (this.nodes.length > MAX_NODES) throw regexError('regular expression is too complex');
    return this.nodes.push(node) - 1;
  }

  /** Gives the node that matches `pattern` and goes on to `next`. A back reference does not repeat assertions. */
  private build(pattern: Pattern, next: number, echoed: boolean): number {
    switch (pattern.kind) {
      case 'character':
        return this.add({ test: pattern.test, next: [next] });
      case 'anchor':
      case 'look':
        return echoed ? next : this.add({ assertion: pattern, next: [next] });
      case 'sequence':
        return pattern.parts.reduceRight((rest, part) => this.build(part, rest, echoed), next);
      case 'choice':
        return this.add({ next: pattern.parts.map((part) => this.build(part, next, echoed)) });
      case 'capture':
        return this.build(pattern.body, next, echoed);
      case 'backreference':
        return this.build(pattern.body, next, true);
      case 'repeat':
        return this.buildRepeat(pattern, next, echoed);
    }
  }

  private buildRepeat({ body, min, max }: Repeat, next: number, echoed: boolean): number {
    let entry = next;
    let required = min;
    if (max === Infinity) {
      const loop = this.add({ next: [next] });
      const once = this.build(body, loop, echoed);
      this.nodes[loop].next.push(once);
      entry = required-- > 0 ? once : loop;
    } else {
      for (let count = min; count < max; count++) entry = this.add({ next: [this.build(body, entry, echoed), next] });
    }
    for (; required > 0; required--) entry = this.build(body, entry, echoed);
    return entry;
  }

  private reachable(from: readonly number[], passes: (assertion: Assertion) => boolean): Node[] {
    const seen = new Set(from);
    for (const index of seen) {
      const { test, assertion, next } = this.nodes[index];
      if (!test && (!assertion || passes(assertion))) for (const following of next) seen.add(following);
    }
    return Array.from(seen, (index) => this.nodes[index]);
  }

  private frontierOf(reached: readonly Node[]): Frontier {
    const readers = reached.filter(({ test }) => test);
    return { accepts: reached.includes(this.nodes[ACCEPT]), readers, asciiMoves: [], otherMoves: new Map() };
  }

  private stateOf(nodes: readonly number[]): State {
    const key = nodes.join();
    let state = this.states.get(key);
    if (!state) {
      const reached = this.reachable(nodes, () => true);
      const assertions = [...new Set(reached.flatMap(({ assertion }) => assertion ?? []))];
      const unconditional = assertions.length === 0 ? this.frontierOf(reached) : undefined;
      state = { nodes, assertions, byOutcomes: new Map(), unconditional };
      this.states.set(key, state);
    }
    return state;
  }

  private frontierAt(state: State, subject: Subject, position: number): Frontier {
    let outcomes = '';
    for (const assertion of state.assertions) outcomes += subject.holds(assertion, position) ? 'y' : 'n';
    let frontier = state.byOutcomes.get(outcomes);
    if (!frontier) {
      const passes = (assertion: Assertion): boolean => outcomes[state.assertions.indexOf(assertion)] === 'y';
      frontier = this.frontierOf(this.reachable(state.nodes, passes));
      state.byOutcomes.set(outcomes, frontier);
    }
    return frontier;
  }

  private move(frontier: Frontier, codePoint: number): State {
    if (this.states.size > 2 * MAX_CACHED_STATES) this.forget();
    const targets = new Set(frontier.readers.flatMap(({ test, next }) => (test?.(codePoint) ? next : [])));
    const state = this.stateOf([...targets].sort((left, right) => left - right));
    if (codePoint < 128) frontier.asciiMoves[codePoint] = state;
    else frontier.otherMoves.set(codePoint, state);
    return state;
  }

  private forget(): void {
    this.states.clear();
    this.initial = this.stateOf([this.entry]);
  }
}

const automata = new WeakMap<Pattern, Automaton>();
const searchers = new WeakMap<Pattern, Automaton>();

export function automatonOf(pattern: Pattern, unanchored = false): Automaton {
  const cache = unanchored ? searchers : automata;
  let automaton = cache.get(pattern);
  if (!automaton) {
    automaton = new Automaton(pattern, unanchored);
    cache.set(pattern, automaton);
  }
  return automaton;
}
