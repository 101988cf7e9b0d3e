/** Collations, encoding conversions and text search. */
import { namespacedColumns } from '../identity.ts';
import { namedObjects, objectByOid, objectsOf, partsOf, type SystemTables, systemTable } from '../system-table.ts';

const pg_collation = systemTable(namedObjects('collation', 'collname'), {
  ...namespacedColumns('coll'),
  collprovider: ({ provider }) => provider,
  collisdeterministic: ({ deterministic }) => deterministic,
  collencoding: ({ encoding }) => encoding,
  collcollate: ({ collate }) => collate,
  collctype: ({ ctype }) => ctype,
  colllocale: ({ locale }) => locale,
  collicurules: ({ rules }) => rules,
  collversion: ({ version }) => version,
});

const pg_conversion = systemTable(namedObjects('conversion', 'conname'), {
  ...namespacedColumns('con'),
  conforencoding: ({ sourceEncoding }) => sourceEncoding,
  contoencoding: ({ targetEncoding }) => targetEncoding,
  conproc: ({ routine }) => routine,
  condefault: ({ isDefault }) => isDefault,
});

const pg_ts_config = systemTable(namedObjects('textSearchConfiguration', 'cfgname'), {
  ...namespacedColumns('cfg'),
  cfgparser: ({ parser }) => parser,
});

const pg_ts_config_map = systemTable(
  partsOf(
    objectsOf('textSearchConfiguration', { mapcfg: objectByOid('textSearchConfiguration') }),
    19,
    ({ oid, mappings }) =>
      mappings.flatMap(({ tokenType, dictionaries }) =>
        dictionaries.map((dictionary, index) => ({ oid, tokenType, dictionary, index })),
      ),
  ),
  {
    mapcfg: ({ oid }) => oid,
    maptokentype: ({ tokenType }) => tokenType,
    mapseqno: ({ index }) => index + 1,
    mapdict: ({ dictionary }) => dictionary,
  },
);

const pg_ts_dict = systemTable(namedObjects('textSearchDictionary', 'dictname'), {
  ...namespacedColumns('dict'),
  dicttemplate: ({ template }) => template,
  dictinitoption: ({ initOptions }) => initOptions,
});

const pg_ts_parser = systemTable(namedObjects('textSearchParser', 'prsname'), {
  ...namespacedColumns('prs'),
  prsstart: ({ start }) => start,
  prstoken: ({ token }) => token,
  prsend: ({ end }) => end,
  prsheadline: ({ headline }) => headline,
  prslextype: ({ tokenTypes }) => tokenTypes,
});

const pg_ts_template = systemTable(namedObjects('textSearchTemplate', 'tmplname'), {
  ...namespacedColumns('tmpl'),
  tmplinit: ({ init }) => init,
  tmpllexize: ({ lexize }) => lexize,
});

export const textTables: SystemTables = {
  pg_collation,
  pg_conversion,
  pg_ts_config,
  pg_ts_config_map,
  pg_ts_dict,
  pg_ts_parser,
  pg_ts_template,
};
