import type { ExpressionOf, OrderedExpression } from '../../bound/expression.ts';
import type { Aggregator } from '../../functions/implementation.ts';
import type { Datum, Row } from '../../types/datum.ts';
import type { Session } from '../session.ts';
import type { Task } from '../task.ts';
import { bindAggregate } from './call-site.ts';
import { rowComparator } from './comparators.ts';
import { type Comparator, quicksort } from './quicksort.ts';

const ROWS_BETWEEN_PAUSES = 1024;

/** An aggregate with ORDER BY, DISTINCT or WITHIN GROUP. A group's rows are kept, each its arguments and then `keys`. */
export class OrderedAggregate {
  readonly keys: readonly OrderedExpression[];
  private readonly aggregator: Aggregator;
  private readonly compare: Comparator<Row>;

  constructor(
    private readonly session: Session,
    private readonly call: ExpressionOf<'aggregate'>,
  ) {
    const distinctKeys = call.distinct ? call.args : [];
    this.keys = [
      ...call.orderBy,
      ...distinctKeys.map((expression) => ({ expression, descending: false, nullsFirst: false })),
    ];
    this.aggregator = bindAggregate(session, call);
    this.compare = rowComparator(session, this.keys, call.args.length);
  }

  *finish(rows: Row[], ...directArguments: Datum[]): Task<Datum> {
    const { aggregator, call } = this;
    yield* quicksort(this.session, rows, this.compare);
    let state = aggregator.start();
    for (let position = 0; position < rows.length; position++) {
      if (position % ROWS_BETWEEN_PAUSES === ROWS_BETWEEN_PAUSES - 1 && this.session.shouldYield()) yield;
      if (call.distinct && position > 0 && this.compare(rows[position - 1], rows[position]) === 0) continue;
      const args = rows[position].slice(0, call.args.length);
      if (!aggregator.skipsNulls || !args.includes(null)) state = aggregator.add(state, ...(args as never[]));
    }
    return aggregator.finish(state, ...(directArguments as never[]));
  }
}
