// Facts that only the system catalogs show: their own indexes and constraints, and the standard's lists of limits.

export const catalogQueries = {
  'catalog-indexes': `
    select 'relation' kind, 'index' form, c.oid, relname "name", relnamespace "namespace", relowner "owner",
      0 "rowType", 'permanent' persistence, nullif(reltablespace, 0) "tablespace", 0 "storage", indrelid "table",
      relam "accessMethod", indisunique "unique", false "nullsNotDistinct", indisprimary "primary", true "immediate",
      true "valid", '[]'::json included, (select oid from pg_constraint where conindid = c.oid) "constraint",
      json_agg(json_build_object('attnum', attnum, 'name', attname, 'type', atttypid::int8, 'typmod', -1,
        'collation', attcollation::int8, 'notNull', false, 'dimensions', 0, 'local', true, 'inheritCount', 0)
        order by attnum) "columns",
      json_agg(json_build_object('operatorClass', indclass[attnum - 1]::int8, 'collation', attcollation::int8,
        'descending', false, 'nullsFirst', false, 'expression', (
          select json_build_object('kind', 'column', 'range', 0, 'attnum', k.attnum, 'type', k.atttypid::int8,
            'typmod', -1, 'collation', k.attcollation::int8)
          from pg_attribute k where k.attrelid = indrelid and k.attnum = indkey[a.attnum - 1])) order by attnum) keys
    from pg_index join pg_class c on c.oid = indexrelid join pg_attribute a on attrelid = c.oid
    group by c.oid, indexrelid order by c.oid`,
  // Which objects have a description, and not what it says.
  'described-objects': `
    select classoid::regclass::text catalog, json_agg(objoid::int8 order by objoid) oids
    from pg_description group by classoid order by classoid`,
  'catalog-constraints': `
    select 'constraint' kind, oid, conname "name", conrelid subject, to_json(conkey) attnums, nullif(conindid, 0) "index",
      case contype when 'p' then 'primaryKey' when 'u' then 'unique' else 'notNull' end form, false "deferrable",
      false "initiallyDeferred", true validated, true "enforced", true "local", 0 "inheritCount",
      connoinherit "noInherit"
    from pg_constraint where conrelid <> 0 order by oid`,
  'catalog-foreign-keys': `
    select fktable::oid "table", fkcols "columns", pktable::oid "referencedTable", pkcols "referencedColumns",
      is_array "isArray", is_opt "isOptional"
    from pg_get_catalog_foreign_keys()`,
  'catalog-dependencies': `select classid, objid, objsubid, refclassid, refobjid, refobjsubid, deptype from pg_depend`,
  'catalog-rules': `
    select oid, rulename "name", ev_class "table", case ev_type when '1' then 'select' else 'update' end "event",
      is_instead "instead", ev_enabled enabled
    from pg_rewrite order by oid`,
  conversions: `
    select 'conversion' kind, oid, conname "name", connamespace "namespace", conowner "owner",
      conforencoding "sourceEncoding", contoencoding "targetEncoding", conproc::oid "routine", condefault "isDefault"
    from pg_conversion order by oid`,
  'standard-entries': `
    select 'sql_implementation_info' relation,
      json_build_array(implementation_info_id, implementation_info_name, integer_value, character_value, null) "values"
    from information_schema.sql_implementation_info
    union all select 'sql_parts', json_build_array(feature_id, feature_name, is_supported, null, null)
    from information_schema.sql_parts
    union all select 'sql_sizing', json_build_array(sizing_id, sizing_name, supported_value, null)
    from information_schema.sql_sizing`,
};
