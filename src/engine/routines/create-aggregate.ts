import { type DefElem, type DefineStmt, itemsOf, nodeAs, nodesOf, stringsOf } from '../../sql/index.ts';
import { concreteType, solvePolymorphism } from '../binder/polymorphism.ts';
import { matchRoutines } from '../binder/routine-match.ts';
import { resolveTypeName, typeNameText } from '../binder/type-name.ts';
import { placeOfNewObject } from '../ddl/lookup.ts';
import { optionFlag, optionInteger, optionNames, optionText, optionTypeName } from '../ddl/parse-nodes.ts';
import { lookupOperatorOn, sameTypes, signatureText } from '../ddl/routine-lookup.ts';
import { PgError, required } from '../errors.ts';
import { LANGUAGE, TYPE } from '../facts/oids.ts';
import type { Session } from '../runtime/session.ts';
import { isSuperuser, requirePrivilege } from '../schema/privileges.ts';
import type { AggregateDefinition, Parameter, Routine } from '../schema/signature.ts';
import { isBinaryCoercible, isPolymorphic } from '../schema/type-info.ts';
import type { Oid } from '../types/datum.ts';
import { formatType } from '../types/format-type.ts';
import { behaviourOf } from '../types/registry.ts';
import { PLAIN_ATTRIBUTES, parallelSafety } from './attributes.ts';
import { badDefinition, readParameters, requireDeterminable, requireSafeResult, signatureOf } from './parameters.ts';
import { findRoutineLike, storeRoutine } from './store-routine.ts';

const OPTION_NAMES = new Set(
  `sfunc finalfunc combinefunc serialfunc deserialfunc msfunc minvfunc mfinalfunc finalfunc_extra mfinalfunc_extra
   finalfunc_modify mfinalfunc_modify sortop basetype hypothetical stype sspace mstype msspace initcond minitcond parallel`.split(
    /\s+/,
  ),
);

const FINAL_MODIFY: Readonly<Record<string, string>> = { read_only: 'r', shareable: 's', read_write: 'w' };

interface Support {
  readonly routine: Routine;
  readonly resultType: Oid;
}

function readOptions(session: Session, { definition }: DefineStmt): Map<string, DefElem> {
  const options = new Map<string, DefElem>();
  for (const option of nodesOf(definition, 'DefElem')) {
    const name = (option.defname ?? '').replace(/^(sfunc|stype|initcond)1$/, '$1');
    if (OPTION_NAMES.has(name)) options.set(name, option);
    else
      session.notice(`aggregate attribute "${name}" not recognized`, {
        severity: 'WARNING',
        condition: 'syntax_error',
      });
  }
  for (const name of ['stype', 'sfunc'])
    if (!options.has(name)) throw badDefinition(`aggregate ${name} must be specified`);
  for (const name of options.has('mstype') ? ['msfunc', 'minvfunc'] : []) {
    if (!options.has(name)) throw badDefinition(`aggregate ${name} must be specified when mstype is specified`);
  }
  for (const name of options.has('mstype') ? [] : ['msfunc', 'minvfunc', 'mfinalfunc', 'msspace', 'minitcond']) {
    if (options.has(name)) throw badDefinition(`aggregate ${name} must not be specified without mstype`);
  }
  return options;
}

function readArguments(session: Session, { oldstyle, args }: DefineStmt, baseType: DefElem | undefined): Parameter[] {
  if (!oldstyle) {
    if (baseType) throw badDefinition('basetype is redundant with aggregate input type specification');
    return readParameters(session, itemsOf(args?.[0]), { form: 'aggregate', language: LANGUAGE.internal });
  }
  if (!baseType) throw badDefinition('aggregate input type must be specified');
  const typeName = optionTypeName(baseType);
  return typeNameText(typeName).toUpperCase() === 'ANY'
    ? []
    : [{ type: resolveTypeName(session, typeName).type, mode: 'i' }];
}

/** Reads the options of one aggregate. The moving-aggregate ones have the same names with an `m` before them. */
class AggregateReader {
  readonly inputs: readonly Oid[];
  readonly form: AggregateDefinition['form'];
  readonly directArguments: number;
  private readonly aggregated: readonly Oid[];

  constructor(
    private readonly session: Session,
    private readonly options: ReadonlyMap<string, DefElem>,
    statement: DefineStmt,
    private readonly parameters: readonly Parameter[],
  ) {
    const direct = statement.oldstyle ? -1 : (nodeAs(statement.args?.[1], 'Integer')?.ival ?? 0);
    const isHypothetical = options.has('hypothetical');
    if (isHypothetical && direct < 0) throw badDefinition('only ordered-set aggregates can be hypothetical');
    this.inputs = parameters.map(({ type }) => type);
    this.form = direct < 0 ? 'n' : isHypothetical ? 'h' : 'o';
    this.directArguments = Math.max(0, direct);
    // One VARIADIC "any" can stand for both the direct and the aggregated arguments.
    this.aggregated = this.inputs.slice(direct < 0 ? 0 : Math.min(direct, this.inputs.length - 1));
    this.checkOrderedSet();
  }

