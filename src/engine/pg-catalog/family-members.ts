/** An operator family holds its operators and functions itself, but the catalogs list each as an object. */

import { describeObject } from '../ddl/describe.ts';
import { CATALOG_TABLES, identify, typeText } from '../ddl/identify.ts';
import type { Session } from '../runtime/session.ts';
import { isPinned } from '../schema/dependencies.ts';
import type { OperatorFamily } from '../schema/signature.ts';
import type { Oid } from '../types/datum.ts';
import { formatType } from '../types/format-type.ts';
import { catalogNamed } from './addresses.ts';

type Holder = 'pg_amop' | 'pg_amproc';

export function membersOf(family: OperatorFamily, holder: Holder) {
  return holder === 'pg_amop'
    ? family.operators.map((member) => ({
        ...member,
        number: member.strategy,
        kind: 'operator' as const,
        target: member.operator,
      }))
    : family.routines.map((member) => ({ ...member, kind: 'routine' as const, target: member.routine }));
}

/** pg_dump reads these to tell a class's own members from those that were added to its family. */
export function memberDependencies(family: OperatorFamily) {
  return (['pg_amop', 'pg_amproc'] as const).flatMap((holder) =>
    membersOf(family, holder).flatMap(({ oid, kind, target, operatorClass }) => {
      const from = { classid: catalogNamed(holder), objid: oid, objsubid: 0 };
      const on = (table: string, objid: Oid, code: string) =>
        isPinned(objid) ? [] : [{ from, on: { classid: catalogNamed(table), objid, objsubid: 0 }, code }];
      return [
        ...on(CATALOG_TABLES[kind], target, operatorClass ? 'n' : 'a'),
        ...(operatorClass ? on('pg_opclass', operatorClass, 'i') : on('pg_opfamily', family.oid, 'a')),
      ];
    }),
  );
}

/** For the functions that name an object by its address. */
export function identifyMember(session: Session, classid: Oid, oid: Oid) {
  const { catalog } = session;
  const holder = catalog.find('relation', classid)?.name;
  if (holder !== 'pg_amop' && holder !== 'pg_amproc') return undefined;
  for (const family of catalog.all('operatorFamily')) {
    const member = membersOf(family, holder).find((each) => each.oid === oid);
    if (!member) continue;
    const noun = member.kind === 'operator' ? 'operator' : 'function';
    const whole = identify(session, family);
    const args = [member.left, member.right].map((type) => typeText(session, type));
    const plainArgs = [member.left, member.right].map((type) => formatType(session, type));
    const target = describeObject(session, catalog.get(member.kind, member.target)).slice(noun.length + 1);
    return {
      ...{ type: `${noun} of access method`, schema: null, name: null, args },
      identity: `${noun} ${member.number} (${args.join(', ')}) of ${whole.identity}`,
      names: [...whole.names, String(member.number)],
      description: `${noun} ${member.number} (${plainArgs.join(', ')}) of ${describeObject(session, family)}: ${target}`,
    };
  }
  return undefined;
}
