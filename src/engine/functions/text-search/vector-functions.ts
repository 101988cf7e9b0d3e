/** Making and editing tsvectors. */
import { PgError } from '../../errors.ts';
import { TYPE } from '../../facts/oids.ts';
import { type ArrayValue, type Datum, listToArray } from '../../types/datum.ts';
import type { Jsonb, JsonKind } from '../../types/json/value.ts';
import { WEIGHT_LETTERS } from '../../types/text-search/lexeme-text.ts';
import { type Lexeme, type TsVector, vectorOf } from '../../types/text-search/vector.ts';
import { type FunctionFamily, returningSet } from '../implementation.ts';
import { type Flavor, JSON_TEXT, JSON_TREE } from '../json/flavor.ts';
import { configured, meaningsOf, type SearchContext } from './analysis.ts';

/** One position stays free between texts, so that no phrase spans two. */
export function vectorOfTexts({ analyze }: SearchContext, texts: Iterable<string>): TsVector {
  const lexemes: Lexeme[] = [];
  let position = 0;
  for (const text of texts) {
    const before = lexemes.length;
    for (const { readings } of meaningsOf(analyze, text)) {
      position++;
      for (const word of readings.flat()) lexemes.push({ word, occurrences: [{ position, weight: 0 }] });
    }
    if (lexemes.length > before) position++;
  }
  return vectorOf(lexemes);
}

type JsonPart = JsonKind | 'key';

const JSON_PARTS = new Map<string, readonly JsonPart[]>([
  ['string', ['string']],
  ['numeric', ['number']],
  ['boolean', ['boolean']],
  ['key', ['key']],
  ['all', ['string', 'number', 'boolean', 'key']],
]);

function jsonPartsOf({ root }: Jsonb): JsonPart[] {
  return [root].flat().flatMap((flag) => {
    const parts = typeof flag === 'string' ? JSON_PARTS.get(flag.toLowerCase()) : undefined;
    if (parts) return parts;
    throw new PgError(
      'invalid_parameter_value',
      typeof flag === 'string' ? `wrong flag in flag array: "${flag}"` : 'flag array element is not a string',
      {
        hint: 'Possible values are: "string", "numeric", "boolean", "key", and "all".',
      },
    );
  });
}

function* textsIn<Node>(flavor: Flavor<Node>, node: Node, parts: readonly JsonPart[]): Iterable<string> {
  if (parts.includes(flavor.kindOf(node))) yield flavor.text(node) ?? '';
  for (const item of flavor.items(node)) yield* textsIn(flavor, item, parts);
  for (const [key, value] of flavor.entries(node)) {
    if (parts.includes('key')) yield key;
    yield* textsIn(flavor, value, parts);
  }
}

function jsonVectorFunctions<Node>(flavor: Flavor<Node>): FunctionFamily {
  const implementation = configured((context, document: Datum, flags?: Jsonb) =>
    vectorOfTexts(context, textsIn(flavor, flavor.open(document), flags ? jsonPartsOf(flags) : ['string'])),
  );
  const keys = [`to_tsvector(${flavor.name})`, `to_tsvector(regconfig,${flavor.name})`, `${flavor.name}_to_tsvector`];
  return Object.fromEntries(keys.map((key) => [key, implementation]));
}

function weightOf(letter: Datum): number {
  if (letter === null) throw new PgError('null_value_not_allowed', 'weight array may not contain nulls');
  const weight = letter === '' ? -1 : WEIGHT_LETTERS.indexOf(String(letter).toUpperCase());
  if (weight < 0) throw new PgError('invalid_parameter_value', `unrecognized weight: "${letter}"`);
  return weight;
}

function setWeight({ lexemes }: TsVector, letter: string, only?: ArrayValue): TsVector {
  const weight = weightOf(letter);
  const reweighted = ({ word, occurrences }: Lexeme) => ({
    word,
    occurrences: occurrences.map(({ position }) => ({ position, weight })),
  });
  return {
    lexemes: lexemes.map((lexeme) => (!only || only.elements.includes(lexeme.word) ? reweighted(lexeme) : lexeme)),
  };
}

function filterByWeight({ lexemes }: TsVector, letters: ArrayValue): TsVector {
  const weights = letters.elements.map(weightOf);
  const filtered = lexemes.map(({ word, occurrences }) => ({
    word,
    occurrences: occurrences.filter(({ weight }) => weights.includes(weight)),
  }));
  return { lexemes: filtered.filter(({ occurrences }) => occurrences.length > 0) };
}

function concatenate(left: TsVector, right: TsVector): TsVector {
  const shift = left.lexemes.reduce((last, { occurrences }) => Math.max(last, occurrences.at(-1)?.position ?? 0), 0);
  const shifted = right.lexemes.map(({ word, occurrences }) => ({
    word,
    occurrences: occurrences.map(({ position, weight }) => ({ position: position + shift, weight })),
  }));
  return vectorOf([...left.lexemes, ...shifted]);
}

function vectorOfWords({ elements }: ArrayValue): TsVector {
  if (elements.includes(null)) throw new PgError('null_value_not_allowed', 'lexeme array may not contain nulls');
  if (elements.includes(''))
    throw new PgError('zero_length_character_string', 'lexeme array may not contain empty strings');
  return vectorOf(elements.map((word) => ({ word: String(word), occurrences: [] })));
}

function rowOf({ word, occurrences }: Lexeme): Datum[] {
  if (occurrences.length === 0) return [word, null, null];
  const positions = occurrences.map(({ position }) => position);
  return [
    word,
    listToArray(TYPE.int2, positions),
    listToArray(
      TYPE.text,
      occurrences.map(({ weight }) => WEIGHT_LETTERS[weight]),
    ),
  ];
}

const without = ({ lexemes }: TsVector, words: readonly Datum[]): TsVector => ({
  lexemes: lexemes.filter(({ word }) => !words.includes(word)),
});

export const tsvectorFunctions: FunctionFamily = {
  to_tsvector: configured((context, text: string) => vectorOfTexts(context, [text])),
  ...jsonVectorFunctions(JSON_TEXT),
  ...jsonVectorFunctions(JSON_TREE),
  'length(tsvector)': ({ lexemes }: TsVector) => lexemes.length,
  strip: ({ lexemes }: TsVector): TsVector => ({ lexemes: lexemes.map(({ word }) => ({ word, occurrences: [] })) }),
  setweight: setWeight,
  ts_filter: filterByWeight,
  'ts_delete(tsvector,text)': (vector: TsVector, word: string) => without(vector, [word]),
  'ts_delete(tsvector,_text)': (vector: TsVector, words: ArrayValue) => without(vector, words.elements),
  tsvector_concat: concatenate,
  array_to_tsvector: vectorOfWords,
  tsvector_to_array: ({ lexemes }: TsVector) =>
    listToArray(
      TYPE.text,
      lexemes.map(({ word }) => word),
    ),
  'unnest(tsvector)': returningSet(
    ({ resultFields: fields }) =>
      ({ lexemes }: TsVector) =>
        lexemes.map((lexeme) => ({ type: TYPE.record, values: rowOf(lexeme), fields })),
  ),
};
