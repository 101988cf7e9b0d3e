import { openCapture } from '../../src/capture/reader.ts';

export async function readEvents(file: string) {
  const events = [];
  for await (const event of (await openCapture(file)).events()) events.push(event);
  return events;
}
