import { isRecord, MalformedLineError } from '../capture/field-codecs.ts';
import { frontendMessages } from '../capture/message-codecs.ts';
import { BINARY_FORMAT, type FrontendMessage, PROTOCOL_3_0, TEXT_FORMAT } from '../wire/messages.ts';
import { encodeText } from '../wire/text.ts';
import type { Expectation, Login, SessionEvent, Step } from './session.ts';
import type { StepFields } from './suite-schema.ts';
import { typeOidOf } from './type-names.ts';

export const DEFAULT_CONNECTION = 'main';

/** Each kind of step is named by one key, and takes these others. */
const KEYS_BY_ACTION = {
  sql: ['params', 'types', 'binary', 'data', 'on', 'background', 'pipelined', 'expect'],
  send: ['on', 'background', 'pipelined', 'expect'],
  connect: ['parameters', 'protocol', 'expect'],
  cancel: [],
  await: [],
  disconnect: [],
} satisfies Record<string, (keyof StepFields)[]>;

type Action = keyof typeof KEYS_BY_ACTION;

/** Turns one entry of a suite's steps into an event. Throws a MalformedLineError, to which the caller adds the place. */
export function suiteEvent(fields: StepFields, role: Step['role'], line: number): SessionEvent {
  const action = actionOf(fields);
  if (action === 'cancel' || action === 'await' || action === 'disconnect') {
    return { kind: action, connection: fields[action] ?? DEFAULT_CONNECTION };
  }
  return {
    kind: 'step',
    connection: String(fields.connect ?? fields.on ?? DEFAULT_CONNECTION),
    role,
    line,
    login: action === 'connect' ? loginOf(fields) : undefined,
    messages: fields.sql !== undefined ? sqlMessages(fields.sql, fields) : rawMessages(fields.send ?? []),
    pace: fields.background ? 'background' : fields.pipelined ? 'pipelined' : undefined,
    expect: fields.expect && expectationOf(fields.expect),
  };
}

function actionOf(fields: StepFields): Action {
  const actions = Object.keys(KEYS_BY_ACTION) as Action[];
  const action = actions.find((each) => each in fields);
  if (!action) throw new MalformedLineError(`a step needs one of ${actions.join(', ')}`);
  const allowed: string[] = [action, ...KEYS_BY_ACTION[action]];
  const stray = Object.keys(fields).find((key) => !allowed.includes(key));
  if (stray) throw new MalformedLineError(`${stray} does not go with ${action}`);
  return action;
}

function loginOf({ parameters = {}, protocol = '3.0' }: StepFields): Login {
  return {
    parameters: Object.entries(parameters).map(([name, value]) => [name, String(value)]),
    protocolVersion: PROTOCOL_3_0 + Number(String(protocol).split('.')[1] ?? 0),
  };
}

function expectationOf({
  error,
  rows,
  matches = [],
  lacks = [],
  ...rest
}: NonNullable<StepFields['expect']>): Expectation {
  return {
    ...rest,
    error: error?.toString(),
    rows: rows?.map((row) => row.map((cell) => (cell === null ? null : String(cell)))),
    matches: [matches].flat(),
    lacks: [lacks].flat(),
  };
}

function oidOf(type: unknown): unknown {
  if (typeof type !== 'string') return type;
  const oid = typeOidOf(type);
  if (oid === undefined)
    throw new MalformedLineError(`unknown type "${type}"; use a short name such as int4, or an OID`);
  return oid;
}

function sqlMessages(sql: string, { params, types, binary, data }: StepFields): FrontendMessage[] {
  const copy: FrontendMessage[] =
    data === undefined ? [] : [{ kind: 'CopyData', data: encodeText(data) }, { kind: 'CopyDone' }];
  if (!params && !types && !binary) return [...rawMessages([{ Query: sql }]), ...copy];
  const formats = (params ?? []).map((value) => (isRecord(value) ? BINARY_FORMAT : TEXT_FORMAT));
  const bind = {
    values: params,
    formats: formats.includes(BINARY_FORMAT) ? formats : [],
    resultFormats: binary ? [BINARY_FORMAT] : [],
  };
  const query = rawMessages([{ Parse: { sql, types } }, { Bind: bind }, 'Describe', 'Execute', 'Sync']);
  return data === undefined ? query : [...query, ...copy, { kind: 'Sync' }];
}

/** The capture's spelling, with shorthands: `Bind` alone, `Parse: SQL`, and types by name. */
function expandShorthand(message: string | Record<string, unknown>): unknown {
  const [[kind, body] = []] = typeof message === 'string' ? [[message, {}] as const] : Object.entries(message);
  if (kind === 'Parse' && typeof body === 'string') return { Parse: { sql: body } };
  if (!isRecord(body) || !/^(Parse|Bind|Describe|Execute|Close)$/.test(kind ?? '')) return message;
  if (kind === 'Describe' || kind === 'Close') return { [kind]: { target: 'portal', ...body } };
  return { [String(kind)]: Array.isArray(body.types) ? { ...body, types: body.types.map(oidOf) } : body };
}

function rawMessages(spelled: NonNullable<StepFields['send']>): FrontendMessage[] {
  const messages = frontendMessages.parse(spelled.map(expandShorthand));
  // Without a Sync or a Flush, a server is free to keep its answers in a buffer.
  const needsFlush = /^(Parse|Bind|Describe|Execute|Close)$/.test(messages.at(-1)?.kind ?? '');
  return needsFlush ? [...messages, { kind: 'Flush' }] : [...messages];
}
