import { PgError } from '../../errors.ts';
import type { Session } from '../../runtime/session.ts';
import { lettersWhere } from '../../schema/default-privileges.ts';
import { type AclItem, BOOTSTRAP_SUPERUSER, PUBLIC_ROLE } from '../../schema/object-base.ts';
import { PRIVILEGE_NAMES } from '../../schema/privileges.ts';
import type { TypeBehaviour, TypeFamily, TypeSite } from '../behaviour.ts';
import type { Oid } from '../datum.ts';

const NAME = String.raw`\s*((?:"(?:[^"]|"")*"|[\w\u0080-\uffff])*)\s*`;
const ITEM = new RegExp(`^(?:\\s*(?:group|user)\\s+(?=[^=]))?${NAME}(=?)([A-Za-z*]*)(?:(/)${NAME})?\\s*(.*)$`, 's');

const malformed = (message: string) => new PgError('invalid_text_representation', message);

function roleNamed({ catalog }: Session, written: string): Oid {
  const name = written.replace(/"((?:[^"]|"")*)"/g, (_, quoted: string) => quoted.replaceAll('""', '"'));
  const [role] = catalog.named('role', name);
  if (!role) throw new PgError('undefined_object', `role "${name}" does not exist`);
  return role.oid;
}

function parse(session: Session, text: string): AclItem {
  const [, granteeName, equals, letters, slash, grantorName, rest] = ITEM.exec(text) ?? [];
  if (!equals) throw malformed(rest || letters ? `unrecognized key word: "${granteeName}"` : 'missing "=" sign');
  if ([...letters].some((letter) => letter !== '*' && !(letter in PRIVILEGE_NAMES))) {
    throw malformed(`invalid mode character: must be one of "${lettersWhere(() => true)}"`);
  }
  const grantee = granteeName ? roleNamed(session, granteeName) : PUBLIC_ROLE;
  if (slash && !grantorName) throw malformed('a name must follow the "/" sign');
  if (!slash)
    session.notice(`defaulting grantor to user ID ${BOOTSTRAP_SUPERUSER}`, {
      severity: 'WARNING',
      condition: 'invalid_grantor',
    });
  const grantor = slash ? roleNamed(session, grantorName) : BOOTSTRAP_SUPERUSER;
  if (rest) throw malformed('extra garbage at the end of the ACL specification');
  return {
    grantee,
    grantor,
    privileges: lettersWhere((letter) => letters.includes(letter)),
    grantable: lettersWhere((letter) => letters.includes(`${letter}*`)),
  };
}

function roleText({ catalog }: Session, role: Oid): string {
  const name = catalog.find('role', role)?.name ?? String(role);
  return /^\w+$/.test(name) ? name : `"${name.replaceAll('"', '""')}"`;
}

const lettersText = ({ privileges, grantable }: AclItem): string =>
  [...privileges].map((letter) => (grantable.includes(letter) ? `${letter}*` : letter)).join('');

export const aclItemKey = (item: AclItem): string => `${item.grantee}=${lettersText(item)}/${item.grantor}`;

function noBinaryForm(direction: string): never {
  throw new PgError('undefined_function', `no binary ${direction} function available for type aclitem`);
}

const aclitem = ({ session }: TypeSite): TypeBehaviour<AclItem> => ({
  parse: (text) => parse(session, text),
  format: (item) =>
    `${item.grantee === PUBLIC_ROLE ? '' : roleText(session, item.grantee)}=${lettersText(item)}/${roleText(session, item.grantor)}`,
  receive: () => noBinaryForm('input'),
  send: () => noBinaryForm('output'),
  hashKey: aclItemKey,
});

export const aclItemTypes: TypeFamily = { aclitem };
