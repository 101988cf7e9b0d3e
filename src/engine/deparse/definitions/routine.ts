import { PgError } from '../../errors.ts';
import { LANGUAGE } from '../../facts/oids.ts';
import type { Session } from '../../runtime/session.ts';
import { quoteIdentifier, splitNames } from '../../schema/names.ts';
import { displayName, fullName } from '../../schema/search-path.ts';
import type { Parameter, Routine } from '../../schema/signature.ts';
import { formatType } from '../../types/format-type.ts';
import { stringLiteral } from '../constant.ts';
import { deparseExpression, deparseQuery } from '../deparse.ts';

const MODES = { i: '', o: 'OUT ', b: 'INOUT ', v: 'VARIADIC ', t: '' };

/** Their values are lists of names, each of which is its own literal in a SET clause. */
const LIST_SETTINGS = new Set([
  'search_path',
  'temp_tablespaces',
  'session_preload_libraries',
  'local_preload_libraries',
]);

export const parametersOf = (routine: Routine): readonly Parameter[] =>
  routine.parameters ?? routine.argumentTypes.map((type) => ({ type, mode: 'i' }));

export function defaultText(session: Session, parameter: Parameter): string | undefined {
  return parameter.default
    ? deparseExpression(session, parameter.default, { indent: false })
    : parameter.defaultLiteral;
}

function parameterText(session: Session, routine: Routine, { mode, name, type }: Parameter): string {
  const word = mode === 'i' && routine.form === 'procedure' ? 'IN ' : MODES[mode];
  return `${word}${name ? `${quoteIdentifier(name)} ` : ''}${formatType(session, type)}`;
}

export function argumentsText(session: Session, routine: Routine, withDefaults: boolean): string {
  const texts = parametersOf(routine)
    .filter(({ mode }) => mode !== 't')
    .map((parameter) => {
      const value = withDefaults ? defaultText(session, parameter) : undefined;
      return `${parameterText(session, routine, parameter)}${value === undefined ? '' : ` DEFAULT ${value}`}`;
    });
  const { aggregate } = routine;
  if (!aggregate || aggregate.form === 'n') return texts.join(', ');
  // A variadic parameter that takes both the direct and the sorted arguments is shown on both sides.
  const sorted = texts.slice(Math.min(aggregate.directArguments, texts.length - 1));
  return `${texts.slice(0, aggregate.directArguments).join(', ')} ORDER BY ${sorted.join(', ')}`.trimStart();
}

export function resultText(session: Session, routine: Routine): string {
  const columns = parametersOf(routine).filter(({ mode }) => mode === 't');
  if (columns.length > 0)
    return `TABLE(${columns.map((column) => parameterText(session, routine, column)).join(', ')})`;
  return `${routine.returnsSet ? 'SETOF ' : ''}${formatType(session, routine.resultType)}`;
}

export function sqlBodyText(session: Session, { body, name: routine }: Routine): string | undefined {
  if (!body) return undefined;
  const texts = body.statements.map((query, position) => {
    if (query.kind !== 'select' || (body.form !== 'return' && !body.returns?.includes(position)))
      return deparseQuery(session, query, { routine, level: 1 });
    const value = deparseExpression(session, query.targets[0].expression, {
      routine,
      indent: false,
      showImplicitCasts: true,
    });
    return `${body.form === 'return' ? '' : ' '}RETURN ${value}`;
  });
  return body.form === 'return' ? texts[0] : `BEGIN ATOMIC\n${texts.map((text) => `${text};\n`).join('')}END`;
}

function attributesOf(session: Session, routine: Routine): string[] {
  const { language, cost, rows, support } = routine;
  const usualCost = language === LANGUAGE.internal || language === LANGUAGE.c ? 1 : 100;
  return [
    routine.form === 'window' && 'WINDOW',
    { i: 'IMMUTABLE', s: 'STABLE', v: false }[routine.volatility],
    { s: 'PARALLEL SAFE', r: 'PARALLEL RESTRICTED', u: false }[routine.parallel],
    routine.strict && 'STRICT',
    routine.securityDefiner && 'SECURITY DEFINER',
    routine.leakproof && 'LEAKPROOF',
    cost !== usualCost && `COST ${cost}`,
    rows > 0 && rows !== 1000 && `ROWS ${rows}`,
    support !== 0 && `SUPPORT ${displayName(session, session.catalog.get('routine', support))}`,
  ].filter((attribute) => typeof attribute === 'string');
}

function settingText(session: Session, setting: string): string {
  const [name, value] = setting.split(/=(.*)/s);
  const values = (LIST_SETTINGS.has(name) && splitNames(value, ',')) || [value];
  return `SET ${quoteIdentifier(name)} TO ${values.map((item) => stringLiteral(session, item)).join(', ')}`;
}

function quotedSource(session: Session, { source, library, form }: Routine): string {
  let tag = form === 'procedure' ? '$procedure' : '$function';
  while (source.includes(tag)) tag += 'x';
  return `AS ${library === undefined ? '' : `${stringLiteral(session, library)}, `}${tag}$${source}${tag}$`;
}

export function routineDefinition(session: Session, routine: Routine): string {
  if (routine.form === 'aggregate')
    throw new PgError('wrong_object_type', `"${routine.name}" is an aggregate function`);
  const isProcedure = routine.form === 'procedure';
  const clauses = [
    isProcedure ? '' : `RETURNS ${resultText(session, routine)}`,
    `LANGUAGE ${quoteIdentifier(session.catalog.get('language', routine.language).name)}`,
    attributesOf(session, routine).join(' '),
    ...(routine.settings ?? []).map((setting) => settingText(session, setting)),
  ];
  const head = `CREATE OR REPLACE ${isProcedure ? 'PROCEDURE' : 'FUNCTION'} ${fullName(session, routine)}(${argumentsText(session, routine, true)})`;
  const lines = clauses.filter(Boolean).map((clause) => ` ${clause}\n`);
  return `${head}\n${lines.join('')}${sqlBodyText(session, routine) ?? quotedSource(session, routine)}\n`;
}
