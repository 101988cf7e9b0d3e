/** Joins of every type, by hashing one input or by running the right input again for each left row. */
import type { Column, Columns } from '../plan/columns.ts';
import { type Join, type JoinMethod, keepsRight, type Operator } from '../plan/operators.ts';
import { columnsOfAll, freeColumnsOf, methodOf, outputsOf } from '../plan/properties.ts';
import type { Compiler, Consume, Request } from './compiler.ts';
import { whenAll } from './conditions.ts';
import { funnel } from './funnel.ts';
import { type BuiltTable, buildJoinTable, keyValues } from './join-table.ts';
import { RowStore } from './row-store.ts';
import { type Binding, boundTo, NULL, type Scope } from './scope.ts';
import { tooManyRows } from './subplan.ts';

type HashMethod = Extract<JoinMethod, { kind: 'hash' }>;

export function produceJoin(compiler: Compiler, join: Join, request: Request, consume: Consume): void {
  const method = methodOf(join);
  if (method.kind === 'hash') new HashJoin(compiler, join, method, request).produce(consume);
  else produceDependentJoin(compiler, join, request, consume);
}

const withNulls = (scope: Scope, plan: Operator): Scope =>
  scope.with([...outputsOf(plan)].map((column): [Column, Binding] => [column, boundTo(NULL)]));

function produceDependentJoin(compiler: Compiler, join: Join, request: Request, consume: Consume): void {
  const { code } = compiler;
  const { type, left, right, conditions } = join;
  const needed = columnsOfAll(conditions, new Set(request.needed));
  compiler.produce(left, { ...request, needed: new Set([...needed, ...freeColumnsOf(right)]) }, (scope) => {
    const forEachMatch = (exhaustive: boolean, onMatch: Consume) =>
      compiler.produce(right, { scope, needed, exhaustive }, (row) =>
        whenAll(compiler, conditions, row, () => onMatch(row)),
      );
    if (type === 'inner') {
      forEachMatch(request.exhaustive, consume);
    } else if (!keepsRight(type)) {
      const found = code.variable('false', 'found');
      code.escapable((leave) => forEachMatch(false, () => code.line(`${found} = true; ${leave}`)));
      code.when(type === 'semi' ? found : `!${found}`, () => consume(scope));
    } else {
      // The matches are gathered first, so that one copy of the consumer serves them and the row of nulls.
      const matches = new RowStore(compiler, right, request.needed);
      const count = code.variable('0', 'matches');
      forEachMatch(true, (row) => {
        if (type === 'single') code.line(`if (${count} > 0) throw ${code.slot(tooManyRows)}();`);
        matches.write(count, row);
        compiler.reportGrowth(count, matches.width);
        code.line(`${count}++;`);
      });
      const entry = code.name('entry');
      code.block(`for (let ${entry} = ${count} > 0 ? 0 : -1; ${entry} < ${count}; ${entry}++)`, () => {
        consume(matches.bind(entry, scope, true));
      });
    }
  });
}

class HashJoin {
  private readonly probeSide: 'left' | 'right';
  /** Stored rows are given after the probe, by whether they were matched. */
  private readonly marksStored: boolean;
  private readonly keepsUnmatchedProbes: boolean;
  private readonly needed: Columns;
  private readonly built: BuiltTable;

  constructor(
    private readonly compiler: Compiler,
    private readonly join: Join,
    private readonly method: HashMethod,
    private readonly request: Request,
  ) {
    const { type } = join;
    const { build: side, keys } = method;
    this.probeSide = side === 'left' ? 'right' : 'left';
    this.marksStored = type === 'full' || (side === 'left' && type !== 'inner');
    this.keepsUnmatchedProbes = type === 'full' || (side === 'right' && type !== 'inner' && type !== 'semi');
    this.needed = columnsOfAll(method.residual, new Set(request.needed));
    const build = {
      plan: join[side],
      scope: request.scope,
      keys,
      side,
      needed: this.needed,
      keepsUnmatched: this.marksStored,
    };
    this.built = buildJoinTable(compiler, build);
  }

  produce(consume: Consume): void {
    const { compiler, join } = this;
    if (!this.marksStored) {
      this.probe((scope, first) => this.emitMatches(scope, first, consume));
      return;
    }
    const marks = compiler.state(`new Uint8Array(${this.built.table}.size)`, 'marks');
    if (!keepsRight(join.type)) {
      compiler.pipeline(() => this.probe((scope, first) => this.markMatches(scope, first, marks), true));
      compiler.timed(join, () => this.emitStored(marks, join.type === 'semi' ? 1 : 0, consume));
      return;
    }
    funnel(compiler, this.request, outputsOf(join), 2, consume, (give) => {
      this.probe((scope, first) => this.emitMatches(scope, first, give, marks));
      this.emitStored(marks, 0, (scope) => give(withNulls(scope, join[this.probeSide])));
    });
  }

