import { readTextPieces } from '../text-file.ts';
import { ScriptReader, type ScriptSource } from './script-reader.ts';
import { loginCheck, type Session, type SessionEvent, type Step } from './session.ts';

async function* scriptEvents(source: ScriptSource, connection: string, role: Step['role']) {
  yield [loginCheck(connection)];
  yield* new ScriptReader(connection, role).read(source);
  yield [{ kind: 'disconnect', connection } as const];
}

export function readScriptSession(file: string, id: string): Session {
  const events = () => scriptEvents({ file, pieces: readTextPieces(file) }, 'main', 'step');
  return { id, file, tags: [], client: 'script', events };
}

/** A script as set-up, on a connection of its own so that its settings end with it. */
export function setupEvents(source: ScriptSource): AsyncIterable<readonly SessionEvent[]> {
  return scriptEvents(source, 'set-up', 'setup');
}

export function withSetup(session: Session, file: string): Session {
  async function* events() {
    yield* setupEvents({ file, pieces: readTextPieces(file) });
    yield* session.events();
  }
  return { ...session, events };
}
