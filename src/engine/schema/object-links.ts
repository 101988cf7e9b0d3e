import type { Oid } from '../types/datum.ts';
import type { SchemaObject } from './object.ts';

/** A reference from an object to another, which the catalog can follow backwards. */
export type Link = 'subject' | 'parent' | 'references' | 'ownedBy' | 'inputType' | 'member';

export function linksOf(object: SchemaObject): (readonly [Link, Oid])[] {
  switch (object.kind) {
    case 'constraint': {
      const links: [Link, Oid][] = [['subject', object.subject]];
      if (object.form === 'foreignKey') links.push(['references', object.referencedTable]);
      if (object.parent) links.push(['parent', object.parent]);
      return links;
    }
    case 'trigger':
    case 'rule':
    case 'policy':
      return [['subject', object.table]];
    case 'relation':
      if (object.form === 'table') return object.parents.map((parent) => ['parent', parent]);
      if (object.form === 'sequence') return object.ownedBy ? [['ownedBy', object.ownedBy.table]] : [];
      if (object.form !== 'index') return [];
      return object.parent
        ? [
            ['subject', object.table],
            ['parent', object.parent],
          ]
        : [['subject', object.table]];
    case 'operatorClass':
      return [['inputType', object.inputType]];
    case 'operatorFamily':
      return object.operators.map((member) => ['member', member.operator]);
    default:
      return [];
  }
}
