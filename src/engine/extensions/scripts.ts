/** The members that are no facts: wrappers, views and constraints. Each script gets the quoted names of the schemas. */
type Script = (schema: string, requiredSchemas: readonly string[]) => string;

export const EXTENSION_SCRIPTS: Readonly<Record<string, Script | undefined>> = {
  dblink: (schema) => `create foreign data wrapper dblink_fdw validator ${schema}.dblink_fdw_validator`,
  earthdistance: (schema, [cube]) => `
    alter domain ${schema}.earth add constraint not_point check (${cube}.cube_is_point(value));
    alter domain ${schema}.earth add constraint not_3d check (${cube}.cube_dim(value) <= 3);
    alter domain ${schema}.earth add constraint on_surface
      check (abs(${cube}.cube_distance(value, '(0)'::${cube}.cube) / ${schema}.earth() - '1'::float8) < '1e-6'::float8)`,
  file_fdw: (schema) =>
    `create foreign data wrapper file_fdw handler ${schema}.file_fdw_handler validator ${schema}.file_fdw_validator`,
  pg_buffercache: (schema) => `
    create view ${schema}.pg_buffercache as select * from ${schema}.pg_buffercache_pages() p (
      bufferid int4, relfilenode oid, reltablespace oid, reldatabase oid, relforknumber int2, relblocknumber int8,
      isdirty bool, usagecount int2, pinning_backends int4);
    create view ${schema}.pg_buffercache_numa as select * from ${schema}.pg_buffercache_numa_pages() p (
      bufferid int4, os_page_num int8, numa_node int4);
    grant select on ${schema}.pg_buffercache, ${schema}.pg_buffercache_numa to pg_monitor`,
  pg_stat_statements: (schema) => `
    create view ${schema}.pg_stat_statements_info as select * from ${schema}.pg_stat_statements_info();
    create view ${schema}.pg_stat_statements as select * from ${schema}.pg_stat_statements(true);
    grant select on ${schema}.pg_stat_statements, ${schema}.pg_stat_statements_info to public`,
  postgres_fdw: (schema) => `
    create foreign data wrapper postgres_fdw
      handler ${schema}.postgres_fdw_handler validator ${schema}.postgres_fdw_validator`,
};
