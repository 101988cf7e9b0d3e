import type { Session } from '../../runtime/session.ts';
import { OBJECT_KINDS } from '../../schema/dependencies.ts';
import { isShared, type SchemaObject } from '../../schema/object.ts';
import { isImplied } from '../../schema/object-base.ts';
import type { Oid } from '../../types/datum.ts';
import { catalogOf } from '../addresses.ts';
import { describedBuiltins, descriptionOf } from '../builtin-descriptions.ts';
import { type Columns, listed, mappedKey, type SystemTables, systemTable } from '../system-table.ts';

interface Description {
  readonly oid: Oid;
  readonly catalog: Oid;
  readonly attnum: number;
  readonly text: string;
}

const BUILTIN_DESCRIPTIONS = 5000;

function descriptionsOf(object: SchemaObject): Description[] {
  const parts = [{ attnum: 0, comment: descriptionOf(object) }, ...(object.kind === 'relation' ? object.columns : [])];
  return parts.flatMap(({ attnum, comment: text }) =>
    text ? { oid: object.oid, catalog: catalogOf(object), attnum, text } : [],
  );
}

function descriptions({ catalog }: Session, shared: boolean): Description[] {
  return OBJECT_KINDS.filter((kind) => isShared(kind) === shared)
    .flatMap((kind): SchemaObject[] =>
      shared || describedBuiltins().has(kind) ? catalog.all(kind) : catalog.userObjects(kind),
    )
    .flatMap(descriptionsOf);
}

const localDescriptions = (session: Session): Description[] =>
  session.catalog.deriveShared(localDescriptions, (): Description[] => descriptions(session, false));

const describedAs = ({ catalog }: Session, oid: Oid): Description[] | undefined =>
  isImplied(oid)
    ? undefined
    : OBJECT_KINDS.flatMap((kind): SchemaObject | [] =>
        isShared(kind) ? [] : (catalog.find(kind, oid) ?? []),
      ).flatMap(descriptionsOf);

const COLUMNS: Columns<Description> = {
  objoid: ({ oid }) => oid,
  classoid: ({ catalog }) => catalog,
  objsubid: ({ attnum }) => attnum,
  description: ({ text }) => text,
};

export const descriptionTables: SystemTables = {
  pg_description: systemTable(
    {
      items: localDescriptions,
      estimate: () => BUILTIN_DESCRIPTIONS,
      keys: { objoid: mappedKey(localDescriptions, 1, ({ oid }) => oid, describedAs) },
    },
    COLUMNS,
  ),
  pg_shdescription: systemTable(
    listed((session) => descriptions(session, true)),
    COLUMNS,
  ),
};
