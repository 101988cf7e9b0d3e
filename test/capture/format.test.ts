import assert from 'node:assert/strict';
import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { EventPrinter } from '../../src/capture/describe-event.ts';
import { formatEvent } from '../../src/capture/lines.ts';
import { isSecret } from '../../src/capture/message-codecs.ts';
import { openCapture } from '../../src/capture/reader.ts';
import { Redactor } from '../../src/capture/redact/redactor.ts';
import { CaptureWriter } from '../../src/capture/writer.ts';
import { packageRoot } from '../../src/package-root.ts';
import { UserError } from '../../src/user-error.ts';
import { cases, everyBackendMessage, everyFrontendMessage, Random, SEED } from '../wire/random-messages.ts';
import { readEvents } from './read-events.ts';

const SAMPLE = join(packageRoot, 'test/samples/capture-v1.jsonl');
const sampleText = readFileSync(SAMPLE, 'utf8');
const sampleEvents = await readEvents(SAMPLE);

function randomEvents(random: Random, rounds: number) {
  const storable = (messages) => messages.filter((message) => !isSecret(message));
  const traffic = Array.from({ length: rounds }, (_, at) => [
    { kind: 'send', connection: 1, at, messages: storable(everyFrontendMessage(random)) },
    { kind: 'receive', connection: 1, at, messages: storable(everyBackendMessage(random)) },
  ]);
  return [sampleEvents[1], ...traffic.flat()];
}

function write(file: string, events) {
  const writer = new CaptureWriter(file, {}, { overwrite: true });
  for (const event of events) {
    writer.write(event);
    writer.flush();
  }
  writer.close();
}

t.test('the frozen sample reads, and is written back unchanged', async (t) => {
  t.has((await openCapture(SAMPLE)).header, { client: 'sample', server: '18.0' });
  t.same(sampleEvents[2].messages[1], {
    kind: 'Bind',
    portal: '',
    statement: '',
    formats: [1],
    values: [Buffer.of(0, 0, 0, 7)],
    resultFormats: [],
  });
  t.equal(sampleEvents.map(formatEvent).join(''), sampleText.slice(sampleText.indexOf('\n') + 1));
});

for (const name of ['capture.jsonl', 'capture.jsonl.gz']) {
  t.test(`${name} is private and lossless, and a prefix of it still reads (seed ${SEED})`, async (t) => {
    const random = new Random();
    const file = join(t.testdir(), name);
    const events = randomEvents(random, cases(15));
    write(file, events);
    t.equal(statSync(file).mode & 0o777, 0o600);
    assert.deepEqual(await readEvents(file), events);

    const whole = readFileSync(file);
    for (let count = 10; count > 0; count--) {
      writeFileSync(file, whole.subarray(0, 1000 + random.below(whole.length - 1000)));
      const prefix = await readEvents(file);
      assert.deepEqual(prefix, events.slice(0, Math.max(prefix.length, 1)));
    }
  });

  t.test(`a damaged ${name} reads or fails with a UserError (seed ${SEED})`, async (t) => {
    const random = new Random();
    const file = join(t.testdir(), name);
    write(file, randomEvents(random, 1));
    const whole = readFileSync(file);
    for (let count = cases(100); count > 0; count--) {
      writeFileSync(file, random.damage(whole));
      await readEvents(file).catch((error) => assert.ok(error instanceof UserError, error));
    }
  });
}

t.test(`any messages can be redacted, and printed without control characters (seed ${SEED})`, async () => {
  const [redactor, printer] = [new Redactor(), new EventPrinter(10)];
  for (const event of randomEvents(new Random(), cases(20))) {
    assert.doesNotMatch(
      printer.describe(event) + formatEvent(redactor.redact(event)).replace(/[\x7f-\x9f]/g, ''),
      /(?![\n\t])\p{Cc}/u,
    );
  }
});

t.test('a capture that an editor saved still reads', async (t) => {
  const edited = `\ufeff${sampleText.replaceAll('\n', '\r\n')}\r\n`;
  const folder = t.testdir({
    utf8: edited,
    utf16: Buffer.from(edited, 'utf16le'),
    utf16be: Buffer.from(edited, 'utf16le').swap16(),
  });
  for (const name of ['utf8', 'utf16', 'utf16be']) t.same(await readEvents(join(folder, name)), sampleEvents, name);
});

t.test('a bad capture names its file and line', async (t) => {
  const file = join(t.testdir(), 'bad.jsonl');
  await t.rejects(readEvents(file), /cannot read .*bad.jsonl: no such file/);
  for (const [from, to, message] of [
    ['"version":1', '"version":2', /bad.jsonl:1: the capture has version 2/],
    ['pgparity-capture', 'other', /bad.jsonl:1: not a pgparity capture/],
    ['"Sync"]', '"Sync"', /bad.jsonl:4: the line is not valid JSON/],
    ['"Sync"', '"Sink"', /bad.jsonl:4: expected a client's message, found "Sink"/],
    ['"formats"', '"format"', /bad.jsonl:4: expected a field of Bind/],
    ['{"on":1,"cancel"', '{"on":2,"cancel"', /bad.jsonl:7: connection 2 is not open/],
  ]) {
    writeFileSync(file, sampleText.replace(from, to));
    await t.rejects(readEvents(file), message);
  }
});

t.test('the format cannot hold a login or a cancel key', async (t) => {
  const messages = [{ kind: 'BackendKeyData', processId: 1, secret: Buffer.alloc(4) }];
  t.throws(() => formatEvent({ kind: 'receive', connection: 1, at: 0, messages }), /cannot hold BackendKeyData/);
});
