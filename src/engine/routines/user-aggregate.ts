/** Runs an aggregate that CREATE AGGREGATE put together from a transition function and a final one. */
import { concreteType, solvePolymorphism } from '../binder/polymorphism.ts';
import { required, unsupported } from '../errors.ts';
import { TYPE } from '../facts/oids.ts';
import { type AggregateSite, type Aggregator, aggregate, type Implementation } from '../functions/implementation.ts';
import type { Session } from '../runtime/session.ts';
import { FIRST_USER_OID } from '../schema/object-base.ts';
import type { AggregateDefinition, Routine } from '../schema/signature.ts';
import type { Datum, Oid } from '../types/datum.ts';
import { behaviourOf } from '../types/registry.ts';
import { directCaller } from './invoke.ts';

type Steps = Pick<AggregateDefinition, 'stateType' | 'initial' | 'transition' | 'final' | 'finalExtra'>;

/** A strict transition function without an initial value starts from the first input. */
const NO_VALUE_YET = Symbol('no value yet');

type State = Datum | typeof NO_VALUE_YET;

class AggregateRunner {
  private readonly stateType: Oid;
  private readonly aggregatedTypes: readonly Oid[];

  constructor(
    routine: Routine,
    private readonly site: AggregateSite,
    private readonly steps: Steps,
    private readonly directArguments: number,
  ) {
    const solution = solvePolymorphism(site.session.catalog, routine.argumentTypes, site.argumentTypes);
    this.stateType = concreteType(site.session, required(solution, 'the types of an aggregate call'), steps.stateType);
    this.aggregatedTypes = site.argumentTypes.slice(directArguments);
  }

  aggregator(): Aggregator<State> {
    const { session } = this.site;
    const { initial, transition } = this.steps;
    const { strict } = session.catalog.get('routine', transition);
    const step = this.stepWith(transition);
    const empty = strict ? NO_VALUE_YET : null;
    const start = initial === undefined ? empty : behaviourOf(session, this.stateType).parse(initial, -1);
    const finish = this.finisher();
    return {
      skipsNulls: strict,
      start: () => start,
      add: (state, ...args: Datum[]) => (state === NO_VALUE_YET ? args[0] : step(state, args)),
      finish: (state, ...direct: Datum[]) => finish(state === NO_VALUE_YET ? null : state, direct),
    };
  }

  stepWith(oid: Oid): (state: Datum, args: Datum[]) => Datum {
    const { session, collation } = this.site;
    const routine = session.catalog.get('routine', oid);
    const argumentTypes = [this.stateType, ...this.aggregatedTypes];
    const call = directCaller(session, routine, { argumentTypes, resultType: this.stateType, collation });
    return (state, args) => (state === null && routine.strict ? null : call(state, ...args));
  }

  private finisher(): (state: Datum, direct: Datum[]) => Datum {
    const { session, resultType, collation } = this.site;
    const { final, finalExtra } = this.steps;
    if (final === 0) return (state) => state;
    const routine = session.catalog.get('routine', final);
    const argumentTypes = [
      this.stateType,
      ...this.site.argumentTypes.slice(0, finalExtra ? undefined : this.directArguments),
    ];
    const call = directCaller(session, routine, { argumentTypes, resultType, collation });
    const extra = finalExtra ? this.aggregatedTypes.map(() => null) : [];
    return (state, direct) => {
      const args = [state, ...direct, ...extra];
      return routine.strict && args.includes(null) ? null : call(...args);
    };
  }
}

/** A state of type `internal` has no value of its own here: such steps run as the built-in aggregate that they make up. */
function builtinWithSteps(session: Session, { transition, final }: Steps): Routine {
  const twin = session.catalog
    .all('routine')
    .find(
      ({ oid, aggregate: other }) => oid < FIRST_USER_OID && other?.transition === transition && other.final === final,
    );
  if (!twin) throw unsupported('an aggregate with state type internal that is not made like a built-in one');
  return twin;
}

export function userAggregate(session: Session, routine: Routine, definition: AggregateDefinition): Implementation {
  if (definition.stateType === TYPE.internal) return session.implementationOf(builtinWithSteps(session, definition));
  return aggregate((site): Aggregator<State> => {
    const { moving, directArguments } = definition;
    const plain = new AggregateRunner(routine, site, definition, directArguments).aggregator();
    if (!moving || moving.stateType === TYPE.internal) return plain;
    const runner = new AggregateRunner(routine, site, moving, directArguments);
    const inverse = runner.stepWith(moving.inverse);
    // An inverse function that gives null cannot take the row out, and the frame is then computed afresh.
    const remove = (state: State, ...args: Datum[]) =>
      state === NO_VALUE_YET ? undefined : (inverse(state, args) ?? undefined);
    return { ...plain, moving: { ...runner.aggregator(), remove } };
  });
}
