// One query for each file of built-in objects, in the shapes of src/engine/schema/. A null field is left out.
// They take names, numbers and flags: no function bodies or view definitions, and of descriptions only the labels of
// schemas, databases and extensions, which pg_dump and psql compare or print.

const acl = (column) => `(
  select json_agg(json_build_object(
    'grantee', (select grantee::int8 from aclexplode(array[item]) limit 1),
    'grantor', (select grantor::int8 from aclexplode(array[item]) limit 1),
    'privileges', substring(item::text from '=([^/]*)/'), 'grantable', ''))
  from unnest(${column}) item)`;

const named = (column, names) =>
  `case ${column} ${Object.entries(names)
    .map(([code, name]) => `when '${code}' then '${name}'`)
    .join(' ')} end`;

const typeForms = { b: 'base', c: 'composite', d: 'domain', e: 'enum', p: 'pseudo', r: 'range', m: 'multirange' };

const COLUMNS = `(select json_agg(json_strip_nulls(json_build_object('attnum', attnum, 'name', attname, 'type', atttypid::int8, 'typmod', atttypmod,
          'collation', attcollation::int8, 'notNull', attnotnull, 'dimensions', attndims, 'local', attislocal,
          'inheritCount', attinhcount, 'acl', ${acl('attacl')})) order by attnum)
        from pg_attribute where attrelid = c.oid and attnum > 0)`;

/** No built-in object is one, but extensions have them. */
export const compositesQuery = `
  select 'relation' kind, 'composite' form, c.oid, relname "name", relnamespace "namespace", relowner "owner",
    reltype "rowType", 'permanent' persistence, ${COLUMNS} "columns"
  from pg_class c where relkind = 'c' order by oid`;

