/** PL/pgSQL's entry points: functions and procedures, DO blocks, and the check that CREATE FUNCTION makes. */
import { typed } from '../bound/build.ts';
import { PgError } from '../errors.ts';
import { TYPE } from '../facts/oids.ts';
import type { CallSite } from '../functions/implementation.ts';
import { argumentTypesAt, type Body, cachedBody, requireUsableTypes, siteKey, typedAtSite } from '../routines/body.ts';
import { isInput, isOutput } from '../routines/parameters.ts';
import { routineSignature } from '../routines/store-routine.ts';
import type { Session } from '../runtime/session.ts';
import type { Parameter, Routine } from '../schema/signature.ts';
import { isPolymorphic } from '../schema/type-info.ts';
import type { Oid } from '../types/datum.ts';
import { Frame } from './frame.ts';
import { isDeclaredInBlock, type Variable } from './names.ts';
import type { Parser } from './parser.ts';
import { CompiledBody } from './program.ts';
import { eventTriggerBody, triggerBody, validateTriggerFunction } from './trigger.ts';

/** The types that stand in for polymorphic ones while a body is only checked. Any other becomes integer. */
const STAND_INS: Readonly<Record<Oid, Oid>> = {
  [TYPE.anyarray]: TYPE._int4,
  [TYPE.anycompatiblearray]: TYPE._int4,
  [TYPE.anyrange]: TYPE.int4range,
  [TYPE.anycompatiblerange]: TYPE.int4range,
  [TYPE.anymultirange]: TYPE.int4multirange,
  [TYPE.anycompatiblemultirange]: TYPE.int4multirange,
};

const standIn = (type: Oid): Oid => (isPolymorphic(type) ? (STAND_INS[type] ?? TYPE.int4) : type);

/** Each parameter goes by its name and by `$n`. Gives the input parameters. */
function declareParameters(parser: Parser, routine: Routine, site: CallSite): Variable[] {
  const { outputs } = parser.program.result;
  const inputTypes = argumentTypesAt(routine, site);
  const inputs: Variable[] = [];
  const parameters = routine.parameters ?? routine.argumentTypes.map((type): Parameter => ({ type, mode: 'i' }));
  for (const [position, parameter] of parameters.entries()) {
    const { name, type: declared } = parameter;
    const outputType = isPolymorphic(declared)
      ? (site.resultFields?.[outputs.length]?.type ?? site.resultType)
      : declared;
    const number = `$${position + 1}`;
    const variable = parser.addName(
      number,
      parser.newVariable(
        name ?? number,
        typedAtSite(site, isInput(parameter) ? inputTypes[inputs.length] : outputType),
      ),
    );
    if (name !== undefined && isDeclaredInBlock(parser.names, name)) {
      throw new PgError('invalid_function_definition', `parameter name "${name}" used more than once`);
    }
    if (name !== undefined) parser.addName(name, variable);
    if (isInput(parameter)) inputs.push(variable);
    if (isOutput(parameter)) outputs.push(variable);
  }
  if (outputs.length === 0 && isPolymorphic(routine.resultType))
    parser.declare('$0', typedAtSite(site, site.resultType));
  return inputs;
}

function compileRoutine(routine: Routine, site: CallSite, validates: boolean): CompiledBody<Variable[]> {
  const { session, collation, resultType, resultFields } = site;
  const { name, oid, form, returnsSet } = routine;
  return new CompiledBody(
    session,
    routine.source,
    {
      name,
      routine: oid,
      signature: routineSignature(session, routine),
      readOnly: routine.volatility !== 'v',
      collation,
      result: {
        role: form === 'procedure' ? form : 'function',
        as: typed(resultType),
        returnsSet,
        fields: resultFields,
        outputs: [],
      },
      declare: (parser) => declareParameters(parser, routine, site),
    },
    validates,
  );
}

export function plpgsqlBody(routine: Routine, site: CallSite): Body {
  const { session } = site;
  if (routine.resultType === TYPE.trigger) return triggerBody(session, routine);
  if (routine.resultType === TYPE.event_trigger) return eventTriggerBody(session, routine);
  let body: CompiledBody<Variable[]> | undefined;
  return (args, endsTransactions) => {
    if (!body || body.isStale) {
      body = cachedBody(
        session,
        routine,
        siteKey(site),
        () => compileRoutine(routine, site, false),
        (kept) => kept.isStale,
      );
    }
    const frame = new Frame(body.program, endsTransactions);
    for (let position = 0; position < body.inputs.length; position++)
      frame.values[body.inputs[position].slot] = args[position];
    return body.run(frame);
  };
}

export function compileInlineBlock(session: Session, source: string): Body {
  const name = 'inline_code_block';
  const result = { role: 'function' as const, as: typed(TYPE.void), returnsSet: false, outputs: [] };
  const body = new CompiledBody(session, source, {
    name,
    routine: 0,
    signature: name,
    readOnly: false,
    collation: 0,
    result,
    declare: () => undefined,
  });
  return (_, endsTransactions) => body.run(new Frame(body.program, endsTransactions));
}

/** Without `checksBody`, only the signature. */
export function validatePlpgsqlFunction(routine: Routine, site: CallSite, checksBody: boolean): void {
  const { session } = site;
  const triggerTypes: readonly Oid[] = [TYPE.trigger, TYPE.event_trigger];
  requireUsableTypes(session, routine, 'PL/pgSQL', {
    result: [TYPE.record, TYPE.void, ...triggerTypes],
    parameter: [TYPE.record],
  });
  if (!checksBody) return;
  if (triggerTypes.includes(routine.resultType)) {
    validateTriggerFunction(session, routine);
    return;
  }
  const resultFields = site.resultFields?.map((field) => ({ ...field, type: standIn(field.type) }));
  compileRoutine(
    routine,
    { ...site, argumentTypes: site.argumentTypes.map(standIn), resultType: standIn(site.resultType), resultFields },
    true,
  );
}
