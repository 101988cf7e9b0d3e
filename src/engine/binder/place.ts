import { PgError } from '../errors.ts';

type Construct = 'aggregate' | 'window' | 'set' | 'subquery';

interface PlaceRules {
  /** How messages name the place. */
  readonly label: string;
  readonly allows: readonly Construct[];
  /** Labels that differ for one construct. */
  readonly labels?: Partial<Record<Construct, string>>;
  /** Set where even columns are refused. */
  readonly refusesColumns?: string;
}

const ANYTHING: readonly Construct[] = ['aggregate', 'window', 'set', 'subquery'];

const clause = (label: string, ...allows: Construct[]): PlaceRules => ({ label, allows: ['subquery', ...allows] });

const frame = (label: string): PlaceRules => ({ ...clause('window definitions'), labels: { aggregate: label } });

const definition = (label: string, singular: string): PlaceRules => ({
  label,
  allows: [],
  labels: { subquery: singular },
});

const PLACES = {
  select: { label: 'SELECT', allows: ANYTHING },
  orderBy: { label: 'ORDER BY', allows: ANYTHING },
  distinctOn: { label: 'DISTINCT ON', allows: ANYTHING },
  groupBy: clause('GROUP BY', 'set'),
  having: clause('HAVING', 'aggregate'),
  where: clause('WHERE'),
  filter: clause('FILTER'),
  joinCondition: clause('JOIN conditions'),
  fromSubquery: clause('FROM clause of their own query level'),
  fromFunction: clause('functions in FROM', 'set'),
  windowDefinition: clause('window definitions', 'aggregate', 'set'),
  frameRows: frame('window ROWS'),
  frameRange: frame('window RANGE'),
  frameGroups: frame('window GROUPS'),
  limit: clause('LIMIT'),
  offset: clause('OFFSET'),
  values: clause('VALUES'),
  insertedRow: clause('VALUES', 'set'),
  update: clause('UPDATE'),
  mergeWhen: clause('MERGE WHEN conditions'),
  returning: clause('RETURNING'),
  mergeReturning: clause('RETURNING'),
  cycleMark: clause('CYCLE'),
  policy: clause('policy expressions'),
  check: definition('check constraints', 'check constraint'),
  default: { ...definition('DEFAULT expressions', 'DEFAULT expression'), refusesColumns: 'DEFAULT expression' },
  parameterDefault: definition('DEFAULT expressions', 'DEFAULT expression'),
  generated: definition('column generation expressions', 'column generation expression'),
  index: definition('index expressions', 'index expression'),
  indexPredicate: definition('index predicates', 'index predicate'),
  statistics: definition('statistics expressions', 'statistics expression'),
  transform: definition('transform expressions', 'transform expression'),
  triggerWhen: definition('trigger WHEN conditions', 'trigger WHEN condition'),
  partitionKey: definition('partition key expressions', 'partition key expression'),
  partitionBound: { ...definition('partition bound', 'partition bound'), refusesColumns: 'partition bound expression' },
  executeArgument: definition('EXECUTE parameters', 'EXECUTE parameter'),
  callArgument: definition('CALL arguments', 'CALL argument'),
  copyWhere: definition('COPY FROM WHERE conditions', 'COPY FROM WHERE condition'),
} satisfies Record<string, PlaceRules>;

/** Where an expression stands, which decides what it may contain. */
export type Place = keyof typeof PLACES;

export const labelOf = (place: Place): string => PLACES[place].label;

export function requireAllowed(place: Place, construct: Construct | 'grouping', location: number | undefined): void {
  const rules: PlaceRules = PLACES[place];
  const governing = construct === 'grouping' ? 'aggregate' : construct;
  if (rules.allows.includes(governing)) return;
  const label = rules.labels?.[governing] ?? rules.label;
  switch (construct) {
    case 'aggregate':
      throw new PgError('grouping_error', `aggregate functions are not allowed in ${label}`, { location });
    case 'grouping':
      throw new PgError('grouping_error', `grouping operations are not allowed in ${label}`, { location });
    case 'window':
      throw new PgError('windowing_error', `window functions are not allowed in ${label}`, { location });
    case 'set':
      throw new PgError('feature_not_supported', `set-returning functions are not allowed in ${label}`, { location });
    case 'subquery':
      throw new PgError('feature_not_supported', `cannot use subquery in ${label}`, { location });
  }
}

export function requireColumnsAllowed(place: Place, location: number | undefined): void {
  const { refusesColumns }: PlaceRules = PLACES[place];
  if (refusesColumns) {
    throw new PgError('feature_not_supported', `cannot use column reference in ${refusesColumns}`, { location });
  }
}
