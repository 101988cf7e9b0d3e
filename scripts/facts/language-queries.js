// Facts of the SQL dialect and of the server that are not schema objects.

export const languageQueries = {
  keywords: `select word, catcode category, barelabel "bareLabel" from pg_get_keywords() order by word`,
  settings: `
    select name, boot_val "initial", vartype "type", context, unit, category,
      min_val::float8 minimum, max_val::float8 maximum, enumvals choices,
      nullif(pg_settings_get_flags(name), '{}') flags
    from pg_settings order by lower(name)`,
};
