import { eventTriggerFunctions } from '../ddl/event-trigger/functions.ts';
import { btreeGistFunctions } from '../extensions/btree-gist.ts';
import { citextFunctions } from '../extensions/citext/functions.ts';
import { connectbyFunctions } from '../extensions/connectby.ts';
import { contributedTriggerFunctions } from '../extensions/contributed-triggers.ts';
import { crosstabFunctions } from '../extensions/crosstab.ts';
import { earthDistanceFunctions } from '../extensions/cube/earth-distance.ts';
import { cubeFunctions } from '../extensions/cube/functions.ts';
import { foreignOptionFunctions } from '../extensions/foreign-options.ts';
import { fuzzyMatchFunctions } from '../extensions/fuzzystrmatch.ts';
import { hstoreFunctions } from '../extensions/hstore/functions.ts';
import { intarrayFunctions } from '../extensions/intarray.ts';
import { ltreeFunctions } from '../extensions/ltree/functions.ts';
import { modificationTimeFunctions } from '../extensions/moddatetime.ts';
import { pgcryptoFunctions } from '../extensions/pgcrypto/functions.ts';
import { statStatementsFunctions } from '../extensions/stat-statements.ts';
import { trigramFunctions } from '../extensions/trigrams.ts';
import { unaccentFunctions } from '../extensions/unaccent.ts';
import { uuidOsspFunctions } from '../extensions/uuid-ossp.ts';
import { vectorFunctions } from '../extensions/vector/functions.ts';
import { LANGUAGE } from '../facts/oids.ts';
import { catalogFunctions } from '../pg-catalog/functions/family.ts';
import { builtinObjects } from '../schema/builtin-objects.ts';
import { FIRST_USER_OID } from '../schema/object-base.ts';
import type { Routine } from '../schema/signature.ts';
import { serverFunctions } from '../server/functions/family.ts';
import { exactStatistics } from './aggregates/exact-statistics.ts';
import { floatStatistics } from './aggregates/float-statistics.ts';
import { generalAggregates } from './aggregates/general.ts';
import { orderedSetAggregates } from './aggregates/ordered-set.ts';
import { arrayFunctions } from './array/family.ts';
import { bitFunctions } from './binary/bit-string.ts';
import { byteaFunctions } from './binary/bytea.ts';
import { uuidFunctions } from './binary/uuid.ts';
import { datetimeFunctions } from './datetime/family.ts';
import { derivedImplementation } from './derived.ts';
import { enumFunctions } from './enum.ts';
import { boxFunctions } from './geometry/boxes.ts';
import { circleFunctions } from './geometry/circles.ts';
import { lineFunctions } from './geometry/lines.ts';
import { pathFunctions } from './geometry/paths.ts';
import { pointFunctions } from './geometry/points.ts';
import { hashFunctions } from './hash/hash-functions.ts';
import { hashPartitionFunctions } from './hash/hash-partition.ts';
import type { FunctionFamily, Implementation } from './implementation.ts';
import { jsonFunctions } from './json/family.ts';
import { largeObjectFunctions } from './large-object/family.ts';
import { inetFunctions } from './network/inet.ts';
import { macAddressFunctions } from './network/mac-address.ts';
import { numberFormatFunctions } from './number-format/number-format.ts';
import { floatFunctions } from './numbers/float.ts';
import { inRangeFunctions } from './numbers/in-range.ts';
import { integerFunctions } from './numbers/integer.ts';
import { moneyFunctions } from './numbers/money.ts';
import { numericFunctions } from './numbers/numeric.ts';
import { randomFunctions } from './numbers/random.ts';
import { seriesFunctions } from './numbers/series.ts';
import { trigonometricFunctions } from './numbers/trigonometry.ts';
import { rangeFunctions } from './range/family.ts';
import { recordFunctions } from './record.ts';
import { regexFunctions } from './regex/regex-functions.ts';
import { sequenceFunctions } from './sequence.ts';
import { byteSizeFunctions } from './system/byte-sizes.ts';
import { controlDataFunctions } from './system/control-data.ts';
import { identifierFunctions } from './system/identifiers.ts';
import { indexUpkeepFunctions } from './system/index-upkeep.ts';
import { typeInspectionFunctions } from './system/type-inspection.ts';
import { viewReaders } from './system/view-readers.ts';
import { conversionFunctions } from './text/conversion.ts';
import { formattingFunctions } from './text/formatting.ts';
import { likeFunctions } from './text/like.ts';
import { searchFunctions } from './text/search.ts';
import { stringFunctions } from './text/strings.ts';
import { unicodeFunctions } from './text/unicode.ts';
import { textSearchFunctions } from './text-search/family.ts';
import { triggerFunctions } from './trigger.ts';
import { xmlFunctions } from './xml/family.ts';

