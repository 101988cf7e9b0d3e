import { statSync } from 'node:fs';
import { UserError } from '../../user-error.ts';
import { TEMPORARY_SCHEMA_PREFIX } from '../schema/object-base.ts';
import type { Cluster } from '../server/cluster.ts';
import { inSystemSession } from '../server/system-session.ts';
import { dropQuietly } from '../server/temporary-schema.ts';
import { DataDirectory } from './data-directory.ts';
import { DiskJournal, type JournalOptions, type JournalPosition } from './disk-journal.ts';
import { damaged, FILE_HEADER_BYTES, FrameFile } from './frames.ts';
import { decodeRecords } from './records.ts';
import { Replay } from './replay.ts';

/** Loads what the directory holds into an empty cluster, and from then on logs its commits there. */
export async function openDataDirectory(cluster: Cluster, path: string, options: JournalOptions): Promise<void> {
  let directory: DataDirectory | undefined;
  try {
    directory = await DataDirectory.open(path);
    cluster.journal = new DiskJournal(cluster, directory, recover(cluster, directory), options);
  } catch (error) {
    await directory?.unlock();
    const { syscall, message } = error as NodeJS.ErrnoException;
    throw syscall ? new UserError(`cannot use ${path} as the data directory: ${message}`) : error;
  }
  await dropTemporarySchemas(cluster);
}

function recover(cluster: Cluster, directory: DataDirectory): JournalPosition {
  const checkpoint = directory.numbersOf('checkpoint').at(-1);
  const first = checkpoint ?? 1;
  const last = directory.numbersOf('log').at(-1);
  if (checkpoint === undefined && last === undefined) {
    directory.createLog(first);
    return { log: first, position: FILE_HEADER_BYTES, lastSerial: 0, checkpointBytes: 0 };
  }
  const replay = new Replay(cluster);
  let checkpointBytes = 0;
  if (checkpoint !== undefined) {
    const path = directory.pathOf('checkpoint', checkpoint);
    replayFile(replay, path, false);
    if (!replay.endsInCounters) throw damaged(path, 'it ends too early');
    checkpointBytes = statSync(path).size;
  }
  const log = Math.max(first, last ?? first);
  let position = 0;
  for (let number = first; number <= log; number++)
    position = replayFile(replay, directory.pathOf('log', number), number === log);
  replay.finish();
  directory.removeBefore(first);
  return { log, position, lastSerial: replay.lastSerial, checkpointBytes };
}

/** Gives the end of the last whole frame. */
function replayFile(replay: Replay, path: string, mayBeTorn: boolean): number {
  if (!statSync(path, { throwIfNoEntry: false })) throw new UserError(`${path} is missing, and with it committed data`);
  const file = new FrameFile(path);
  for (const payload of file.payloads(mayBeTorn)) {
    try {
      for (const record of decodeRecords(payload)) replay.apply(record);
    } catch (error) {
      throw damaged(
        path,
        `the record at byte ${file.position} cannot be applied (${error instanceof Error ? error.message : error})`,
      );
    }
  }
  return file.position;
}

/** Those of sessions that a crash ended. */
async function dropTemporarySchemas(cluster: Cluster): Promise<void> {
  for (const { oid, catalog } of [...cluster.databases.values()]) {
    for (const namespace of [...(catalog.kinds.get('namespace')?.objects.byOid.values() ?? [])]) {
      if (namespace.kind !== 'namespace' || !namespace.name.startsWith(TEMPORARY_SCHEMA_PREFIX)) continue;
      await inSystemSession(cluster, oid, (session) => dropQuietly(session, namespace)).catch((error: Error) => {
        console.error(`pgparity: could not drop the leftover schema ${namespace.name}: ${error.message}`);
      });
    }
  }
}