  read<T>(name: string, reader: (option: DefElem) => T): T | undefined {
    const option = this.options.get(name);
    return option && reader(option);
  }

  steps(prefix: '' | 'm') {
    const stateType = this.stateType(`${prefix}stype`);
    const initial = this.read(`${prefix}initcond`, optionText);
    if (initial !== undefined && this.session.catalog.get('type', stateType).form !== 'pseudo') {
      behaviourOf(this.session, stateType).parse(initial, -1);
    }
    const transition = this.transition(`${prefix}sfunc`, 'transition', stateType);
    if (
      transition.strict &&
      initial === undefined &&
      !isBinaryCoercible(this.session.catalog, this.aggregated[0] ?? TYPE.void, stateType)
    ) {
      throw badDefinition(
        'must not omit initial value when transition function is strict and transition type is not compatible with input type',
      );
    }
    const finalExtra = this.read(`${prefix}finalfunc_extra`, optionFlag) ?? false;
    const final = this.support(`${prefix}finalfunc`, [
      stateType,
      ...this.inputs.slice(0, finalExtra ? undefined : this.directArguments),
    ]);
    if (finalExtra && final?.routine.strict)
      throw badDefinition('final function with extra arguments must not be declared STRICT');
    const steps = {
      stateType,
      stateSpace: this.read(`${prefix}sspace`, optionInteger) ?? 0,
      initial,
      transition: transition.oid,
      final: final?.routine.oid ?? 0,
      finalExtra,
      finalModify: this.finalModify(`${prefix}finalfunc_modify`),
    };
    return { steps, resultType: final?.resultType ?? stateType };
  }

  moving(resultType: Oid): AggregateDefinition['moving'] {
    if (!this.options.has('mstype')) return undefined;
    const { session } = this;
    const moving = this.steps('m');
    const inverse = this.transition('minvfunc', 'inverse transition', moving.steps.stateType);
    if (inverse.strict !== session.catalog.get('routine', moving.steps.transition).strict) {
      throw badDefinition("strictness of aggregate's forward and inverse transition functions must match");
    }
    if (moving.resultType === resultType) return { ...moving.steps, inverse: inverse.oid };
    const [own, plain] = [moving.resultType, resultType].map((type) => formatType(session, type));
    throw badDefinition(
      `moving-aggregate implementation returns type ${own}, but plain implementation returns type ${plain}`,
    );
  }

  /** The functions for computing in parts, which are checked and kept but never needed. */
  partial(stateType: Oid): Pick<AggregateDefinition, 'combine' | 'serialize' | 'deserialize'> {
    const { options } = this;
    if (options.has('serialfunc') !== options.has('deserialfunc')) {
      throw badDefinition('must specify both or neither of serialization and deserialization functions');
    }
    if (options.has('serialfunc') && stateType !== TYPE.internal) {
      throw badDefinition(
        'serialization functions may be specified only when the aggregate transition data type is internal',
      );
    }
    const combine = this.returning('combinefunc', 'combine', [stateType, stateType], stateType);
    if (combine?.strict && stateType === TYPE.internal) {
      throw badDefinition('combine function with transition type internal must not be declared STRICT');
    }
    return {
      combine: combine?.oid ?? 0,
      serialize: this.returning('serialfunc', 'serialization', [TYPE.internal], TYPE.bytea)?.oid ?? 0,
      deserialize:
        this.returning('deserialfunc', 'deserialization', [TYPE.bytea, TYPE.internal], TYPE.internal)?.oid ?? 0,
    };
  }

  sortOperator(): Oid {
    const names = this.read('sortop', optionNames);
    if (!names) return 0;
    if (this.inputs.length !== 1)
      throw badDefinition('sort operator can only be specified for single-argument aggregates');
    return lookupOperatorOn(this.session, names, this.inputs[0], this.inputs[0]).oid;
  }

  private checkOrderedSet(): void {
    const { form, inputs, directArguments, aggregated } = this;
    const variadic = this.parameters.find(({ mode }) => mode === 'v');
    if (form !== 'n' && variadic && variadic.type !== TYPE.any) {
      throw new PgError('feature_not_supported', 'a variadic ordered-set aggregate must use VARIADIC type ANY');
    }
    if (form !== 'h' || directArguments === inputs.length) return;
    if (!variadic && sameTypes(inputs.slice(0, directArguments).slice(-aggregated.length), aggregated)) return;
    throw badDefinition('a hypothetical-set aggregate must have direct arguments matching its aggregated arguments');
  }

  private stateType(name: string): Oid {
    const { session } = this;
    const { type } = resolveTypeName(session, this.read(name, optionTypeName) ?? {});
    const isAllowed =
      isPolymorphic(type) || (type === TYPE.internal && isSuperuser(session.catalog, session.currentUser));
    if (session.catalog.get('type', type).form === 'pseudo' && !isAllowed) {
      throw badDefinition(`aggregate transition data type cannot be ${formatType(session, type)}`);
    }
    requireDeterminable(session, type, this.inputs, 'transition');
    requirePrivilege(session, session.catalog.get('type', type), 'U');
    return type;
  }

