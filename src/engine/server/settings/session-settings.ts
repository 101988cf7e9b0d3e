/**
 * One session's settings. Each has a current value, the value that it will have after a commit (which differs under
 * SET LOCAL), and the value that RESET gives. Changes go to an undo log, which transactions unwind.
 */

import { PgError } from '../../errors.ts';
import { isActing } from '../../runtime/acting-role.ts';
import type { Settings } from '../../runtime/session.ts';
import type { IsolationLevel } from '../../runtime/transaction.ts';
import { hasParameterPrivilege, hasPrivilegesOf, PREDEFINED_ROLE } from '../../schema/privileges.ts';
import { SETTING_CHECKS, type SettingsOwner } from './checks.ts';
import { customSetting, hasFlag, type SettingDefinition, settingDefinitions, settingKey } from './definitions.ts';
import { initialValue, parseValue, type SettingValue, textValue } from './values.ts';

export type SettingSource =
  'default' | 'configuration file' | 'command line' | 'database' | 'user' | 'database user' | 'client';

export interface Setting {
  readonly key: string;
  readonly definition: SettingDefinition;
  current: SettingValue;
  atCommit: SettingValue;
  reset: SettingValue;
  resetSource: SettingSource;
}

interface Change {
  readonly setting: Setting;
  readonly current: SettingValue;
  readonly atCommit: SettingValue;
}

const CUSTOM_NAME = /^[a-z_\u0080-\uffff][\w$\u0080-\uffff]*(\.[a-z_\u0080-\uffff][\w$\u0080-\uffff]*)+$/i;
const IDENTITY_SETTINGS = new Set(['role', 'session_authorization']);
const TRANSACTION_MODES = ['isolation', 'read_only', 'deferrable'];

/** No cached plan depends on these, and applications change them all the time. */
const PLAN_NEUTRAL =
  /^(application_name|client_min_messages|role|is_superuser|seed|.*_timeout|(default_)?transaction_.*)$/;

const FIXED_BECAUSE: Partial<Record<SettingDefinition['context'], string>> = {
  internal: 'cannot be changed',
  postmaster: 'cannot be changed without restarting the server',
  sighup: 'cannot be changed now',
  backend: 'cannot be set after connection start',
  'superuser-backend': 'cannot be set after connection start',
};

export function unrecognizedSetting(name: string): PgError {
  return new PgError('undefined_object', `unrecognized configuration parameter "${name}"`);
}

/** Splits `name=value`. */
export function splitOption(option: string): [name: string, value: string] {
  const equals = option.indexOf('=');
  return [option.slice(0, equals), option.slice(equals + 1)];
}

export class SessionSettings implements Settings {
  /** Counts changes, so that what is derived from settings can tell cheaply that it is still right. */
  changeCount = 0;
  /** Those that have been used, under each spelling that they were used by. */
  private readonly byName = new Map<string, Setting>();
  private readonly undo: Change[] = [];
  private readonly modes: { readonly mode: Setting; readonly usual: Setting }[];
  private readonly planRelevant = new Set<Setting>();
  private readonly reservedPrefixes = new Set(['pgparity']);
  private cachedPlanKey: string | undefined;

  constructor(
    private readonly owner: SettingsOwner,
    private readonly onChange: (setting: Setting) => void,
  ) {
    this.modes = TRANSACTION_MODES.map((name) => ({
      mode: this.setting(`transaction_${name}`),
      usual: this.setting(`default_transaction_${name}`),
    }));
  }

  get isolation(): IsolationLevel {
    return this.modes[0].mode.current.text as IsolationLevel;
  }

  get readOnly(): boolean {
    return this.modes[1].mode.current.number === 1;
  }

  get deferrable(): boolean {
    return this.modes[2].mode.current.number === 1;
  }

  /** Equal whenever the settings that a plan may depend on are. */
  get planKey(): string {
    this.cachedPlanKey ??= [...this.planRelevant]
      .flatMap(({ key, current, definition }) => (current.text === definition.initial ? [] : `${key}=${current.text}`))
      .join('\0');
    return this.cachedPlanKey;
  }

  get(name: string): string {
    return (this.byName.get(name) ?? this.setting(name)).current.text;
  }

  /** `get` on a user's behalf. */
  show(name: string): string {
    const { definition, current } = this.setting(name);
    if (this.mayExamine(definition)) return current.text;
    throw new PgError('insufficient_privilege', `permission denied to examine "${definition.name}"`, {
      detail: 'Only roles with privileges of the "pg_read_all_settings" role may examine this parameter.',
    });
  }

