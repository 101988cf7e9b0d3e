import { type DefElem, type Node, nodesOf } from '../../sql/index.ts';
import { optionFlag, optionText } from '../ddl/parse-nodes.ts';
import { PgError } from '../errors.ts';
import { parseStepName, STEP_NAMES } from '../optimizer/step-names.ts';

const FORMATS = ['text', 'json', 'sql', 'yaml', 'xml'] as const;

export type Format = (typeof FORMATS)[number];

export interface ExplainOptions {
  readonly analyze: boolean;
  readonly verbose: boolean;
  readonly costs: boolean;
  readonly timing: boolean;
  /** Show the whole times of planning and execution. */
  readonly summary: boolean;
  /** The query may have parameters without values. */
  readonly generic: boolean;
  readonly format: Format;
  /** How many of the optimizer's steps run, the first being NoOptimizations. */
  readonly stepCount: number;
}

/** The last four are PostgreSQL's, and ask for figures that this engine does not have. */
const FLAGS = [
  'analyze',
  'verbose',
  'costs',
  'timing',
  'generic_plan',
  'summary',
  'settings',
  'buffers',
  'wal',
  'memory',
];
const SERIALIZATIONS = ['off', 'none', 'text', 'binary'];

function oneOf<Choice extends string>(option: DefElem, choices: readonly Choice[]): Choice {
  const text = optionText(option);
  const choice = choices.find((candidate) => candidate === text);
  if (choice) return choice;
  const message = `unrecognized value for EXPLAIN option "${option.defname}": "${text}"`;
  throw new PgError('invalid_parameter_value', message, { location: option.location });
}

/** A number counts the optimizations, so 0 is NoOptimizations. */
function stepCountOf(option: DefElem): number {
  const text = optionText(option);
  if (!/^-?[\d.]+$/.test(text)) return STEP_NAMES.indexOf(parseStepName(text)) + 1;
  if (/^\d+$/.test(text) && Number(text) <= STEP_NAMES.length) return Number(text) + 1;
  const message = `EXPLAIN option STEP must be a step's name, or a number from 0 to ${STEP_NAMES.length}`;
  throw new PgError('invalid_parameter_value', message, { location: option.location });
}

export function readOptions(nodes: readonly Node[] = []): ExplainOptions {
  const flags = new Map<string, boolean>();
  let format: Format = 'text';
  let stepCount: number = STEP_NAMES.length;
  for (const option of nodesOf(nodes, 'DefElem')) {
    const { defname: name = '', location } = option;
    if (FLAGS.includes(name)) flags.set(name, optionFlag(option));
    else if (name === 'format') format = oneOf(option, FORMATS);
    else if (name === 'step') stepCount = stepCountOf(option);
    else if (name === 'serialize')
      flags.set(name, !option.arg || !['off', 'none'].includes(oneOf(option, SERIALIZATIONS)));
    else throw new PgError('syntax_error', `unrecognized EXPLAIN option "${name}"`, { location });
  }
  const analyze = flags.get('analyze') ?? false;
  const needsAnalyze = ['wal', 'timing', 'serialize'].find((name) => flags.get(name) && !analyze);
  if (needsAnalyze)
    throw new PgError('invalid_parameter_value', `EXPLAIN option ${needsAnalyze.toUpperCase()} requires ANALYZE`);
  if (analyze && flags.get('generic_plan')) {
    throw new PgError('invalid_parameter_value', 'EXPLAIN options ANALYZE and GENERIC_PLAN cannot be used together');
  }
  const [verbose, costs, timing] = [
    flags.get('verbose') ?? false,
    flags.get('costs') ?? true,
    flags.get('timing') ?? true,
  ];
  return {
    analyze,
    verbose,
    costs,
    timing,
    summary: flags.get('summary') ?? false,
    format,
    stepCount,
    generic: flags.get('generic_plan') ?? false,
  };
}