export const schemaQueries = {
  namespaces: `
    select 'namespace' kind, oid, nspname "name", nspowner "owner", ${acl('nspacl')} acl,
      obj_description(oid, 'pg_namespace') "comment"
    from pg_namespace order by oid`,
  types: `
    select 'type' kind, t.oid, typname "name", typnamespace "namespace", typowner "owner",
      ${named('typtype', typeForms)} form, typisdefined defined, typcategory category, typispreferred preferred,
      typlen "length", typbyval "byValue", typalign alignment, typstorage "storage", typdelim "delimiter",
      typcollation "collation", typelem element, typarray "array", typrelid relation, typinput::oid "input",
      typoutput::oid "output", typreceive::oid receive, typsend::oid send, typmodin::oid "modifierInput",
      typmodout::oid "modifierOutput", typanalyze::oid "analyze", typsubscript::oid subscript,
      case when typtype = 'd' then json_build_object(
        'base', typbasetype::int8, 'typmod', typtypmod, 'dimensions', typndims, 'notNull', typnotnull) end "domain",
      (select json_build_object('subtype', rngsubtype::int8, 'multirange', rngmultitypid::int8,
          'collation', rngcollation::int8, 'operatorClass', rngsubopc::int8, 'canonical', rngcanonical::int8,
          'difference', rngsubdiff::int8)
        from pg_range where rngtypid = t.oid) "range",
      (select rngtypid from pg_range where rngmultitypid = t.oid) "rangeType"
    from pg_type t order by oid`,
  routines: `
    select 'routine' kind, p.oid, proname "name", pronamespace "namespace", proowner "owner", ${acl('proacl')} acl,
      ${named('prokind', { f: 'function', p: 'procedure', a: 'aggregate', w: 'window' })} form,
      to_json(array(select unnest(proargtypes)::int8)) "argumentTypes",
      case when proargnames is not null or proargmodes is not null or pronargdefaults > 0 then (
        select json_agg(json_strip_nulls(json_build_object('name', nullif(proargnames[n], ''), 'type', type::int8,
          'mode', coalesce(proargmodes[n], 'i'), 'defaultLiteral', pg_get_function_arg_default(p.oid, n::int))))
        from unnest(coalesce(proallargtypes, proargtypes::oid[])) with ordinality a(type, n)) end parameters,
      case when proargmodes is not null and proallargtypes is null then true end "omitsAllTypes",
      provariadic "variadic", prorettype "resultType", proretset "returnsSet", proisstrict "strict",
      provolatile volatility, proparallel "parallel", proleakproof "leakproof", prosecdef "securityDefiner",
      procost "cost", prorows "rows", prosupport::oid "support", prolang "language",
      case when l.lanname in ('internal', 'c') then prosrc else '' end "source", probin library,
      (select json_strip_nulls(json_build_object('form', aggkind, 'directArguments', aggnumdirectargs,
          'stateType', aggtranstype::int8, 'stateSpace', aggtransspace, 'initial', agginitval,
          'transition', aggtransfn::int8, 'final', aggfinalfn::int8, 'finalExtra', aggfinalextra,
          'finalModify', aggfinalmodify, 'combine', aggcombinefn::int8, 'serialize', aggserialfn::int8,
          'deserialize', aggdeserialfn::int8, 'sortOperator', aggsortop::int8,
          'moving', case when aggmtransfn <> 0 then json_build_object('stateType', aggmtranstype::int8,
            'stateSpace', aggmtransspace, 'initial', aggminitval, 'transition', aggmtransfn::int8,
            'inverse', aggminvtransfn::int8, 'final', aggmfinalfn::int8, 'finalExtra', aggmfinalextra,
            'finalModify', aggmfinalmodify) end))
        from pg_aggregate where aggfnoid = p.oid) "aggregate"
    from pg_proc p join pg_language l on l.oid = prolang order by p.oid`,
  operators: `
    select 'operator' kind, oid, oprname "name", oprnamespace "namespace", oprowner "owner", oprleft "left",
      oprright "right", oprresult "resultType", oprcode::oid "routine", oprcom commutator, oprnegate negator,
      oprcanmerge "canMerge", oprcanhash "canHash", oprrest::oid "restrictEstimator", oprjoin::oid "joinEstimator"
    from pg_operator order by oid`,
  casts: `
    select 'cast' kind, oid, castsource || ':' || casttarget "name", castsource "source", casttarget target,
      ${named('castcontext', { i: 'implicit', a: 'assignment', e: 'explicit' })} context,
      ${named('castmethod', { f: 'function', b: 'binary', i: 'text' })} "method", castfunc "routine"
    from pg_cast order by oid`,
  'operator-classes': `
    select 'operatorClass' kind, oid, opcname "name", opcnamespace "namespace", opcowner "owner",
      opcmethod "accessMethod", opcfamily "family", opcintype "inputType", opckeytype "keyType", opcdefault "isDefault"
    from pg_opclass order by oid`,
  'operator-families': `
    select 'operatorFamily' kind, f.oid, opfname "name", opfnamespace "namespace", opfowner "owner",
      opfmethod "accessMethod",
      (select coalesce(json_agg(json_strip_nulls(json_build_object('oid', oid::int8, 'left', amoplefttype::int8,
          'right', amoprighttype::int8, 'strategy', amopstrategy, 'operator', amopopr::int8,
          'sortFamily', nullif(amopsortfamily, 0)::int8)) order by oid), '[]')
        from pg_amop where amopfamily = f.oid) operators,
      (select coalesce(json_agg(json_build_object('oid', oid::int8, 'left', amproclefttype::int8,
          'right', amprocrighttype::int8, 'number', amprocnum, 'routine', amproc::int8) order by oid), '[]')
        from pg_amproc where amprocfamily = f.oid) "routines"
    from pg_opfamily f order by oid`,
  collations: `
    select 'collation' kind, oid, collname "name", collnamespace "namespace", collowner "owner", collprovider provider,
      collisdeterministic deterministic, collencoding "encoding", collcollate "collate", collctype ctype,
      colllocale locale, collversion "version"
    from pg_collation order by oid`,
  'access-methods': `
    select 'accessMethod' kind, oid, amname "name", ${named('amtype', { i: 'index', t: 'table' })} form,
      amhandler::oid "handler"
    from pg_am order by oid`,
  languages: `
    select 'language' kind, oid, lanname "name", lanowner "owner", lanispl "procedural", lanpltrusted "trusted",
      lanplcallfoid "handler", laninline "inlineHandler", lanvalidator "validator"
    from pg_language order by oid`,
  'text-search-parsers': `
    select 'textSearchParser' kind, oid, prsname "name", prsnamespace "namespace", 10 "owner", prsstart::oid "start",
      prstoken::oid token, prsend::oid "end", prsheadline::oid headline, prslextype::oid "tokenTypes"
    from pg_ts_parser order by oid`,
  'text-search-templates': `
    select 'textSearchTemplate' kind, oid, tmplname "name", tmplnamespace "namespace", 10 "owner", tmplinit::oid init,
      tmpllexize::oid lexize
    from pg_ts_template order by oid`,
  'text-search-dictionaries': `
    select 'textSearchDictionary' kind, oid, dictname "name", dictnamespace "namespace", dictowner "owner",
      dicttemplate "template", dictinitoption "initOptions"
    from pg_ts_dict order by oid`,
  'text-search-configurations': `
    select 'textSearchConfiguration' kind, oid, cfgname "name", cfgnamespace "namespace", cfgowner "owner", cfgparser parser,
      (select json_agg(mapping order by "tokenType") from (
        select maptokentype "tokenType", array_agg(mapdict::int8 order by mapseqno) dictionaries
        from pg_ts_config_map where mapcfg = c.oid group by 1) mapping) mappings
    from pg_ts_config c order by oid`,
  extensions: `
    select 'extension' kind, oid, extname "name", extowner "owner", extnamespace "schema", extversion "version",
      extrelocatable relocatable, obj_description(oid, 'pg_extension') "comment"
    from pg_extension order by oid`,
  relations: `
    select 'relation' kind, 'system' form, c.oid, relname "name", relnamespace "namespace", relowner "owner",
      ${acl('relacl')} acl, relkind, relisshared shared, reltype "rowType", 'permanent' persistence,
      to_json(reloptions) "options", nullif(reltoastrelid, 0) "toastTable",
      ${COLUMNS} "columns"
    from pg_class c where relkind in ('r', 'v', 't') order by oid`,
  roles: `
    select 'role' kind, r.oid, rolname "name", rolsuper superuser, rolinherit "inherit", rolcreaterole "createRole",
      rolcreatedb "createDatabase", rolcanlogin login, rolreplication replication, rolbypassrls "bypassRowSecurity",
      rolconnlimit "connectionLimit",
      (select coalesce(json_agg(json_build_object('oid', oid::int8, 'role', roleid::int8, 'grantor', grantor::int8,
          'admin', admin_option, 'inherit', inherit_option, 'set', set_option) order by oid), '[]')
        from pg_auth_members where member = r.oid) "memberOf"
    from pg_roles r where r.oid < 16384 order by oid`,
  databases: `
    select 'database' kind, oid, datname "name", datdba "owner", ${acl('datacl')} acl, encoding,
      datlocprovider "localeProvider", datcollate "collate", datctype ctype, datistemplate "isTemplate",
      datallowconn "allowConnections", datconnlimit "connectionLimit", dattablespace "tablespace",
      shobj_description(oid, 'pg_database') "comment"
    from pg_database where oid < 16384 order by oid`,
  tablespaces: `
    select 'tablespace' kind, oid, spcname "name", spcowner "owner", '' "location"
    from pg_tablespace where oid < 16384 order by oid`,
};
