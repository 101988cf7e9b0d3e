import type { Int64 } from '../../types/datum.ts';
import { atSite, type FunctionFamily } from '../implementation.ts';
import { arithmeticFunctions } from './arithmetic.ts';
import { comparisonFunctions } from './comparison.ts';
import { constructionFunctions } from './construction.ts';
import { conversionFunctions } from './conversion.ts';
import { truncationFunctions } from './date-trunc.ts';
import { extractFunctions } from './extract.ts';
import { toDate, toTimestamp } from './from-char.ts';
import { intervalFunctions } from './interval-math.ts';
import { inZone } from './session-zone.ts';
import { intervalToChar, timestampToChar } from './to-char.ts';
import { zoneListFunctions } from './zone-lists.ts';

export const datetimeFunctions: FunctionFamily = {
  ...arithmeticFunctions,
  ...comparisonFunctions,
  ...constructionFunctions,
  ...conversionFunctions,
  ...extractFunctions,
  ...intervalFunctions,
  ...truncationFunctions,
  ...zoneListFunctions,
  'to_char(timestamp,text)': (timestamp: Int64, template: string) => timestampToChar(timestamp, template),
  'to_char(timestamptz,text)': inZone((zone, instant: Int64, template: string) =>
    timestampToChar(instant, template, zone),
  ),
  'to_char(interval,text)': intervalToChar,
  to_date: atSite(
    ({ session }) =>
      (text: string, template: string) =>
        toDate(session, text, template),
  ),
  'to_timestamp(text,text)': atSite(
    ({ session }) =>
      (text: string, template: string) =>
        toTimestamp(session, text, template),
  ),
};
