import { type Capture, openCapture } from '../capture/reader.ts';
import { setupEvents } from './script-session.ts';
import type { Session, SessionEvent } from './session.ts';
import { StepAssembler } from './step-assembler.ts';

export async function readCaptureSession(file: string, id: string): Promise<Session> {
  const capture = await openCapture(file);
  return { id, file, tags: [], client: capture.header.client ?? 'unknown', events: () => captureEvents(capture) };
}

async function* captureEvents(capture: Capture): AsyncGenerator<readonly SessionEvent[]> {
  const assembler = new StepAssembler();
  for await (const batch of capture.batches()) {
    for (const event of batch) {
      if (event.kind === 'setup') yield* setupEvents({ file: capture.file, pieces: [event.sql] });
      else assembler.add(event);
    }
    yield assembler.take();
  }
  yield assembler.take(true);
}
