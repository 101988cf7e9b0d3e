/** What the standard's views share: names in three parts, YES and NO, and showing only what the user has a right to. */
import type { Session } from '../../runtime/session.ts';
import { MAXIMUM_NAME_LENGTH, truncateName } from '../../schema/names.ts';
import type { InNamespace } from '../../schema/object-base.ts';
import { hasColumnPrivilege, hasPrivilege, isOwner, type OwnedObject } from '../../schema/privileges.ts';
import type { Relation } from '../../schema/relation.ts';
import type { Routine } from '../../schema/signature.ts';
import { liveColumns } from '../../schema/table-info.ts';
import { databaseName, schemaName } from '../identity.ts';
import { type Columns, type ItemSource, type SystemTable, systemTable } from '../system-table.ts';

/** Columns without a definition are about features that PostgreSQL lacks, and are null. */
export const standardView = <Item>(source: ItemSource<Item>, columns: Columns<Item>): SystemTable => ({
  ...systemTable(source, columns),
  otherwise: () => null,
});

export const yesOrNo = (condition: unknown): string => (condition ? 'YES' : 'NO');

export type Named = Pick<InNamespace, 'name' | 'namespace'>;

/** The columns `prefix_catalog`, `prefix_schema` and `prefix_name`; all null if there is no such object. */
export function qualified<Item>(
  prefix: string,
  objectOf: (item: Item, session: Session) => Named | undefined,
  nameColumn = `${prefix}_name`,
): Columns<Item> {
  return {
    [`${prefix}_catalog`]: (item, session) => objectOf(item, session) && databaseName(session),
    [`${prefix}_schema`](item, session) {
      const object = objectOf(item, session);
      return object && schemaName(session, object);
    },
    [nameColumn]: (item, session) => objectOf(item, session)?.name,
  };
}

export const itself = <Item>(item: Item): Item => item;
export const inDatabase = (_: unknown, session: Session): string => databaseName(session);

/** A name that tells overloads apart. */
export function specific({ name, namespace, oid }: Routine): Named {
  const suffix = `_${oid}`;
  return { namespace, name: truncateName(name, MAXIMUM_NAME_LENGTH - suffix.length) + suffix };
}

export const owned = (object: OwnedObject, session: Session): boolean => isOwner(session, object);

export const usable =
  (letters: string) =>
  (object: OwnedObject, session: Session): boolean =>
    isOwner(session, object) ||
    [...letters].some((letter) => hasPrivilege(session.catalog, session.currentUser, object, letter));

export function mayUseColumn(session: Session, relation: Relation, attnum: number, letters = 'arwx'): boolean {
  const { catalog, currentUser } = session;
  return (
    isOwner(session, relation) ||
    [...letters].some((letter) => hasColumnPrivilege(catalog, currentUser, relation, attnum, letter))
  );
}

function usableTable(letters: string, columnLetters: string) {
  const isUsable = usable(letters);
  return (relation: Relation, session: Session): boolean =>
    isUsable(relation, session) ||
    liveColumns(relation).some(({ acl, attnum }) => acl && mayUseColumn(session, relation, attnum, columnLetters));
}

export const mayUseTable = usableTable('arwdDxt', 'arwx');
/** Constraints and triggers are not shown to those who may only read. */
export const mayChangeTable = usableTable('awdDxt', 'awx');