  private probe(onRow: (scope: Scope, first: string) => void, exhaustive = this.request.exhaustive): void {
    const { compiler, join, built, probeSide } = this;
    const keys = this.method.keys.map((key) => key[probeSide]);
    const needed = columnsOfAll(keys, new Set(this.needed));
    if (join.id) compiler.builtTables.set(join.id, built);
    compiler.code.block(this.keepsUnmatchedProbes ? '' : `if (${built.table}.size > 0)`, () => {
      compiler.produce(join[probeSide], { scope: this.request.scope, needed, exhaustive }, (scope) => {
        onRow(scope, compiler.code.constant(built.find(keyValues(compiler, keys, scope)), 'first'));
      });
    });
  }

  /** The loop over the stored rows with one key. */
  private forEachCandidate(scope: Scope, first: string, body: (row: Scope, entry: string) => void): void {
    const { compiler, built } = this;
    const entry = compiler.code.name('entry');
    compiler.code.block(
      `for (let ${entry} = ${first}; ${entry} >= 0; ${entry} = ${built.table}.next[${entry}])`,
      () => {
        compiler.tick();
        body(built.rows.bind(entry, scope), entry);
      },
    );
  }

  private markMatches(scope: Scope, first: string, marks: string): void {
    const { compiler } = this;
    const { residual } = this.method;
    this.forEachCandidate(scope, first, (row, entry) => {
      compiler.code.line(`if (${marks}[${entry}] === 1) ${residual.length === 0 ? 'break' : 'continue'};`);
      whenAll(compiler, residual, row, () => compiler.code.line(`${marks}[${entry}] = 1;`));
    });
  }

  private emitMatches(scope: Scope, first: string, consume: Consume, marks?: string): void {
    const { compiler, join } = this;
    const { code } = compiler;
    const forEachMatch = (onMatch: (row: Scope, entry: string) => void) =>
      this.forEachCandidate(scope, first, (row, entry) =>
        whenAll(compiler, this.method.residual, row, () => onMatch(row, entry)),
      );
    if (!keepsRight(join.type)) {
      const needsLoop = this.method.residual.length > 0;
      const found = code.variable(needsLoop ? 'false' : `${first} >= 0`, 'found');
      if (needsLoop) code.escapable((leave) => forEachMatch(() => code.line(`${found} = true; ${leave}`)));
      code.when(join.type === 'semi' ? found : `!${found}`, () => consume(scope));
    } else if (this.keepsUnmatchedProbes) {
      this.emitMatchesOrNulls(scope, first, consume, marks);
    } else {
      forEachMatch((row, entry) => {
        if (marks) code.line(`${marks}[${entry}] = 1;`);
        consume(row);
      });
    }
  }

  /** The loop runs on past the last candidate to entry -1, the row of nulls, if nothing has matched. */
  private emitMatchesOrNulls(scope: Scope, first: string, consume: Consume, marks?: string): void {
    const { compiler, built } = this;
    const { code } = compiler;
    const [matched, entry] = [code.variable('false', 'matched'), code.name('entry')];
    code.block(
      `for (let ${entry} = ${first}; ${entry} >= 0 || !${matched}; ${entry} = ${entry} < 0 ? -1 : ${built.table}.next[${entry}])`,
      () => {
        compiler.tick();
        if (this.method.residual.length > 0) {
          const holds = code.variable(`${entry} < 0`);
          code.when(`!${holds}`, () => {
            whenAll(compiler, this.method.residual, built.rows.bind(entry, scope), () => code.line(`${holds} = true;`));
          });
          code.line(`if (!${holds}) continue;`);
        }
        if (this.join.type === 'single') code.line(`if (${matched}) throw ${code.slot(tooManyRows)}();`);
        if (marks) code.line(`if (${entry} >= 0) ${marks}[${entry}] = 1;`);
        code.line(`${matched} = true;`);
        consume(built.rows.bind(entry, scope, true));
      },
    );
  }

  private emitStored(marks: string, wanted: 0 | 1, consume: Consume): void {
    const { compiler, built } = this;
    const entry = compiler.code.name('entry');
    compiler.code.block(`for (let ${entry} = 0; ${entry} < ${marks}.length; ${entry}++)`, () => {
      compiler.tick();
      compiler.code.when(`${marks}[${entry}] === ${wanted}`, () => consume(built.rows.bind(entry, this.request.scope)));
    });
  }
}