  private mayExamine({ restricted }: SettingDefinition): boolean {
    return !restricted || hasPrivilegesOf(this.owner.catalog, this.owner.currentUser, PREDEFINED_ROLE.readAllSettings);
  }

  isOn(name: string): boolean {
    return this.number(name) === 1;
  }

  number(name: string): number {
    return (this.byName.get(name) ?? this.setting(name)).current.number;
  }

  find(name: string): Setting | undefined {
    const key = settingKey(name);
    const definition = settingDefinitions().get(key);
    const setting = this.byName.get(key) ?? (definition && this.add(key, definition));
    if (setting) this.byName.set(name, setting);
    return setting;
  }

  setting(name: string): Setting {
    const setting = this.find(name);
    if (!setting) throw unrecognizedSetting(name);
    return setting;
  }

  /** The ones that SHOW ALL and pg_settings list. */
  listed(): Setting[] {
    const definitions = [...settingDefinitions().values()];
    return definitions.flatMap((definition) =>
      hasFlag(definition, 'NO_SHOW_ALL') || !this.mayExamine(definition) ? [] : this.setting(definition.name),
    );
  }

  set(name: string, text: string | null, scope: 'session' | 'transaction'): void {
    const setting = this.settable(name);
    if (text === null && hasFlag(setting.definition, 'NO_RESET')) {
      throw new PgError('feature_not_supported', `parameter "${setting.definition.name}" cannot be reset`);
    }
    if (
      IDENTITY_SETTINGS.has(setting.key) &&
      (this.owner.currentUser !== this.owner.outerUser || isActing(this.owner))
    ) {
      throw new PgError(
        'insufficient_privilege',
        `cannot set parameter "${setting.key}" within security-definer function`,
      );
    }
    const value = text === null ? setting.reset : this.check(setting, text);
    this.change(setting, value, scope === 'session' ? value : setting.atCommit);
    if (setting.key === 'session_authorization') this.set('role', text === null ? null : 'none', scope);
  }

  resetAll(): void {
    for (const setting of new Set(this.byName.values())) {
      const { definition, current, atCommit, reset } = setting;
      const isResettable = !FIXED_BECAUSE[definition.context] && !hasFlag(definition, 'NO_RESET_ALL');
      if (isResettable && (current !== reset || atCommit !== reset)) this.change(setting, reset, reset);
    }
  }

  override(values: readonly string[]): () => void {
    const start = this.undo.length;
    const checked = values.map(splitOption).map(([name, text]) => {
      const setting = this.settable(name);
      return { setting, value: this.check(setting, text) };
    });
    for (const { setting, value } of checked) this.change(setting, value, setting.atCommit);
    const saved = this.undo.slice(start).reverse();
    return () => {
      if (this.undo[start] !== saved.at(-1)) return;
      if (this.undo.length === start + saved.length) this.rollbackTo(start);
      // A plain SET inside the function outlives it; a SET LOCAL does not.
      else
        for (const { setting, current, atCommit } of saved)
          this.assign(setting, setting.atCommit === atCommit ? current : setting.atCommit);
    };
  }

  /** Gives the session its starting value, which RESET returns to. */
  start(name: string, text: string, source: SettingSource): void {
    const setting = source === 'client' ? this.settable(name, true) : this.findOrInvent(name);
    setting.reset = this.check(setting, text);
    setting.resetSource = source;
    setting.atCommit = setting.reset;
    this.assign(setting, setting.reset);
  }

  /** Follows the server's altered settings, except where something more specific has been set. */
  load(altered: ReadonlyMap<string, string>, isStarting: boolean): void {
    const earlier = [...this.byName.values()].filter(({ resetSource }) => resetSource === 'configuration file');
    for (const setting of new Set([...earlier, ...[...altered.keys()].map((name) => this.findOrInvent(name))])) {
      const { key, definition, reset, resetSource } = setting;
      if (resetSource !== 'default' && resetSource !== 'configuration file') continue;
      if (!isStarting && (definition.context === 'postmaster' || definition.context.endsWith('backend'))) continue;
      const text = altered.get(key);
      setting.reset = text === undefined ? initialValue(definition) : parseValue(definition, text);
      setting.resetSource = text === undefined ? 'default' : 'configuration file';
      if (setting.atCommit === reset) setting.atCommit = setting.reset;
      if (setting.current === reset) this.assign(setting, setting.reset);
    }
  }

