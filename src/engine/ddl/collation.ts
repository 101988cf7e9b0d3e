import { type AlterCollationStmt, type DefElem, type DefineStmt, stringsOf } from '../../sql/index.ts';
import { resolveCollation } from '../binder/collation.ts';
import { PgError, unsupported } from '../errors.ts';
import type { Session } from '../runtime/session.ts';
import { requireOwner } from '../schema/privileges.ts';
import type { Collation } from '../schema/signature.ts';
import { placeOfNewObject } from './lookup.ts';
import { putUnderFreeName } from './name-conflicts.ts';
import { optional, optionFlag, optionNames, optionsByName, optionText } from './parse-nodes.ts';
import type { SchemaChange } from './schema-change.ts';

type Rules = Omit<Collation, 'kind' | 'oid' | 'name' | 'namespace' | 'owner'>;
type GivenOptions = ReadonlyMap<string, DefElem>;

const ATTRIBUTES = ['from', 'locale', 'lc_collate', 'lc_ctype', 'provider', 'deterministic', 'rules', 'version'];
const PROVIDERS: Readonly<Record<string, Collation['provider']>> = { builtin: 'b', icu: 'i', libc: 'c' };
const BUILTIN_LOCALES = new Map([
  ['C', 'C'],
  ['C.UTF-8', 'C.UTF-8'],
  ['C.UTF8', 'C.UTF-8'],
  ['PG_UNICODE_FAST', 'PG_UNICODE_FAST'],
]);
const UTF8 = 6;

/** ICU's keywords in a locale such as `de@collation=phonebook`, and their values, as a language tag writes them. */
const TAG_WORDS: Readonly<Record<string, string>> = {
  ...{ collation: 'co', colstrength: 'ks', colnumeric: 'kn', colcasefirst: 'kf', colcaselevel: 'kc' },
  ...{ colalternate: 'ka', colbackwards: 'kb', colnormalization: 'kk', colreorder: 'kr' },
  ...{ primary: 'level1', secondary: 'level2', tertiary: 'level3', quaternary: 'level4', identical: 'identic' },
  ...{ phonebook: 'phonebk', traditional: 'trad', yes: '', no: 'false' },
};

const invalid = (message: string) => new PgError('invalid_object_definition', message);

function languageTagOf(session: Session, locale: string): string {
  const [language, keywords] = locale.split('@');
  const pairs = (keywords?.toLowerCase().split(';') ?? []).map((pair) =>
    pair.split('=').map((word) => TAG_WORDS[word] ?? word),
  );
  const extension = pairs.map((pair) => pair.filter(Boolean).join('-')).sort();
  const base = language
    .replace(/\..*/, '')
    .replaceAll('_', '-')
    .replace(/^(root)?$/, 'und');
  const written = [base, ...(extension.length > 0 ? ['u', ...extension] : [])].join('-');
  let tag: string;
  try {
    [tag] = Intl.getCanonicalLocales(written);
  } catch {
    throw new PgError('invalid_parameter_value', `could not convert locale name "${locale}" to language tag`);
  }
  if (tag !== locale) session.notice(`using standard form "${tag}" for ICU locale "${locale}"`);
  return tag;
}

function libcLocale(name: string | undefined, parameter: string): string {
  if (name === undefined) throw invalid(`parameter "${parameter}" must be specified`);
  if (/^(C|POSIX|[a-z]{2,3}_[A-Z]{2})(\.utf-?8)?$/i.test(name)) return name;
  throw new PgError('invalid_parameter_value', `could not create locale "${name}": No such file or directory`);
}

function readRules(session: Session, options: GivenOptions): Rules {
  const text = (name: string) => optional(options.get(name), optionText);
  const provider = PROVIDERS[text('provider')?.toLowerCase() ?? 'libc'];
  if (!provider) throw invalid(`unrecognized collation provider: ${text('provider')}`);
  const locale = text('locale');
  const common = {
    provider,
    deterministic: optional(options.get('deterministic'), optionFlag) ?? true,
    version: text('version'),
  };
  if (!common.deterministic && provider !== 'i') {
    throw new PgError('feature_not_supported', 'nondeterministic collations not supported with this provider');
  }
  if (options.has('rules')) {
    throw provider === 'i'
      ? unsupported('a collation with custom ICU rules')
      : invalid('ICU rules cannot be specified unless locale provider is ICU');
  }
  if (provider === 'c') {
    const [collate, ctype] = ['lc_collate', 'lc_ctype'].map((name) => libcLocale(text(name) ?? locale, name));
    return { ...common, encoding: UTF8, collate, ctype };
  }
  if (locale === undefined) throw invalid('parameter "locale" must be specified');
  if (provider === 'i') return { ...common, encoding: -1, locale: languageTagOf(session, locale) };
  const builtin = BUILTIN_LOCALES.get(locale);
  if (!builtin) throw new PgError('wrong_object_type', `invalid locale name "${locale}" for builtin provider`);
  return { ...common, encoding: builtin === 'C' ? -1 : UTF8, locale: builtin, version: common.version ?? '1' };
}

function copyRules(session: Session, source: DefElem): Rules {
  const original = session.catalog.get('collation', resolveCollation(session, optionNames(source)));
  if (original.provider === 'd') throw invalid('collation "default" cannot be copied');
  return { ...original, comment: undefined, extension: undefined };
}

export function createCollation({ session, catalog }: SchemaChange, statement: DefineStmt): void {
  const place = placeOfNewObject(session, stringsOf(statement.defnames));
  const options = optionsByName(statement.definition);
  for (const [name, { location }] of options) {
    if (!ATTRIBUTES.includes(name))
      throw new PgError('syntax_error', `collation attribute "${name}" not recognized`, { location });
  }
  const source = options.get('from');
  const namesLocaleTwice = options.has('locale') && (options.has('lc_collate') || options.has('lc_ctype'));
  if (namesLocaleTwice || (source && options.size > 1))
    throw new PgError('syntax_error', 'conflicting or redundant options');
  const rules = source ? copyRules(session, source) : readRules(session, options);
  const collation: Collation = {
    ...rules,
    ...place,
    kind: 'collation',
    oid: catalog.newOid(),
    owner: session.currentUser,
  };
  putUnderFreeName(session, collation, statement.if_not_exists);
}

export function refreshCollationVersion({ session, catalog }: SchemaChange, statement: AlterCollationStmt): void {
  const collation = catalog.get('collation', resolveCollation(session, stringsOf(statement.collname)));
  if (collation.provider === 'd') {
    throw new PgError('internal_error', 'cannot refresh version of default collation', {
      hint: 'Use ALTER DATABASE ... REFRESH COLLATION VERSION instead.',
    });
  }
  requireOwner(session, collation);
  session.notice('version has not changed');
}
