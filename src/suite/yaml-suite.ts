import { basename, dirname, resolve } from 'node:path';
import { isPair, isScalar, visit } from 'yaml';
import { MalformedLineError } from '../capture/field-codecs.ts';
import { YamlFile } from '../yaml-file.ts';
import { ScriptReader } from './script-reader.ts';
import { LAYERS, type Layer, loginCheck, type Session, type SessionEvent, type Step } from './session.ts';
import { type SuiteSteps, suiteSchema } from './suite-schema.ts';
import { DEFAULT_CONNECTION, suiteEvent } from './suite-step.ts';

/** Under these keys a scalar is the text as written: `1.50` is not 1.5, and `010` is not 10. */
const VERBATIM_KEYS = new Set(['params', 'values', 'rows', 'error', 'columns', 'tags', 'protocol', 'name', 'CopyData']);
const SQL_KEYS = new Set(['steps', 'setup', 'sql', 'Query', 'Parse']);

type Path = readonly (string | number)[];

/** Each case of a suite is a session. */
export async function readSuite(file: string, id: string): Promise<Session[]> {
  const yaml = await YamlFile.read(file);
  if (yaml.document.has('sessions'))
    throw yaml.errorAt([], 'this is a baseline, not a suite; give it with --baseline, or name it baseline.yaml');
  keepTextAsWritten(yaml);
  const suite = yaml.parse(suiteSchema);
  const sessions = new Map<string, Session>();
  const layerOfFolder = LAYERS.find((layer) => layer === basename(dirname(resolve(file))));
  const sharedSetup = await readSteps(yaml, suite.setup, ['setup'], 'setup');
  for (const [index, { name, setup, steps, tags = [], layer, standalone }] of suite.cases.entries()) {
    if (sessions.has(name)) throw yaml.errorAt(['cases', index, 'name'], `two cases are named "${name}"`);
    const written = [
      ...sharedSetup,
      ...(await readSteps(yaml, setup, ['cases', index, 'setup'], 'setup')),
      ...(await readSteps(yaml, steps, ['cases', index, 'steps'], 'step')),
    ];
    const events = withDefaults(
      withLogins(written),
      layer ?? suite.layer ?? layerOfFolder,
      standalone ?? suite.standalone,
    );
    sessions.set(name, {
      id: `${id}#${name}`,
      file,
      tags: [...(suite.tags ?? []), ...tags],
      client: 'suite',
      events: () => [events],
    });
  }
  return [...sessions.values()];
}

function keepTextAsWritten(yaml: YamlFile): void {
  visit(yaml.document, {
    Scalar(position, node, ancestors) {
      const key = ancestors.findLast(isPair)?.key;
      if (position === 'key' || !isScalar(key) || node.type !== 'PLAIN') return;
      if (VERBATIM_KEYS.has(String(key.value)) && node.value !== null) node.value = node.source;
      // YAML reads the rest of `select doc #> '{a}'` as a comment.
      if (SQL_KEYS.has(String(key.value)) && /^([>#=-]| ?[\d('])/.test(node.comment ?? '')) {
        throw yaml.errorAtOffset(node.range?.[0] ?? 0, 'YAML takes " #" for the start of a comment; quote this SQL');
      }
    },
  });
}

async function readSteps(yaml: YamlFile, steps: SuiteSteps | undefined, path: Path, role: Step['role']) {
  if (typeof steps === 'string') return readScript(yaml, steps, path, role);
  return (steps ?? []).map((step, index) => {
    try {
      return suiteEvent(typeof step === 'string' ? { sql: step } : step, role, yaml.lineOf([...path, index]));
    } catch (error) {
      throw error instanceof MalformedLineError ? yaml.errorAt([...path, index], error.message) : error;
    }
  });
}

async function readScript(yaml: YamlFile, script: string, path: Path, role: Step['role']): Promise<SessionEvent[]> {
  // Blank lines in front make the script's line numbers the file's. A block starts on the line after its `|`.
  const padding = '\n'.repeat(yaml.lineOf(path) - (script.includes('\n') ? 0 : 1));
  const batches = new ScriptReader(DEFAULT_CONNECTION, role).read({ file: yaml.file, pieces: [padding + script] });
  const events: SessionEvent[] = [];
  for await (const batch of batches) events.push(...batch);
  return events;
}

/** A connection opens when it is first used. */
function withLogins(events: readonly SessionEvent[]): SessionEvent[] {
  const open = new Set<string>();
  return events.flatMap((event): SessionEvent[] => {
    const { connection } = event;
    if (event.kind === 'disconnect') open.delete(connection);
    if (event.kind !== 'step') return [event];
    const wasOpen = open.has(connection);
    open.add(connection);
    if (event.login) return wasOpen ? [{ kind: 'disconnect', connection }, event] : [event];
    return wasOpen ? [event] : [loginCheck(connection), event];
  });
}

function withDefaults(events: SessionEvent[], layer: Layer | undefined, standalone = false): SessionEvent[] {
  return events.map((event) =>
    event.kind === 'step' ? { ...event, layer, expect: event.expect ?? (standalone ? {} : undefined) } : event,
  );
}
