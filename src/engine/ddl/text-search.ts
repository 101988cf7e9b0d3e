import {
  type AlterTSConfigurationStmt,
  type AlterTSDictionaryStmt,
  type DefElem,
  type DefineStmt,
  type Node,
  nodesOf,
  stringsOf,
} from '../../sql/index.ts';
import { quoteLiteral } from '../../sql/quote.ts';
import { PgError } from '../errors.ts';
import { TYPE } from '../facts/oids.ts';
import { checkDictionary } from '../functions/text-search/dictionaries.ts';
import { TOKEN_TYPES } from '../functions/text-search/tokenizer.ts';
import type { Session } from '../runtime/session.ts';
import type { TextSearchConfiguration, TextSearchDictionary } from '../schema/auxiliary-objects.ts';
import { quoteIdentifier } from '../schema/names.ts';
import type { SchemaObject } from '../schema/object.ts';
import { BOOTSTRAP_SUPERUSER } from '../schema/object-base.ts';
import { requireOwner, requireSuperuser } from '../schema/privileges.ts';
import type { Oid } from '../types/datum.ts';
import { formatType } from '../types/format-type.ts';
import { lookupInPath, placeOfNewObject } from './lookup.ts';
import { findRival } from './name-conflicts.ts';
import { lastOptionsByName, nameParts, optional, optionNames, optionText } from './parse-nodes.ts';
import { lookupFunction } from './routine-lookup.ts';
import type { SchemaChange } from './schema-change.ts';

type GivenOptions = ReadonlyMap<string, DefElem>;
type Mappings = TextSearchConfiguration['mappings'];

const { internal, int4 } = TYPE;

/** By parameter: the argument types, the result type, and whether it must be given. */
const FUNCTIONS: Readonly<Record<string, readonly [readonly Oid[], Oid, boolean]>> = {
  start: [[internal, int4], internal, true],
  gettoken: [[internal, internal, internal], internal, true],
  end: [[internal], TYPE.void, true],
  headline: [[internal, internal, TYPE.tsquery], internal, false],
  lextypes: [[internal], internal, true],
  init: [[internal], internal, false],
  lexize: [[internal, internal, internal, internal], internal, true],
};

const TEMPLATE_PARAMETERS: Readonly<Record<string, readonly string[]>> = {
  simple: ['stopwords', 'accept'],
  snowball: ['language', 'stopwords'],
  synonym: ['synonyms', 'casesensitive'],
  ispell: ['dictfile', 'afffile', 'stopwords'],
  thesaurus: ['dictfile', 'dictionary'],
};

const NAME_INDEXES = {
  textSearchParser: ['pg_ts_parser', 'prsname'],
  textSearchTemplate: ['pg_ts_template', 'tmplname'],
  textSearchDictionary: ['pg_ts_dict', 'dictname'],
  textSearchConfiguration: ['pg_ts_config', 'cfgname'],
} as const;

const invalid = (message: string) => new PgError('invalid_object_definition', message);

const catalogViolation = (table: string, constraint: string) =>
  new PgError('unique_violation', `duplicate key value violates unique constraint "${constraint}"`, {
    schema: 'pg_catalog',
    table,
    constraint,
  });

/** PostgreSQL leaves a taken name to its catalog's unique index, and migrations catch that error. */
function store(session: Session, object: Extract<SchemaObject, { kind: keyof typeof NAME_INDEXES }>): void {
  const [table, column] = NAME_INDEXES[object.kind];
  if (findRival(session, object)) throw catalogViolation(table, `${table}_${column}_index`);
  session.catalog.put(object);
}

function readDefinition(session: Session, statement: DefineStmt, noun: string, known?: readonly string[]) {
  const options = lastOptionsByName(statement.definition);
  const unknown = known && [...options.keys()].find((name) => !known.includes(name));
  const identity = {
    oid: session.catalog.newOid(),
    ...placeOfNewObject(session, stringsOf(statement.defnames)),
    owner: session.currentUser,
  };
  if (unknown) throw new PgError('syntax_error', `text search ${noun} parameter "${unknown}" not recognized`);
  return { options, identity };
}

function methodOf(session: Session, options: GivenOptions, name: string): Oid {
  const [argumentTypes, result, isRequired] = FUNCTIONS[name];
  const names = optional(options.get(name), optionNames);
  if (!names && isRequired) throw invalid(`text search ${name} method is required`);
  const routine = names && lookupFunction(session, names, argumentTypes);
  if (routine && routine.resultType !== result)
    throw invalid(`function ${routine.name} should return type ${formatType(session, result)}`);
  return routine?.oid ?? 0;
}

export function createParser({ session }: SchemaChange, statement: DefineStmt): void {
  requireSuperuser(session, 'must be superuser to create text search parsers');
  const parameters = ['start', 'gettoken', 'end', 'headline', 'lextypes'];
  const { options, identity } = readDefinition(session, statement, 'parser', parameters);
  const [start, token, end, headline, tokenTypes] = parameters.map((name) => methodOf(session, options, name));
  store(session, {
    kind: 'textSearchParser',
    ...identity,
    owner: BOOTSTRAP_SUPERUSER,
    start,
    token,
    end,
    headline,
    tokenTypes,
  });
}

