// A probe is an extra query in a repeat play on the reference. It must leave no trace, so it runs read-only and is
// rolled back, and it uses only a named statement and portal, since even a simple Query would drop the unnamed ones.
import { sqlstateOf } from '../suite/session.ts';
import type { FrontendMessage, Message } from '../wire/messages.ts';
import type { Channel } from './channel.ts';
import { type Row, resultRows } from './statement-tracker.ts';

const NAME = 'pgparity_probe';
const LIMITS = ['set local transaction_read_only = on', 'set local statement_timeout = 3000'];
const CLOSE: FrontendMessage[] = [
  { kind: 'Close', target: 'portal', name: NAME },
  { kind: 'Close', target: 'statement', name: NAME },
];

export interface Probe {
  readonly key: string;
  readonly messages: readonly FrontendMessage[];
}

type Arguments = Pick<Message<'Bind'>, 'formats' | 'values' | 'resultFormats'> & { readonly types: readonly number[] };

export function probeMessages(
  sql: string,
  { types = [], formats = [], values = [], resultFormats = [] }: Partial<Arguments> = {},
): FrontendMessage[] {
  return [
    ...CLOSE,
    { kind: 'Parse', statement: NAME, sql, types },
    { kind: 'Bind', portal: NAME, statement: NAME, formats, values, resultFormats },
    { kind: 'Execute', portal: NAME, maxRows: 0 },
  ];
}

/** The probe's rows, or undefined if it failed or the connection is in the middle of something. */
export async function runProbe(
  channel: Channel,
  messages: readonly FrontendMessage[],
  limitMs: number,
): Promise<Row[] | undefined> {
  if (channel.status === 'E' || !channel.isAtReady) return undefined;
  const [enter, leave] =
    channel.status === 'I'
      ? [['begin'], ['rollback']]
      : [[`savepoint ${NAME}`], [`rollback to ${NAME}`, `release ${NAME}`]];
  const commands = (texts: string[]) => texts.flatMap((sql) => probeMessages(sql));
  const unasked = channel.unasked.splice(0);
  const asking = channel.start(channel.lastIndex, [...commands([...enter, ...LIMITS]), ...messages, { kind: 'Sync' }]);
  await channel.start(channel.lastIndex, [...commands(leave), ...CLOSE, { kind: 'Sync' }]).wait(limitMs);
  channel.unasked.unshift(...unasked);
  return asking.isDone && sqlstateOf(asking.received) === undefined ? resultRows(asking.received).at(-1) : undefined;
}
