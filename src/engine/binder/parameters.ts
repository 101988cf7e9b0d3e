import type { Expression, ExpressionOf } from '../bound/expression.ts';
import { PgError } from '../errors.ts';
import { TYPE } from '../facts/oids.ts';
import type { Session } from '../runtime/session.ts';
import { typedAs } from '../schema/type-info.ts';
import type { Oid } from '../types/datum.ts';
import { formatType } from '../types/format-type.ts';
import type { BindEnvironment } from './environment.ts';

type Parameter = ExpressionOf<'parameter'>;

/** Beyond this, a parameter's number could not be sent in a Bind message. */
const MAXIMUM_PARAMETERS = 65535;

/** Coercion knows no scope, so an untyped use of a parameter finds its statement here. */
const owners = new WeakMap<Expression, Parameters>();

/** Types a parameter that has no type yet, for the rest of its statement. */
export function inferParameter(parameter: Parameter, type: Oid): Expression | undefined {
  return owners.get(parameter)?.decide(parameter, type);
}

/** The types of one statement's `$n`. An undeclared one takes the type that its first use coerces it to. */
export class Parameters {
  private readonly types: Oid[];
  private readonly untypedUses = new Set<Parameter>();

  constructor(
    private readonly session: Session,
    private readonly environment: BindEnvironment,
  ) {
    this.types = environment.parameterTypes?.map((type) => type || TYPE.unknown) ?? [];
  }

  use(number: number, location: number | undefined): Expression {
    const limit = this.environment.inferParameters ? MAXIMUM_PARAMETERS : this.types.length;
    if (number < 1 || number > limit) {
      throw new PgError('undefined_parameter', `there is no parameter $${number}`, { location });
    }
    while (this.types.length < number) this.types.push(TYPE.unknown);
    const index = number - 1;
    const parameter: Parameter = {
      kind: 'parameter',
      index,
      location,
      ...typedAs(this.session.catalog, this.types[index]),
    };
    if (parameter.type === TYPE.unknown) {
      owners.set(parameter, this);
      this.untypedUses.add(parameter);
    }
    return parameter;
  }

  decide(parameter: Parameter, type: Oid): Expression {
    const { index, location } = parameter;
    const earlier = this.types[index];
    if (earlier !== TYPE.unknown && earlier !== type) {
      throw new PgError('ambiguous_parameter', `inconsistent types deduced for parameter $${index + 1}`, {
        detail: `${formatType(this.session, earlier)} versus ${formatType(this.session, type)}`,
        location,
      });
    }
    this.types[index] = type;
    this.untypedUses.delete(parameter);
    return { ...parameter, ...typedAs(this.session.catalog, type) };
  }

  /** The final types. Fails if one is still open. */
  finish(): Oid[] {
    const message = (index: number) => `could not determine data type of parameter $${index + 1}`;
    for (const { index, location } of this.untypedUses) {
      if (this.types[index] !== TYPE.unknown) throw new PgError('ambiguous_parameter', message(index), { location });
    }
    const open = this.types.indexOf(TYPE.unknown);
    if (open >= 0 && this.environment.inferParameters) throw new PgError('indeterminate_datatype', message(open));
    return this.types;
  }
}