  /** From now on only the settings that are defined may have this prefix. Gives the made-up ones that this removes. */
  reservePrefix(prefix: string): string[] {
    this.reservedPrefixes.add(prefix);
    const removed = [...this.byName].filter(
      ([, { key, definition }]) => key.startsWith(`${prefix}.`) && hasFlag(definition, 'CUSTOM'),
    );
    for (const [name] of removed) this.byName.delete(name);
    return [...new Set(removed.map(([, { key }]) => key))];
  }

  /** For a value that follows from another setting. */
  derive(name: string, text: string): void {
    const setting = this.setting(name);
    setting.reset = setting.atCommit = initialValue({ ...setting.definition, initial: text });
    this.assign(setting, setting.reset);
  }

  /** The setting, if this user may change it now. */
  settable(name: string, atStartup = false): Setting {
    const setting = this.findOrInvent(name);
    const { context } = setting.definition;
    const fixed = atStartup && context.endsWith('backend') ? undefined : FIXED_BECAUSE[context];
    if (fixed) throw new PgError('cant_change_runtime_param', `parameter "${setting.definition.name}" ${fixed}`);
    if (
      context.startsWith('superuser') &&
      !hasParameterPrivilege(this.owner.catalog, this.owner.currentUser, setting.key, 's')
    ) {
      throw new PgError('insufficient_privilege', `permission denied to set parameter "${setting.definition.name}"`);
    }
    return setting;
  }

  check({ key, definition, current, reset }: Setting, text: string): SettingValue {
    const value = parseValue(definition, text);
    if (!Object.hasOwn(SETTING_CHECKS, key)) return value;
    return SETTING_CHECKS[key](value, { owner: this.owner, name: definition.name, current, reset });
  }

  /** Takes the isolation level and the other modes from their defaults, or from what `transactionModes` gave. */
  beginTransaction(chained?: readonly SettingValue[]): void {
    for (let index = 0; index < this.modes.length; index++) {
      const { mode, usual } = this.modes[index];
      mode.current = mode.atCommit = chained?.[index] ?? usual.current;
    }
  }

  transactionModes(): SettingValue[] {
    return this.modes.map(({ mode }) => mode.current);
  }

  /** The end of a subtransaction also ends a READ ONLY that was set in it. */
  restoreTransactionModes(values: readonly SettingValue[]): void {
    this.beginTransaction(values);
  }

  mark(): number {
    return this.undo.length;
  }

  rollbackTo(mark: number): void {
    if (this.undo.length <= mark) return;
    for (const { setting, current, atCommit } of this.undo.splice(mark).reverse()) {
      setting.atCommit = atCommit;
      this.assign(setting, current);
    }
  }

  commit(): void {
    if (this.undo.length === 0) return;
    for (const { setting } of this.undo.splice(0)) this.assign(setting, setting.atCommit);
  }

  private change(setting: Setting, current: SettingValue, atCommit: SettingValue): void {
    this.undo.push({ setting, current: setting.current, atCommit: setting.atCommit });
    setting.atCommit = atCommit;
    this.assign(setting, current);
  }

  private assign(setting: Setting, value: SettingValue): void {
    if (setting.current === value) return;
    setting.current = value;
    this.changeCount++;
    if (!hasFlag(setting.definition, 'CUSTOM') && !PLAN_NEUTRAL.test(setting.key)) {
      this.planRelevant.add(setting);
      this.cachedPlanKey = undefined;
    }
    this.onChange(setting);
  }

  findOrInvent(name: string): Setting {
    const known = this.find(name);
    if (known) return known;
    this.checkCustomName(name);
    return this.add(settingKey(name), customSetting(name));
  }

  checkCustomName(name: string): void {
    if (!name.includes('.')) throw unrecognizedSetting(name);
    if (!CUSTOM_NAME.test(name)) {
      const detail = 'Custom parameter names must be two or more simple identifiers separated by dots.';
      throw new PgError('invalid_name', `invalid configuration parameter name "${name}"`, { detail });
    }
    const [prefix] = settingKey(name).split('.');
    if (this.reservedPrefixes.has(prefix)) {
      throw new PgError('invalid_name', `invalid configuration parameter name "${name}"`, {
        detail: `"${prefix}" is a reserved prefix.`,
      });
    }
  }

  private add(key: string, definition: SettingDefinition): Setting {
    const value = key === 'seed' ? textValue('unavailable', Number.NaN) : initialValue(definition);
    const setting: Setting = { key, definition, current: value, atCommit: value, reset: value, resetSource: 'default' };
    this.byName.set(key, setting);
    return setting;
  }
}