  private finalModify(name: string): string {
    const text = this.read(name, optionText) ?? (this.form === 'n' ? 'read_only' : 'read_write');
    if (Object.hasOwn(FINAL_MODIFY, text)) return FINAL_MODIFY[text];
    throw new PgError('syntax_error', `parameter "${name}" must be READ_ONLY, SHAREABLE, or READ_WRITE`);
  }

  private transition(name: string, role: string, stateType: Oid): Routine {
    return required(this.returning(name, role, [stateType, ...this.aggregated], stateType), name);
  }

  private returning(name: string, role: string, types: readonly Oid[], resultType: Oid): Routine | undefined {
    const support = this.support(name, types);
    if (!support || support.resultType === resultType) return support?.routine;
    const message = `return type of ${role} function ${this.read(name, optionText)} is not ${formatType(this.session, resultType)}`;
    throw new PgError('datatype_mismatch', message);
  }

  private support(name: string, types: readonly Oid[]): Support | undefined {
    const { session } = this;
    const { catalog } = session;
    const names = this.read(name, optionNames);
    if (!names) return undefined;
    const matches = matchRoutines(session, { names, types, variadic: true }).filter(
      ({ parameters }) => parameters.length === types.length,
    );
    const routine = matches.length === 1 ? matches[0].routine : undefined;
    if (routine?.form !== 'function')
      throw new PgError('undefined_function', `function ${signatureText(session, names, types)} does not exist`);
    if (routine.returnsSet)
      throw new PgError('datatype_mismatch', `function ${signatureText(session, names, types)} returns a set`);
    if (
      !types.every(
        (type, position) =>
          isBinaryCoercible(catalog, type, routine.argumentTypes[position]) ||
          isPolymorphic(routine.argumentTypes[position]),
      )
    ) {
      throw new PgError(
        'datatype_mismatch',
        `function ${signatureText(session, names, routine.argumentTypes)} requires run-time type coercion`,
      );
    }
    requirePrivilege(session, routine, 'X');
    return { routine, resultType: this.resultOf(routine, types) };
  }

  /** The result stays polymorphic unless some input that could decide it is concrete. */
  private resultOf({ argumentTypes, resultType }: Routine, types: readonly Oid[]): Oid {
    const deciding = [...types.keys()].filter(
      (position) => isPolymorphic(argumentTypes[position]) && !isPolymorphic(types[position]),
    );
    if (deciding.length === 0) return resultType;
    const pick = (list: readonly Oid[]) => deciding.map((position) => list[position]);
    const solution = solvePolymorphism(this.session.catalog, pick(argumentTypes), pick(types));
    return solution ? concreteType(this.session, solution, resultType) : resultType;
  }
}

function requireSameKind(old: AggregateDefinition | undefined, next: AggregateDefinition, name: string): void {
  if (old && old.form !== next.form) {
    const kind = {
      n: 'an ordinary aggregate function',
      o: 'an ordered-set aggregate',
      h: 'a hypothetical-set aggregate',
    }[old.form];
    throw new PgError('wrong_object_type', 'cannot change routine kind', { detail: `"${name}" is ${kind}.` });
  }
  if (old && old.directArguments !== next.directArguments) {
    throw badDefinition('cannot change number of direct arguments of an aggregate function');
  }
}

export function createAggregate(session: Session, statement: DefineStmt): void {
  const place = placeOfNewObject(session, stringsOf(statement.defnames));
  const options = readOptions(session, statement);
  const parameters = readArguments(session, statement, options.get('basetype'));
  const reader = new AggregateReader(session, options, statement, parameters);
  const parallel = reader.read('parallel', parallelSafety) ?? 'u';
  const { steps, resultType } = reader.steps('');
  const partial = reader.partial(steps.stateType);
  if (isPolymorphic(resultType) && !reader.inputs.some(isPolymorphic)) {
    throw new PgError('datatype_mismatch', 'cannot determine result data type');
  }
  requireSafeResult(session, resultType, reader.inputs);
  const { form, directArguments } = reader;
  const aggregate = {
    form,
    directArguments,
    ...steps,
    ...partial,
    moving: reader.moving(resultType),
    sortOperator: reader.sortOperator(),
  };
  const definition = {
    ...place,
    ...PLAIN_ATTRIBUTES,
    ...signatureOf(session, parameters),
    form: 'aggregate',
    volatility: 'i',
    parallel,
    resultType,
    returnsSet: false,
    language: LANGUAGE.internal,
    source: 'aggregate_dummy',
    aggregate,
  } as const;
  const old = findRoutineLike(session, definition)?.aggregate;
  storeRoutine(session, definition, statement.replace ?? false);
  requireSameKind(old, aggregate, place.name);
}
