// Keeps the reference's two plays of a capture on disk, so that scoring a candidate again needs no PostgreSQL.
import { existsSync, readFileSync, renameSync, statSync, writeFileSync } from 'node:fs';
import { deserialize, serialize } from 'node:v8';
import { probesFor } from '../../src/compare/judge-plays.ts';
import { follow } from '../../src/replay/follower.ts';
import { lead } from '../../src/replay/leader.ts';
import { decodeMoves, encodeMoves } from '../../src/replay/move-codec.ts';
import type { Epilogue } from '../../src/replay/moves.ts';
import { Transcript } from '../../src/replay/transcript.ts';
import { judgeWithRepeats, type PlayOptions } from '../../src/run/play-session.ts';
import { loadParser } from '../../src/sql/parse.ts';
import type { Session } from '../../src/suite/session.ts';
import type { Stage } from '../../src/target/stage.ts';

/** Raise it when moves or probes change. */
const LAYOUT = 2;

interface StoredPlay {
  readonly batches: Buffer[];
  readonly epilogue: Epilogue;
}

async function store(transcript: Transcript): Promise<StoredPlay> {
  const batches = [];
  for await (const moves of transcript.batches()) batches.push(Buffer.from(encodeMoves(moves)));
  transcript.dispose();
  return { batches, epilogue: transcript.epilogue };
}

function restore({ batches, epilogue }: StoredPlay): Transcript {
  const transcript = new Transcript(epilogue.surroundings);
  for (const move of batches.flatMap(decodeMoves)) transcript.append(move);
  transcript.end(epilogue);
  return transcript;
}

async function playTwice(session: Session, stage: Stage, options: PlayOptions): Promise<StoredPlay[]> {
  const scratch = await stage.createScratch();
  const first = new Transcript(scratch.surroundings);
  await lead(session, stage, scratch, first, options);
  const repeat = await follow(first, stage, {
    ...options,
    probes: await probesFor(first, () => true),
    shiftsOids: true,
  });
  return [await store(first), await store(repeat)];
}

export async function playOnStoredReference(
  session: Session,
  reference: () => Promise<Stage>,
  candidate: Stage,
  options: PlayOptions,
) {
  await loadParser();
  const file = session.file.replace(/\.jsonl$/, '.plays');
  // Answers such as current_date keep for a day.
  const stamp = `${LAYOUT} ${new Date().toISOString().slice(0, 10)} ${statSync(session.file).mtimeMs}`;
  let stored: { stamp: string; plays: StoredPlay[] } | undefined = existsSync(file)
    ? deserialize(readFileSync(file))
    : undefined;
  if (stored?.stamp !== stamp) {
    stored = { stamp, plays: await playTwice(session, await reference(), options) };
    writeFileSync(`${file}.${process.pid}`, serialize(stored));
    renameSync(`${file}.${process.pid}`, file);
  }
  const [first, ...repeats] = stored.plays.map(restore);
  return judgeWithRepeats(
    session,
    first,
    await follow(first, candidate, options),
    async () => repeats.shift(),
    options,
  );
}
