import { pagesOf } from '../../functions/large-object/content.ts';
import { objectByOid, objectsOf, partsOf, type SystemTables, systemTable } from '../system-table.ts';
import { aclArray } from '../values.ts';

const USUAL_PAGES = 10;

const pg_largeobject_metadata = systemTable(objectsOf('largeObject'), {
  oid: ({ oid }) => oid,
  lomowner: ({ owner }) => owner,
  lomacl: ({ acl }) => aclArray(acl),
});

const pg_largeobject = systemTable(
  partsOf(objectsOf('largeObject', { loid: objectByOid('largeObject') }), USUAL_PAGES, ({ oid, content }) =>
    pagesOf(content).map(([page, data]) => ({ oid, page, data })),
  ),
  { loid: ({ oid }) => oid, pageno: ({ page }) => page, data: ({ data }) => data },
);

export const largeObjectTables: SystemTables = { pg_largeobject, pg_largeobject_metadata };
