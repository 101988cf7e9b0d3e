// Facts of the SQL dialect and of the server that are not schema objects.

export const languageQueries = {
  keywords: `select word, catcode category, barelabel "bareLabel" from pg_get_keywords() order by word`,
  // The restricted settings are those that pg_settings stops listing once the query takes an ordinary role.
  settings: `
    with every as materialized (select *, pg_settings_get_flags(name) flags from pg_settings),
      ordinary as materialized (select set_config('role', 'pg_signal_backend', true) from every having count(*) > 0)
    select name, boot_val "initial", vartype "type", context, unit, category,
      min_val::float8 minimum, max_val::float8 maximum, enumvals choices,
      nullif(flags, '{}') flags,
      nullif(name not in (select (pg_show_all_settings()).name from ordinary), false) restricted
    from every order by lower(name)`,
};
