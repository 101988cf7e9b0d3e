/**
 * Once the whole match is fixed, decides what each group took. From left to right, each part takes as much or as little
 * as it prefers, among the lengths that leave the rest able to match. The automata tell which lengths those are, so
 * only a back reference can make a choice turn out wrong.
 */
import { automatonOf, type Subject } from './automaton.ts';
import { type Pattern, type Preference, partsOf, preferenceOf, type Repeat } from './syntax.ts';

/** The start and the end of each group, in UTF-16 units, with the whole match as group 0. */
export type Spans = (readonly [start: number, end: number] | undefined)[];

export interface Dissection {
  readonly subject: Subject;
  readonly spans: Spans;
  sameText(left: string, right: string): boolean;
}

/** Records the groups of a pattern that its automaton accepts from `start` to `end`. False if a back reference fails. */
export type Dissector = (dissection: Dissection, start: number, end: number) => boolean;

const has = (pattern: Pattern, kind: Pattern['kind']): boolean =>
  [...partsOf(pattern)].some((part) => part.kind === kind);

const hasGroups = (pattern: Pattern): boolean => has(pattern, 'capture') || has(pattern, 'backreference');

export const hasBackreference = (pattern: Pattern): boolean => has(pattern, 'backreference');

function hasMixedPreferences(pattern: Pattern): boolean {
  const preferences = new Set([...partsOf(pattern)].map(preferenceOf));
  return preferences.has('longest') && preferences.has('shortest');
}

/** The possible ends, the preferred one last. */
function candidateEnds(
  pattern: Pattern,
  preference: Preference,
  subject: Subject,
  start: number,
  limit: number,
): number[] {
  const ends = automatonOf(pattern).ends(subject, start, limit);
  return preference === 'shortest' ? ends.reverse() : ends;
}

/** Makes a dissector forget the groups inside `pattern` before it starts and after it fails. */
function withCleanGroups(pattern: Pattern, dissect: Dissector): Dissector {
  const groups = [...partsOf(pattern)].flatMap((part) => (part.kind === 'capture' ? part.group : []));
  const clear = ({ spans }: Dissection): false => {
    for (const group of groups) spans[group] = undefined;
    return false;
  };
  return (dissection, start, end) => clear(dissection) || dissect(dissection, start, end) || clear(dissection);
}

function split(head: Pattern, preference: Preference, tail: Pattern, dissectHead = dissectorOf(head)): Dissector {
  const dissectTail = dissectorOf(tail);
  return (dissection, start, end) =>
    candidateEnds(head, preference, dissection.subject, start, end).findLast(
      (middle) =>
        automatonOf(tail).spans(dissection.subject, middle, end) &&
        dissectHead(dissection, start, middle) &&
        dissectTail(dissection, middle, end),
    ) !== undefined;
}

/** Leading parts without groups that agree in their preference choose as one. */
function dissectSequence(parts: readonly Pattern[]): Dissector {
  if (parts.length === 1) return dissectorOf(parts[0]);
  const upTo = (count: number): Pattern => ({ kind: 'sequence', parts: parts.slice(0, count) });
  let count = 1;
  if (!hasGroups(parts[0])) while (!hasGroups(parts[count]) && !hasMixedPreferences(upTo(count + 1))) count++;
  const head = upTo(count);
  return split(head, preferenceOf(head), { kind: 'sequence', parts: parts.slice(count) });
}

function dissectBackreference(group: number, min: number, max: number): Dissector {
  return ({ subject: { text }, spans, sameText }, start, end) => {
    const span = spans[group];
    if (!span) return false;
    const taken = text.slice(...span);
    if (taken === '') return start === end;
    const count = (end - start) / taken.length;
    return (
      Number.isInteger(count) && count >= min && count <= max && sameText(taken.repeat(count), text.slice(start, end))
    );
  };
}

/** Cuts the span into repetitions, depth first. One is empty only if the minimum count cannot be reached otherwise. */
function dissectIterations({ body, min, max }: Repeat): Dissector {
  const dissectBody = dissectorOf(body);
  const preference = preferenceOf(body);
  const mustVerify = hasBackreference(body);
  return (dissection, start, end) => {
    const { subject } = dissection;
    if (start === end) {
      if (min === 0 && preference === 'shortest') return true;
      return (automatonOf(body).spans(subject, start, end) && dissectBody(dissection, start, end)) || min === 0;
    }
    const visited = new Set<string>();
    const path = [{ from: start, ends: candidateEnds(body, preference, subject, start, end) }];
    for (let step = path.at(-1); step; step = path.at(-1)) {
      const to = step.ends.pop();
      const count = path.length;
      if (to === undefined) path.pop();
      else if (to === step.from && (count >= min || min - count < end - to)) continue;
      else if (to === end && count >= min) {
        if (dissectBody(dissection, step.from, to)) return true;
      } else {
        const key = `${to} ${max === Infinity ? Math.min(count, min) : count}`;
        if (count >= max || visited.has(key) || (mustVerify && !dissectBody(dissection, step.from, to))) continue;
        visited.add(key);
        path.push({ from: to, ends: candidateEnds(body, preference, subject, to, end) });
      }
    }
    return false;
  };
}

function dissectRepeat(repeat: Repeat): Dissector {
  const { body, min, max } = repeat;
  if (body.kind === 'backreference') return dissectBackreference(body.group, min, max);
  if (min === 1 && max === 1) return dissectorOf(body);
  if (min === 0 || hasBackreference(body)) return dissectIterations(repeat);
  // Only the last repetition's groups are kept, so all before it choose as one.
  return split({ ...repeat, min: min - 1, max: max - 1 }, preferenceOf(repeat), body, () => true);
}

function dissectParts(pattern: Pattern): Dissector {
  switch (pattern.kind) {
    case 'sequence':
      return dissectSequence(pattern.parts);
    case 'repeat':
      return dissectRepeat(pattern);
    case 'backreference':
      return dissectBackreference(pattern.group, 1, 1);
    case 'choice': {
      const branches = pattern.parts.map((part) => ({ part, dissect: dissectorOf(part) }));
      return (dissection, start, end) =>
        branches.some(
          ({ part, dissect }) =>
            automatonOf(part).spans(dissection.subject, start, end) && dissect(dissection, start, end),
        );
    }
    case 'capture': {
      const dissectBody = dissectorOf(pattern.body);
      return (dissection, start, end) => {
        dissection.spans[pattern.group] = [start, end];
        return dissectBody(dissection, start, end);
      };
    }
    default:
      return () => true;
  }
}

export function dissectorOf(pattern: Pattern): Dissector {
  return hasGroups(pattern) ? withCleanGroups(pattern, dissectParts(pattern)) : () => true;
}
