import type { Session } from '../runtime/session.ts';
import { quoteIdentifier } from '../schema/names.ts';
import { type Box, drawTree } from './boxes.ts';
import { Describer, type Description } from './description.ts';
import type { Explained } from './explained.ts';
import type { ExplainOptions } from './options.ts';

const CAPTIONS: Readonly<Record<string, string>> = {
  key: 'Key:',
  carried: 'Carried:',
  groupingSets: 'Grouping sets:',
  tables: 'Tables:',
  restrictions: 'Restrictions:',
  earlyProbes: 'Early probes:',
};

/** The shares of the whole time that earn one, two and three stars. */
const STAR_SHARES = [0.1, 0.3, 0.6];

const grouped = (count: number): string =>
  BigInt(Math.min(count, 1e18))
    .toString()
    .replace(/\B(?=(\d{3})+$)/g, "'");

export function textFormat(
  session: Session,
  { command, target, columnNames, plans, profile }: Explained,
  options: ExplainOptions,
): string {
  const describer = new Describer(session, profile);
  const total = [...(profile?.values() ?? [])].reduce((sum, { milliseconds = 0 }) => sum + milliseconds, 0);

  function boxOf({ heading, details, estimate, rows, milliseconds, inputs, subqueries }: Description): Box {
    const lines = [...heading];
    for (const [name, items] of options.verbose ? Object.entries(details) : []) {
      if (items.length > 0) lines.push(...(name in CAPTIONS ? [CAPTIONS[name]] : []), ...items);
    }
    if (rows !== undefined) lines.push(`card ${grouped(rows)}`);
    if (options.costs) lines.push(`estimate ${grouped(estimate)}`);
    if (milliseconds !== undefined && options.timing) {
      const stars = '*'.repeat(STAR_SHARES.filter((share) => milliseconds > share * total).length);
      lines.push(`time ${grouped(Math.round(milliseconds))} ${stars}`.trimEnd());
    }
    return {
      lines,
      inputs: [...inputs.map(boxOf), ...subqueries.map(({ name, plan }) => ({ lines: [name], inputs: [boxOf(plan)] }))],
    };
  }

  const descriptions = plans.map(({ plan }) => describer.describe(plan));
  const lines = target === undefined ? ['output'] : [command, target];
  for (const [position, column] of options.verbose && target === undefined
    ? (plans.at(-1)?.outputs.entries() ?? [])
    : []) {
    const [source, name] = [describer.text.of(column), quoteIdentifier(columnNames[position])];
    lines.push(source === name ? name : `${source} as ${name}`);
  }
  if (options.costs && !options.analyze) lines.push(`estimate ${grouped(descriptions.at(-1)?.estimate ?? 1)}`);
  return drawTree({ lines, inputs: descriptions.map(boxOf) });
}