export function createTemplate({ session }: SchemaChange, statement: DefineStmt): void {
  requireSuperuser(session, 'must be superuser to create text search templates');
  const parameters = ['init', 'lexize'];
  const { options, identity } = readDefinition(session, statement, 'template', parameters);
  const [init, lexize] = parameters.map((name) => methodOf(session, options, name));
  store(session, { kind: 'textSearchTemplate', ...identity, owner: BOOTSTRAP_SUPERUSER, init, lexize });
}

/** An option without a value is removed. */
function withOptions(
  session: Session,
  dictionary: TextSearchDictionary,
  given: readonly DefElem[],
): TextSearchDictionary {
  const template = session.catalog.get('textSearchTemplate', dictionary.template);
  const known = TEMPLATE_PARAMETERS[template.name];
  let entries = [...(dictionary.initOptions ?? '').matchAll(/([^\s,]+) = (?:E?'(?:[^']|'')*'|[^\s,]+)/g)].map(
    ([text, name]) => ({ name, text }),
  );
  for (const option of given) {
    const name = quoteIdentifier(option.defname ?? '');
    entries = entries.filter((entry) => entry.name !== name);
    if (!option.arg) continue;
    if (!template.init)
      throw new PgError('syntax_error', `text search template "${template.name}" does not accept options`);
    if (known && !known.includes(name)) {
      throw new PgError(
        'invalid_parameter_value',
        `unrecognized ${template.name} dictionary parameter: "${option.defname}"`,
      );
    }
    const isNumber = 'Integer' in option.arg || 'Float' in option.arg;
    entries.push({ name, text: `${name} = ${isNumber ? optionText(option) : quoteLiteral(optionText(option))}` });
  }
  const changed = { ...dictionary, initOptions: entries.map(({ text }) => text).join(', ') || undefined };
  checkDictionary(session, changed);
  return changed;
}

export function createDictionary({ session }: SchemaChange, statement: DefineStmt): void {
  const { options, identity } = readDefinition(session, statement, 'dictionary');
  const templateName = optional(options.get('template'), optionNames);
  if (!templateName) throw invalid('text search template is required');
  const template = lookupInPath(session, 'textSearchTemplate', templateName).oid;
  const given = [...options.values()].filter(({ defname }) => defname !== 'template');
  store(session, withOptions(session, { kind: 'textSearchDictionary', ...identity, template }, given));
}

export function alterDictionary({ session, catalog }: SchemaChange, statement: AlterTSDictionaryStmt): void {
  const dictionary = lookupInPath(session, 'textSearchDictionary', stringsOf(statement.dictname));
  requireOwner(session, dictionary);
  catalog.put(withOptions(session, dictionary, nodesOf(statement.options, 'DefElem')));
}

export function createConfiguration({ session }: SchemaChange, statement: DefineStmt): void {
  const { options, identity } = readDefinition(session, statement, 'configuration', ['parser', 'copy']);
  const named = optional(
    options.get('parser'),
    (option) => lookupInPath(session, 'textSearchParser', optionNames(option)).oid,
  );
  const original = optional(options.get('copy'), (option) =>
    lookupInPath(session, 'textSearchConfiguration', optionNames(option)),
  );
  if (named && original) throw new PgError('syntax_error', 'cannot specify both PARSER and COPY options');
  const parser = named ?? original?.parser;
  if (!parser) throw invalid('text search parser is required');
  store(session, { kind: 'textSearchConfiguration', ...identity, parser, mappings: original?.mappings ?? [] });
}

function tokenTypesOf(nodes: readonly Node[] | undefined): number[] {
  return [...new Set(stringsOf(nodes))].map((name) => {
    const number = (TOKEN_TYPES as readonly string[]).indexOf(name) + 1;
    if (!number) throw new PgError('invalid_parameter_value', `token type "${name}" does not exist`);
    return number;
  });
}

function editMappings(session: Session, mappings: Mappings, statement: AlterTSConfigurationStmt): Mappings {
  const tokenTypes = tokenTypesOf(statement.tokentype);
  const dictionaries = (statement.dicts ?? []).map(
    (name) => lookupInPath(session, 'textSearchDictionary', nameParts(name)).oid,
  );
  const others = mappings.filter(({ tokenType }) => !tokenTypes.includes(tokenType));
  if (statement.replace) {
    const [old, replacement] = dictionaries;
    return mappings.map((mapping) => {
      if (tokenTypes.length > 0 && others.includes(mapping)) return mapping;
      return { ...mapping, dictionaries: mapping.dictionaries.map((oid) => (oid === old ? replacement : oid)) };
    });
  }
  if (statement.dicts) {
    if (!statement.override && others.length < mappings.length)
      throw catalogViolation('pg_ts_config_map', 'pg_ts_config_map_index');
    return [...others, ...tokenTypes.map((tokenType) => ({ tokenType, dictionaries }))];
  }
  for (const tokenType of tokenTypes.filter((type) => !mappings.some((mapping) => mapping.tokenType === type))) {
    const message = `mapping for token type "${TOKEN_TYPES[tokenType - 1]}" does not exist`;
    if (!statement.missing_ok) throw new PgError('undefined_object', message);
    session.notice(`${message}, skipping`);
  }
  return others;
}

export function alterConfiguration(change: SchemaChange, statement: AlterTSConfigurationStmt): void {
  const { session } = change;
  const configuration = lookupInPath(session, 'textSearchConfiguration', stringsOf(statement.cfgname));
  requireOwner(session, configuration);
  change.update(configuration, { mappings: editMappings(session, configuration.mappings, statement) });
}
