/** What particular settings demand of a value beyond its type, and the form in which they keep it. */
import { PgError } from '../../errors.ts';
import { TYPE } from '../../facts/oids.ts';
import { parseStepNames } from '../../optimizer/step-names.ts';
import { isExtraCheckList } from '../../plpgsql/extra-checks.ts';
import type { Session } from '../../runtime/session.ts';
import type { Catalog } from '../../schema/catalog.ts';
import { splitNames, truncateName } from '../../schema/names.ts';
import { canSetRole, isSuperuser } from '../../schema/privileges.ts';
import { canonicalDateStyle } from '../../types/datetime/settings.ts';
import { canonicalTimeZone } from '../../types/datetime/zone-setting.ts';
import type { Oid } from '../../types/datum.ts';
import { behaviourOf } from '../../types/registry.ts';
import { encodeText, findEncoding } from '../../types/text/encodings.ts';
import { invalidValue, type SettingValue, textValue } from './values.ts';

export interface SettingsOwner extends Session {
  readonly loginUser: Oid;
  /** The current user outside any SECURITY DEFINER function. */
  readonly outerUser: Oid;
  /** Undefined outside a transaction. */
  readonly progress: { readonly depth: number; readonly firstView: object | undefined } | undefined;
}

export interface CheckContext {
  readonly owner: SettingsOwner;
  readonly name: string;
  readonly current: SettingValue;
  readonly reset: SettingValue;
}

type Check = (value: SettingValue, context: CheckContext) => SettingValue;

const canonical =
  (form: (text: string, context: CheckContext) => string | undefined): Check =>
  ({ text }, context) => {
    const result = form(text, context);
    if (result === undefined) throw invalidValue(context.name, text);
    return textValue(result);
  };

const tooLate = (message: string) => new PgError('active_sql_transaction', message);

function findRole(catalog: Catalog, name: string): Oid {
  const [role] = catalog.named('role', truncateName(name));
  if (!role) throw new PgError('invalid_parameter_value', `role "${name}" does not exist`);
  return role.oid;
}

const nameList: Check = (value, { name }) => {
  if (!splitNames(value.text, ',')) throw invalidValue(name, value.text, { detail: 'List syntax is invalid.' });
  return value;
};

const extraChecks = canonical((text) => (isExtraCheckList(text) ? text : undefined));

const existing =
  (kind: 'tablespace' | 'accessMethod', noun: string): Check =>
  (value, { owner, name }) => {
    const isAllowed = value.text === '' ? kind === 'tablespace' : owner.catalog.named(kind, value.text).length > 0;
    if (!isAllowed) throw invalidValue(name, value.text, { detail: `${noun} "${value.text}" does not exist.` });
    return value;
  };

const locale = canonical((text) => (/^(|C|POSIX|(C|en_US)\.utf-?8)$/i.test(text) ? text : undefined));

const clientEncoding = canonical((text) => {
  const encoding = findEncoding(text);
  // This fails for the encodings that the engine cannot convert.
  if (encoding) encodeText('', encoding);
  return text === 'UNICODE' ? text : encoding?.name;
});

const escapeByte = (byte: number) =>
  byte < 32 || byte > 126 ? `\\x${byte.toString(16).padStart(2, '0')}` : String.fromCharCode(byte);

const textSearchConfiguration = canonical((text, { owner }) => {
  const { parse, format } = behaviourOf(owner, TYPE.regconfig);
  try {
    const name = format(parse(text, -1));
    return name.includes('.') ? name : `pg_catalog.${name}`;
  } catch (error) {
    if (error instanceof PgError) return undefined;
    throw error;
  }
});

export const SETTING_CHECKS: Readonly<Record<string, Check>> = {
  application_name: ({ text }) => textValue(Array.from(Buffer.from(truncateName(text)), escapeByte).join('')),
  client_encoding: clientEncoding,
  datestyle: canonical((text, { current, reset }) => canonicalDateStyle(text, current.text, reset.text)),
  timezone: canonical(canonicalTimeZone),
  log_timezone: canonical(canonicalTimeZone),
  timezone_abbreviations: canonical((text) => (['Default', 'Australia', 'India'].includes(text) ? text : undefined)),
  'plpgsql.extra_errors': extraChecks,
  'plpgsql.extra_warnings': extraChecks,
  createrole_self_grant: canonical((text) =>
    splitNames(text, ',')?.every((word) => /^(set|inherit)$/i.test(word)) ? text : undefined,
  ),
  search_path: nameList,
  temp_tablespaces: nameList,
  default_tablespace: existing('tablespace', 'Tablespace'),
  default_table_access_method: existing('accessMethod', 'Table access method'),
  default_text_search_config: textSearchConfiguration,
  lc_messages: locale,
  lc_monetary: locale,
  lc_numeric: locale,
  lc_time: locale,
  'pgparity.disabled_optimizer_steps': canonical((text) => parseStepNames(text).join(', ')),
  'pgparity.server_version': canonical((text) => (/^\d+(\.\d+){0,2}$/.test(text) ? text : undefined)),

  default_with_oids(value) {
    if (value.number) throw new PgError('feature_not_supported', 'tables declared WITH OIDS are not supported');
    return value;
  },

  seed(value) {
    return textValue('unavailable', value.number);
  },

  role({ text }, { owner }) {
    if (text === 'none') return textValue(text);
    const role = findRole(owner.catalog, text);
    if (canSetRole(owner.catalog, owner.sessionUser, role)) return textValue(text, role);
    throw new PgError('insufficient_privilege', `permission denied to set role "${text}"`);
  },

  session_authorization({ text }, { owner }) {
    const role = findRole(owner.catalog, text);
    if (role === owner.loginUser || isSuperuser(owner.catalog, owner.loginUser)) return textValue(text, role);
    throw new PgError('insufficient_privilege', `permission denied to set session authorization "${text}"`);
  },

  transaction_isolation(value, { owner: { progress }, current }) {
    if (value.text === current.text || !progress) return value;
    if (progress.firstView) throw tooLate('SET TRANSACTION ISOLATION LEVEL must be called before any query');
    if (progress.depth > 0) throw tooLate('SET TRANSACTION ISOLATION LEVEL must not be called in a subtransaction');
    return value;
  },

  transaction_read_only(value, { owner: { progress }, current }) {
    if (value.number || !current.number || !progress) return value;
    if (progress.depth > 0) throw tooLate('cannot set transaction read-write mode inside a read-only transaction');
    if (progress.firstView) throw tooLate('transaction read-write mode must be set before any query');
    return value;
  },

  transaction_deferrable(value, { owner: { progress } }) {
    if (progress?.depth) throw tooLate('SET TRANSACTION [NOT] DEFERRABLE cannot be called within a subtransaction');
    if (progress?.firstView) throw tooLate('SET TRANSACTION [NOT] DEFERRABLE must be called before any query');
    return value;
  },
};
