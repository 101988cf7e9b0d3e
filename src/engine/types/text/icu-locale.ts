/** Reads an ICU locale, as a language tag (`de-u-ks-level2`) or in the older form (`de@colStrength=secondary`). */

const OLD_KEYWORDS: Readonly<Record<string, string>> = {
  colalternate: 'ka',
  colcasefirst: 'kf',
  colcaselevel: 'kc',
  collation: 'co',
  colnumeric: 'kn',
  colstrength: 'ks',
};

const OLD_VALUES: Readonly<Record<string, string>> = {
  no: 'false',
  phonebook: 'phonebk',
  primary: 'level1',
  secondary: 'level2',
  traditional: 'trad',
  yes: 'true',
};

function keywordsOf(locale: string): Map<string, string> {
  const keywords = new Map<string, string>();
  const lower = locale.toLowerCase();
  for (const [, key, value] of lower.matchAll(/[@;](\w+)=(\w+)/g)) {
    keywords.set(OLD_KEYWORDS[key] ?? key, OLD_VALUES[value] ?? value);
  }
  const extension = lower.split('-u-')[1] ?? '';
  for (const [, key, value] of extension.matchAll(/\b(\w\w)\b(?:-(\w{3,}))?/g)) keywords.set(key, value ?? 'true');
  return keywords;
}

/** English sorts as the root locale does, while Intl takes an unknown language for the host's. */
export function icuLanguage(locale: string): string {
  const tag = locale.split(/-u-|[@.]/i)[0].replaceAll('_', '-');
  try {
    return Intl.Collator.supportedLocalesOf(tag)[0] ?? 'en';
  } catch {
    return 'en';
  }
}

function sensitivityOf(keywords: ReadonlyMap<string, string>): Intl.CollatorOptions['sensitivity'] {
  const caseLevel = keywords.get('kc') === 'true';
  if (keywords.get('ks') === 'level1') return caseLevel ? 'case' : 'base';
  return keywords.get('ks') === 'level2' && !caseLevel ? 'accent' : 'variant';
}

export function icuCollator(locale: string): Intl.Collator {
  const keywords = keywordsOf(locale);
  const caseFirst = keywords.get('kf');
  const variant = keywords.get('co') ?? '';
  return new Intl.Collator(icuLanguage(locale) + (/^[a-z\d]{3,8}$/.test(variant) ? `-u-co-${variant}` : ''), {
    sensitivity: sensitivityOf(keywords),
    numeric: keywords.get('kn') === 'true',
    caseFirst: caseFirst === 'upper' || caseFirst === 'lower' ? caseFirst : undefined,
    ignorePunctuation: keywords.get('ka') === 'shifted' && keywords.get('ks') !== 'level4' ? true : undefined,
  });
}
