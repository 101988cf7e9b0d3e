/** Draws a tree of boxes, each centred over its inputs. */

export interface Box {
  readonly lines: readonly string[];
  readonly inputs: readonly Box[];
}

/** Rows of characters, and the column at which a line from above meets the top box. */
interface Drawing {
  readonly rows: readonly string[];
  readonly width: number;
  readonly anchor: number;
}

const GAP = 1;

/** A terminal gives these two columns, and combining marks none. */
const WIDE = /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Hangul}\p{Emoji_Presentation}]/gu;

const widthOf = (text: string): number => [...text.replace(/\p{Mn}/gu, '').replace(WIDE, '  ')].length;
const padded = (text: string, width: number): string => text + ' '.repeat(width - widthOf(text));

function frame(texts: readonly string[], hasParent: boolean, hasInputs: boolean): Drawing {
  const lines = texts.map((text) => text.replace(/\s*[\r\n\t]\s*/g, ' '));
  const inner = Math.max(...lines.map(widthOf)) + 2;
  const left = (inner - 1) >> 1;
  const border = (joint: string) => `${'─'.repeat(left)}${joint}${'─'.repeat(inner - left - 1)}`;
  const rows = [
    `┌${border(hasParent ? '┴' : '─')}┐`,
    ...lines.map((line) => `│ ${padded(line, inner - 1)}│`),
    `└${border(hasInputs ? '┬' : '─')}┘`,
  ];
  return { rows, width: inner + 2, anchor: left + 1 };
}

function sideBySide(drawings: readonly Drawing[]): { rows: string[]; width: number; anchors: number[] } {
  const height = Math.max(...drawings.map(({ rows }) => rows.length));
  const rows = Array.from({ length: height }, (_, row) =>
    drawings.map((drawing) => padded(drawing.rows[row] ?? '', drawing.width)).join(' '.repeat(GAP)),
  );
  let start = 0;
  const anchors = drawings.map(({ width, anchor }) => {
    start += width + GAP;
    return start - width - GAP + anchor;
  });
  return { rows, width: start - GAP, anchors };
}

/** The lines from a box at `centre` down to its inputs. */
function connectors(anchors: readonly number[], centre: number): string[] {
  const [first, last] = [anchors[0], anchors[anchors.length - 1]];
  const row = (character: (column: number) => string) =>
    Array.from({ length: last + 1 }, (_, column) => character(column)).join('');
  const stem = row((column) => (column === centre ? '│' : ' '));
  if (anchors.length === 1) return [stem];
  const fork = row((column) => {
    if (column <= first || column === last) return column === first ? '┌' : column === last ? '┐' : ' ';
    if (column === centre) return anchors.includes(column) ? '┼' : '┴';
    return anchors.includes(column) ? '┬' : '─';
  });
  return [stem, fork, row((column) => (anchors.includes(column) ? '│' : ' '))];
}

function draw({ lines, inputs }: Box, hasParent: boolean): Drawing {
  const top = frame(lines, hasParent, inputs.length > 0);
  if (inputs.length === 0) return top;
  const below = sideBySide(inputs.map((input) => draw(input, true)));
  const centre = (below.anchors[0] + below.anchors[inputs.length - 1]) >> 1;
  const anchor = Math.max(centre, top.anchor);
  const shifted = (rows: readonly string[], by: number) => rows.map((row) => ' '.repeat(by) + row);
  return {
    rows: [
      ...shifted(top.rows, anchor - top.anchor),
      ...shifted([...connectors(below.anchors, centre), ...below.rows], anchor - centre),
    ],
    width: Math.max(anchor - top.anchor + top.width, anchor - centre + below.width),
    anchor,
  };
}

export const drawTree = (root: Box): string =>
  draw(root, false)
    .rows.map((row) => row.trimEnd())
    .join('\n');