export const FUNCTION_FAMILIES: readonly FunctionFamily[] = [
  arrayFunctions,
  bitFunctions,
  boxFunctions,
  btreeGistFunctions,
  byteaFunctions,
  byteSizeFunctions,
  catalogFunctions,
  circleFunctions,
  citextFunctions,
  connectbyFunctions,
  controlDataFunctions,
  contributedTriggerFunctions,
  conversionFunctions,
  crosstabFunctions,
  cubeFunctions,
  datetimeFunctions,
  earthDistanceFunctions,
  enumFunctions,
  eventTriggerFunctions,
  exactStatistics,
  floatFunctions,
  floatStatistics,
  foreignOptionFunctions,
  formattingFunctions,
  fuzzyMatchFunctions,
  generalAggregates,
  hashFunctions,
  hashPartitionFunctions,
  hstoreFunctions,
  identifierFunctions,
  indexUpkeepFunctions,
  inetFunctions,
  inRangeFunctions,
  intarrayFunctions,
  integerFunctions,
  jsonFunctions,
  largeObjectFunctions,
  likeFunctions,
  lineFunctions,
  ltreeFunctions,
  macAddressFunctions,
  modificationTimeFunctions,
  moneyFunctions,
  numberFormatFunctions,
  numericFunctions,
  orderedSetAggregates,
  pathFunctions,
  pgcryptoFunctions,
  pointFunctions,
  randomFunctions,
  rangeFunctions,
  recordFunctions,
  regexFunctions,
  searchFunctions,
  sequenceFunctions,
  seriesFunctions,
  serverFunctions,
  statStatementsFunctions,
  stringFunctions,
  textSearchFunctions,
  triggerFunctions,
  trigonometricFunctions,
  trigramFunctions,
  typeInspectionFunctions,
  unaccentFunctions,
  unicodeFunctions,
  uuidFunctions,
  uuidOsspFunctions,
  vectorFunctions,
  viewReaders,
  xmlFunctions,
];

/** The implementation under exactly this key. An intrinsic has no routine, so it is found by its name alone. */
export function intrinsicImplementation(key: string): Implementation | undefined {
  return FUNCTION_FAMILIES.find((family) => Object.hasOwn(family, key))?.[key];
}

function signatureOf({ name, argumentTypes }: Routine): string {
  const types = builtinObjects('type').byOid;
  return `${name}(${argumentTypes.map((type) => types.get(type)?.name).join(',')})`;
}

function ownImplementation(routine: Routine): Implementation | undefined {
  return (
    intrinsicImplementation(signatureOf(routine)) ??
    intrinsicImplementation(routine.source) ??
    intrinsicImplementation(routine.name) ??
    derivedImplementation(routine, builtinImplementation)
  );
}

function implementationOfSymbol(symbol: string): Implementation | undefined {
  for (const routine of builtinObjects('routine').byOid.values()) {
    if (routine.kind !== 'routine' || routine.source !== symbol || routine.form === 'aggregate') continue;
    const implementation = ownImplementation(routine);
    if (implementation) return implementation;
  }
  return undefined;
}

const isExtensionMember = ({ unlisted, extension }: Routine): boolean => Boolean(unlisted ?? extension);

const resolved = new WeakMap<Routine, Implementation | undefined>();

function resolve(routine: Routine): Implementation | undefined {
  const own = routine.oid < FIRST_USER_OID && !isExtensionMember(routine) ? ownImplementation(routine) : undefined;
  if (own || (routine.language !== LANGUAGE.internal && routine.language !== LANGUAGE.c)) return own;
  return intrinsicImplementation(routine.source) ?? implementationOfSymbol(routine.source);
}

/** For a built-in routine, or any in the language internal or C, which is found by its symbol. */
export function builtinImplementation(routine: Routine): Implementation | undefined {
  if (!resolved.has(routine)) resolved.set(routine, resolve(routine));
  return resolved.get(routine);
}
