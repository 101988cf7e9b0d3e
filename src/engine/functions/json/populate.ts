/** json_populate_record, json_to_record, their sets, and the same for jsonb. */
import { PgError } from '../../errors.ts';
import { TYPE } from '../../facts/oids.ts';
import { baseType, isRowType } from '../../schema/type-info.ts';
import type { Datum, Oid, RecordValue } from '../../types/datum.ts';
import { domainCheck } from '../../types/domain-check.ts';
import { atSite, type CallSite, type FunctionFamily, returningSet } from '../implementation.ts';
import { cannotCall, requireKind } from './access.ts';
import { attempt } from './attempt.ts';
import { rowDecoder } from './decoding.ts';
import type { Flavor } from './flavor.ts';

/** Gives, for the first argument, the function that fills a row from an object. */
function filler<Node>({ session, resultFields }: CallSite, flavor: Flavor<Node>, name: string, declared: Oid) {
  const decode = rowDecoder(session, flavor);
  const check = domainCheck(session, declared);
  const type = baseType(session.catalog, declared);
  return (base: RecordValue | null) => {
    if (!isRowType(session.catalog, type))
      throw new PgError('datatype_mismatch', `first argument of ${name} must be a row type`);
    if (type === TYPE.record && !base && !resultFields) {
      throw new PgError('feature_not_supported', `could not determine row type for result of ${name}`, {
        hint: 'Provide a non-null record argument, or call the function in the FROM clause using a column definition list.',
      });
    }
    const shape = base ?? (type === TYPE.record ? { type, values: [], fields: resultFields } : { type, values: [] });
    return (node: Node) => check(decode(node, shape, base !== null));
  };
}

function oneRow<Node>(site: CallSite, flavor: Flavor<Node>, name: string, type: Oid) {
  const fillerFor = filler(site, flavor, name, type);
  return (base: RecordValue | null, document: Datum) => {
    const fill = fillerFor(base);
    return document === null ? base : fill(flavor.open(document));
  };
}

function manyRows<Node>(site: CallSite, flavor: Flavor<Node>, name: string, type: Oid) {
  const fillerFor = filler(site, flavor, name, type);
  const notObjects = `argument of ${name} must be an array of objects`;
  return (base: RecordValue | null, document: Datum) => {
    const fill = fillerFor(base);
    if (document === null) return [];
    const array = requireKind(
      flavor,
      flavor.open(document),
      'array',
      cannotCall(name, flavor.name === 'json' ? 'an object' : 'a non-array'),
    );
    return flavor.items(array).map((item) => fill(requireKind(flavor, item, 'object', [notObjects, notObjects])));
  };
}

export function populateFunctions<Node>(flavor: Flavor<Node>): FunctionFamily {
  const [populate, convert] = [`${flavor.name}_populate_record`, `${flavor.name}_to_record`];
  return {
    [populate]: atSite((site) => oneRow(site, flavor, populate, site.argumentTypes[0])),
    [`${populate}set`]: returningSet((site) => manyRows(site, flavor, `${populate}set`, site.argumentTypes[0])),
    [convert]: atSite((site) => oneRow(site, flavor, convert, TYPE.record).bind(null, null)),
    [`${convert}set`]: returningSet((site) => manyRows(site, flavor, `${convert}set`, TYPE.record).bind(null, null)),
    [`${populate}_valid`]: atSite((site) => {
      const fillerFor = filler(site, flavor, populate, site.argumentTypes[0]);
      return (base: RecordValue | null, document: Datum) => {
        const fill = fillerFor(base);
        return document === null || !(attempt(() => fill(flavor.open(document))) instanceof PgError);
      };
    }),
  };
}
