import type { Planned } from '../plan/translation.ts';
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
  { query, columnNames, writes, profile, milliseconds }: Explained,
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
      const stars = '*'.repeat(STAR_SHARES.filter((share) => milliseconds > Math.max(share * total, 0.5)).length);
      lines.push(`time ${grouped(Math.round(milliseconds))} ${stars}`.trimEnd());
    }
    return {
      lines,
      inputs: [...inputs.map(boxOf), ...subqueries.map(({ name, plan }) => ({ lines: [name], inputs: [boxOf(plan)] }))],
    };
  }

  const writeBoxes = writes.map(
    ({ command, table, plans, rows }): Box => ({
      lines: [command, table, ...(options.analyze ? [`card ${grouped(rows)}`] : [])],
      inputs: plans.map(({ plan }) => boxOf(describer.describe(plan))),
    }),
  );

  function outputBox({ plan, outputs }: Planned): Box {
    const description = describer.describe(plan);
    const columns = (options.verbose ? outputs : []).map((column, position) => {
      const [source, name] = [describer.text.of(column), quoteIdentifier(columnNames[position])];
      return source === name ? name : `${source} as ${name}`;
    });
    const estimate = options.costs && !options.analyze ? [`estimate ${grouped(description.estimate)}`] : [];
    return { lines: ['output', ...columns, ...estimate], inputs: [...writeBoxes, boxOf(description)] };
  }

  const statements = { lines: [writes.length > 0 ? 'statements' : 'nothing'], inputs: writeBoxes };
  const root = query ? outputBox(query) : writes.length === 1 ? writeBoxes[0] : statements;
  const summary = Object.entries(options.summary ? milliseconds : {}).flatMap(([phase, time]) =>
    time === undefined ? [] : `${phase} ${time.toFixed(1)} ms`,
  );
  return drawTree({ ...root, lines: [...root.lines, ...summary] });
}
