/** Talks to S3, and compresses, on a thread of its own. So the engine's thread can also wait for it without yielding. */
import { createHash } from 'node:crypto';
import { promisify } from 'node:util';
import { type MessagePort, workerData } from 'node:worker_threads';
import { gunzip, gzip } from 'node:zlib';
import { AwsClient } from 'aws4fetch';
import type { BucketAddress } from './bucket-options.ts';

export interface TransferRequest {
  readonly id: number;
  readonly method: 'GET' | 'PUT' | 'DELETE';
  readonly address: BucketAddress;
  readonly key: string;
  readonly body?: Uint8Array;
  readonly timeoutMilliseconds: number;
}

export interface TransferReply {
  readonly id: number;
  readonly body?: Uint8Array;
  readonly failure?: string;
}

export interface TransferChannel {
  readonly port: MessagePort;
  /** Counts the replies. */
  readonly signal: Int32Array;
}

const RETRIES = 2;

async function transfer({
  method,
  address,
  key,
  body,
  timeoutMilliseconds,
}: TransferRequest): Promise<Uint8Array | undefined> {
  const { id: accessKeyId, secret: secretAccessKey, region, url } = address;
  const client = new AwsClient({ accessKeyId, secretAccessKey, region, service: 's3', retries: RETRIES });
  const compressed = body && (await promisify(gzip)(body, { level: 3 }));
  const response = await client.fetch(url + key, {
    method,
    body: compressed,
    headers: {
      'X-Amz-Content-Sha256': createHash('sha256')
        .update(compressed ?? '')
        .digest('hex'),
    },
    redirect: 'error',
    signal: AbortSignal.timeout(timeoutMilliseconds),
  });
  const content = Buffer.from(await response.arrayBuffer());
  if (!response.ok)
    throw new Error(`HTTP ${response.status} ${/<Code>(\w+)/.exec(content.toString())?.[1] ?? response.statusText}`);
  // gzip's own checksum catches an object that has been damaged.
  return method === 'GET' ? promisify(gunzip)(content) : undefined;
}

const { port, signal } = workerData as TransferChannel;

port.on('message', async (request: TransferRequest) => {
  const { id } = request;
  const reply: TransferReply = await transfer(request).then(
    (body) => ({ id, body }),
    (error: Error) => ({ id, failure: error.cause instanceof Error ? error.cause.message : error.message }),
  );
  port.postMessage(reply);
  Atomics.add(signal, 0, 1);
  Atomics.notify(signal, 0);
});
